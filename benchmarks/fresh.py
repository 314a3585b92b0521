"""Work that is timed in a new process, so that no cache helps it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from replication import papers, r0

from .measure import Row, cpu_seconds, duration

ROOT = Path(__file__).parents[1]
RELEASE = "44d1371"


def first_calls() -> Iterator[Row]:
    for name in ("simulate", "sweep", "sample"):
        code = f"from benchmarks.solvers import first_call; print(first_call({name!r}))"
        with TemporaryDirectory() as cache:
            cold, warm = (_printed_seconds(code, NUMBA_CACHE_DIR=cache) for _ in range(2))
        once_ever = "" if name == "simulate" else f"{duration(cold)} the first time on a machine"
        yield Row(f"First `{name}` in a process", duration(warm), "", once_ever)


def age_groups() -> Iterator[Row]:
    # Numba's kernels are compiled once a machine, which `first_calls` reports.
    _printed_seconds("from benchmarks.solvers import first_call; print(first_call('sample'))")
    for name, limit in {"r0": 0.5, "elasticities": 2, "equilibria": 5, "sample": 2}.items():
        code = f"from benchmarks.groups import first_call; print(first_call({name!r}, %d))"
        small, large = (_printed_seconds(code % groups) for groups in (16, 32))
        work = f"First `{name}`" + (" of 10 runs" if name == "sample" else "")
        yield Row(f"{work}, 16 groups", duration(small), "", "", f"{limit} s", small <= limit)
        growth = f"{large / small:.1f}× the time"
        yield Row(f"{work}, 32 groups", duration(large), "", growth, "6×", large <= 6 * small)


def reproduction_numbers() -> Iterator[Row]:
    for key in papers.KEYS:
        seconds = _printed_seconds(
            "from benchmarks.measure import once; from replication import papers, r0; "
            "from sympy.core.cache import clear_cache; "
            f"model = papers.load({key!r}).model; clear_cache(); print(once(lambda: r0(model)))"
        )
        yield Row(f"Symbolic R0, `{key}`", duration(seconds), target="1 s", met=seconds < 1)


def draws_of_r0(count: int = 5000) -> Iterator[Row]:
    paper, random = papers.load("peter2018"), np.random.default_rng(0)
    draws = {name: x * random.uniform(0.5, 1, count) for name, x in paper.params.items()}
    sets = [dict(zip(draws, values, strict=True)) for values in zip(*draws.values(), strict=True)]
    jobs = (lambda: r0(paper.model, draws), lambda: [r0(paper.model, each) for each in sets])
    gap = np.abs(jobs[0]() / jobs[1]() - 1).max()
    together, loop = cpu_seconds(*jobs)
    result = f"{loop / together:.0f}× as fast as a loop, differing by {gap:.0e}"
    met = loop >= 30 * together and gap < 1e-12
    yield Row(f"`r0`, {count:,} draws of `peter2018`", duration(together), "", result, "30×", met)


def whole_book() -> Iterator[Row]:
    """The build and the tests, each beside those of the release, checked out from git."""
    with TemporaryDirectory() as release:
        subprocess.run(["git", "clone", "--quiet", ROOT, release], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=release, check=True)
        then, now = _book_and_tests(Path(release)), _book_and_tests(ROOT)
    for target, most in {"book": 1, "test": 5 / 6}.items():
        ratio = now[target] / then[target]
        result = f"{ratio:.2f}× the {duration(then[target])} of {RELEASE}"
        yield Row(
            f"`make {target}`", duration(now[target]), "", result, f"{most:.2f}×", ratio <= most
        )


def _printed_seconds(code: str, **variables: str) -> float:
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, cwd=ROOT, env=os.environ | variables))


def _book_and_tests(folder: Path) -> dict[str, float]:
    environment = {k: v for k, v in os.environ.items() if k != "REPLICATION_OUTPUT"}
    environment["REPLICATION_SITE"] = "_build/html"
    seconds = {}
    # The first build fills Numba's cache, and the second's time replaces its time.
    for target in ("setup", "book", "book", "test"):
        start = perf_counter()
        subprocess.run(["make", target], cwd=folder, env=environment, stdout=sys.stderr, check=True)
        seconds[target] = perf_counter() - start
    return seconds
