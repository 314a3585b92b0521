"""`from_sbml` and `simulate` on the SBML Test Suite, sbmlteam/sbml-test-suite on GitHub.

python -m benchmarks.sbml_suite PATH/cases/semantic
"""

import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import libsbml
import numpy as np
import pandas as pd

from replication import ModelError, ModelWarning, evaluate, formula, from_sbml, simulate


def verdict(file: Path) -> str:
    """Whether every expected column that the loaded model has is within the case's tolerance."""
    lines = (file.parent / f"{file.parent.name}-settings.txt").read_text().splitlines()
    pairs = (line.replace(" ", "").partition(":") for line in lines)
    settings = {key: value for key, _, value in pairs}
    expected = pd.read_csv(file.parent / f"{file.parent.name}-results.csv", skipinitialspace=True)
    try:
        loaded = from_sbml(file, [], [])
        times = expected.iloc[:, 0].to_numpy(dtype=float)
        values = _values(loaded, times)
    except ModelError:
        return "refused"
    document = libsbml.readSBMLFromFile(str(file))
    found = {}
    for column in expected.columns[1:]:
        id = column.strip()
        if (value := values.get("t_" if id == "t" else id)) is None:
            continue
        if species := document.getModel().getSpecies(id):
            place = document.getModel().getCompartment(species.getCompartment())
            size = place.getSize() if place.isSetSize() else 1
            amount = value if species.getHasOnlySubstanceUnits() else value * size
            value = amount / size if id in settings["concentration"].split(",") else amount
        found[column] = value
    if not found:
        return "nothing to compare"
    tolerance = float(settings["relative"]), float(settings["absolute"])
    agree = (
        np.allclose(x, expected[name], *tolerance, equal_nan=True) for name, x in found.items()
    )
    return "right" if all(agree) else "wrong"


def _values(loaded: Any, times: np.ndarray) -> dict[str, np.ndarray]:
    """The compartments, counts, parameters and abbreviations at these times."""
    run = simulate(loaded.model, loaded.params, loaded.initial, times, loaded.changes)
    values = {name: run[name].to_numpy() for name in run} | {"t": times}
    values |= {name: np.full(len(times), value) for name, value in loaded.params.items()}
    for time, changed in sorted(loaded.changes.items()):
        for name, value in changed.items():
            # A change does not say whether it holds at its very time, as after t >= 1, or not.
            values[name] = np.where(times >= time, value, values[name])
    for name in loaded.model.where:
        full = formula(name, loaded.model.where)
        if {symbol.name for symbol in full.free_symbols} <= values.keys():
            values[name] = evaluate(full, values)
    return values


def main(folder: Path) -> None:
    """Try each case in the last version of each level that it comes in."""
    warnings.simplefilter("ignore", ModelWarning)
    counts = {level: Counter[str]() for level in (1, 2, 3)}
    for case in sorted(folder.glob("[0-9]*")):
        for level, count in counts.items():
            if file := max(case.glob(f"*-sbml-l{level}v?.xml"), default=None):
                count[result := verdict(file)] += 1
                if result == "wrong":
                    print("Wrong:", file.name, flush=True)
    print(pd.DataFrame(counts).fillna(0).astype(int).T.rename_axis("Level"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
