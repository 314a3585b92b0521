"""`simulate`, `sweep` and `sample`, beside libRoadRunner and at two sizes."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from replication import Model, sample, simulate, sweep

from .cases import CASES, ORDINARY, STIFF, STIFFENING, Case, error
from .measure import Row, cpu_seconds, duration, once
from .rival import SOLVERS, Rival, best

SETS, RUNS = 2000, 1000
_STIFF_SETS = 100
_WARM_UP = 50  # runs, after which any model has been compiled
_SWEEP_TARGETS = {"ordinary": 12, "stiff": 3, "seasonal": 8}
_CHECKED = np.linspace(0, SETS - 1, 5).astype(int)


def one_run() -> Iterator[Row]:
    for case in CASES:
        ours = partial(simulate, case.model, case.params, case.initial, case.times)
        for _ in range(_WARM_UP):
            ours()
        exact = case.reference({})
        our_error = error(ours().to_numpy(), exact)
        rival, untuned = Rival(case, SOLVERS[0]), Rival(case, SOLVERS[0])
        rival.tune(np.array([case.params[case.swept]]), exact, our_error)
        times = cpu_seconds(ours, rival.run, untuned.run)
        yield _race(f"`simulate`, repeated, {case.name}", times[:2], our_error, rival, 2)
        if case is ORDINARY:
            untuned.error = error(np.array(untuned.run()), exact)
            yield _race("The same, at its default tolerance", times[::2], our_error, untuned, None)
    yield from _stiffening()


def _stiffening() -> Iterator[Row]:
    """Against a fixed tolerance of 1e-10. To meet the target we must be no less accurate."""
    for case in STIFFENING:
        rival, values = Rival(case, SOLVERS[0]), case.spread(_STIFF_SETS)
        rival.set_tolerance(1e-10)
        exact = np.array([case.reference({case.swept: value}) for value in values[[0, -1]]])
        single = partial(simulate, case.model, case.params, case.initial, case.times)
        many = partial(_sweep, case, _STIFF_SETS)
        many()  # which compiles the model
        races = [
            ("`simulate`, repeated", single, rival.run, case.reference({}), slice(None)),
            (f"`sweep`, {_STIFF_SETS} sets", many, partial(rival.sweep, values), exact, [0, -1]),
        ]
        for work, ours, theirs, reference, checked in races:
            our_error, rival.error = (
                error(np.array(x())[checked], reference) for x in (ours, theirs)
            )
            work += f", SEIR with σ = {case.params['sigma']:,}"
            row = _race(work, cpu_seconds(ours, theirs), our_error, rival, 1.5)
            yield row._replace(met=row.met and our_error <= rival.error)


def sweeps() -> Iterator[Row]:
    for case in CASES:
        values = case.spread(SETS)
        exact = np.array([case.reference({case.swept: value}) for value in values[_CHECKED]])
        our_error = error(_sweep(case, SETS)[_CHECKED], exact)
        rival = best(case, values[_CHECKED], exact, our_error)
        times = cpu_seconds(partial(_sweep, case, SETS), partial(rival.sweep, values))
        target = _SWEEP_TARGETS[case.name]
        yield _race(f"`sweep`, {SETS:,} sets, {case.name}", times, our_error, rival, target)
    yield _one_stiff_set()


def _one_stiff_set() -> Row:
    case, sigma = ORDINARY, np.full(SETS, ORDINARY.params["sigma"])
    sigma[SETS // 2] = STIFF.params["sigma"]
    values = case.spread(SETS)
    params = case.params | {case.swept: values, "sigma": sigma}
    ours = partial(sweep, case.model, params, case.initial, case.times)
    found = ours()
    worst = max(
        error(found[k], case.reference({case.swept: values[k], "sigma": sigma[k]}, sigma[k] > 1))
        for k in range(0, SETS, 20)
    )
    time = duration(cpu_seconds(ours)[0])
    return Row(
        "`sweep`, one stiff set among them", time, "", f"error {worst:.0e}", "1e-06", worst <= 1e-6
    )


def samples() -> Iterator[Row]:
    rival = Rival(ORDINARY, "Gillespie")

    def theirs() -> np.ndarray:
        return np.array([rival.run() for _ in range(RUNS)])

    # Both are exact, so their means must agree to within chance.
    a, b = _sample(RUNS)[:, 20], theirs()[:, 20]
    gap = np.abs(a.mean(axis=0) - b.mean(axis=0)) / np.sqrt((a.var(axis=0) + b.var(axis=0)) / RUNS)
    if gap.max() > 5:
        raise RuntimeError(f"The two samplers' means differ by {gap.max():.1f} standard errors.")
    ours, others = cpu_seconds(partial(_sample, RUNS), theirs)
    yield Row(
        f"`sample`, {RUNS:,} runs",
        duration(ours),
        f"{duration(others)} (Gillespie)",
        f"{others / ours:.1f}× as fast",
        "10×",
        others / ours >= 10,
    )


def scaling() -> Iterator[Row]:
    jobs: dict[str, tuple[Callable[[int], np.ndarray], int]] = {
        "sets": (partial(_sweep, ORDINARY), SETS),
        "runs": (_sample, RUNS),
    }
    for name, (job, size) in jobs.items():
        small, large = cpu_seconds(partial(job, size), partial(job, 10 * size))
        growth = large / small
        work = f"Ten times the {name}"
        yield Row(work, duration(large), "", f"{growth:.1f}× the time", "12×", growth <= 12)
        tracemalloc.start()
        result = job(10 * size)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        share = peak / result.nbytes
        work += ", peak memory"
        yield Row(work, f"{peak / 1e6:.0f} MB", "", f"{share:.2f}× the result", "3×", share <= 3)


def memory_of_one_run() -> Iterator[Row]:
    """A model that is new to the process takes the plain path, which needs the more memory."""
    case = ORDINARY
    times = np.linspace(case.times[0], case.times[-1], 1_000_000)
    tracemalloc.start()
    run = simulate(
        Model(case.model.flows[::-1], case.model.infected, case.model.where),
        case.params,
        case.initial,
        times,
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    share = peak / run.memory_usage().sum()
    work = "`simulate`, a million outputs, peak memory"
    yield Row(work, f"{peak / 1e6:.0f} MB", "", f"{share:.2f}× the result", "3×", share <= 3)


def first_call(name: str) -> float:
    """The CPU time of a small first call, which is all loading and compiling."""
    case = ORDINARY
    jobs = {
        "simulate": partial(simulate, case.model, case.params, case.initial, case.times),
        "sweep": partial(_sweep, case, 64),
        "sample": partial(_sample, 1),
    }
    return once(jobs[name])


def _sweep(case: Case, sets: int) -> np.ndarray:
    params = case.params | {case.swept: case.spread(sets)}
    return sweep(case.model, params, case.initial, case.times)


def _sample(runs: int) -> np.ndarray:
    return sample(ORDINARY.model, ORDINARY.params, ORDINARY.initial, ORDINARY.times, runs, seed=1)


def _race(
    work: str, times: list[float], our_error: float, rival: Rival, target: float | None
) -> Row:
    ours, theirs = times
    return Row(
        work,
        f"{duration(ours)}, error {our_error:.0e}",
        f"{duration(theirs)}, error {rival.error:.0e} ({rival.solver})",
        f"{theirs / ours:.1f}× as fast",
        f"{target}×" if target else "",
        theirs / ours >= target and our_error <= 1e-6 if target else None,
    )
