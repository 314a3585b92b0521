"""libRoadRunner, set up for the same work at the same accuracy."""

from collections.abc import Iterable

import numpy as np
import roadrunner

from replication import to_sbml

from .cases import Case, error
from .measure import cpu_seconds

SOLVERS = ("CVODE BDF", "CVODE Adams", "RK45")  # the first is its default
_TOLERANCES = 10 ** np.arange(-6, -14.1, -0.5)

roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)


class Rival:
    """A loaded model. Loading compiles it, which is left out of the timings."""

    def __init__(self, case: Case, solver: str) -> None:
        self.case, self.solver, self.error = case, solver, np.inf
        self.runner = roadrunner.RoadRunner(to_sbml(case.model, case.params, case.initial))
        self.runner.timeCourseSelections = list(case.model.compartments)
        self.runner.setIntegrator(solver.split()[0].lower())
        self.runner.integrator.variable_step_size = False
        if solver.startswith("CVODE"):
            self.runner.integrator.stiff = solver.endswith("BDF")
        if solver == "Gillespie":
            self.runner.integrator.seed = 1

    def run(self) -> np.ndarray:
        self.runner.reset()
        times = self.case.times
        return self.runner.simulate(times[0], times[-1], len(times))

    def sweep(self, values: Iterable[float]) -> np.ndarray:
        results = []
        for value in values:
            self.runner.model[self.case.swept] = value
            results.append(self.run())
        return np.array(results)

    def tune(self, values: np.ndarray, exact: np.ndarray, wanted: float) -> None:
        """Take the loosest tolerance that is as accurate as we are, or else its most accurate."""
        errors = {}
        for tolerance in _TOLERANCES:
            self.set_tolerance(tolerance)
            try:
                errors[tolerance] = error(self.sweep(values), exact)
            except RuntimeError:
                break
            if errors[tolerance] <= wanted:
                break
        if errors:
            tolerance, self.error = min(errors.items(), key=lambda pair: pair[1])
            self.set_tolerance(tolerance)

    def set_tolerance(self, tolerance: float) -> None:
        if self.solver == "RK45":
            self.runner.integrator.epsilon = tolerance
        else:
            self.runner.integrator.relative_tolerance = tolerance
            self.runner.integrator.absolute_tolerance = tolerance * 1e-3


def best(case: Case, values: np.ndarray, exact: np.ndarray, wanted: float) -> Rival:
    """The fastest of its solvers that reaches this accuracy, or else the most accurate."""
    rivals = [Rival(case, name) for name in (SOLVERS[:1] if case.name == "stiff" else SOLVERS)]
    for rival in rivals:
        rival.tune(values, exact, wanted)
    able = [rival for rival in rivals if rival.error <= wanted]
    if not able:
        return min(rivals, key=lambda rival: rival.error)
    times = cpu_seconds(*(lambda rival=rival: rival.sweep(values) for rival in able))
    return able[int(np.argmin(times))]
