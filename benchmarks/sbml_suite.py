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
    """Whether each expected species and parameter is within the case's own tolerance."""
    lines = (file.parent / f"{file.parent.name}-settings.txt").read_text().splitlines()
    pairs = (line.replace(" ", "").partition(":") for line in lines)
    settings = {key: value for key, _, value in pairs}
    table = pd.read_csv(file.parent / f"{file.parent.name}-results.csv", skipinitialspace=True)
    times, expected = table.iloc[:, 0].to_numpy(float), table.iloc[:, 1:].rename(columns=str.strip)
    document = libsbml.readSBMLFromFile(str(file))
    sbml = document.getModel()
    wanted = [id for id in expected if sbml.getSpecies(id) or sbml.getParameter(id)]
    for id in wanted:
        if not sbml.getSpecies(id) or sbml.getSpecies(id).getBoundaryCondition():
            _add_reader(sbml, id)
    try:
        loaded = from_sbml(libsbml.writeSBMLToString(document), [], [])
        sides = _values(loaded, times)
    except ModelError:
        return "refused"

    agree = []
    for id in wanted:
        name, scale = "t_" if id == "t" else id, 1.0
        if species := sbml.getSpecies(id):
            place = sbml.getCompartment(species.getCompartment())
            size = place.getSize() if place.isSetSize() else 1
            scale = 1 if species.getHasOnlySubstanceUnits() else size
            scale /= size if id in settings["concentration"].split(",") else 1
        tolerance = float(settings["relative"]), float(settings["absolute"])
        if name in sides[0]:
            close = [np.isclose(scale * side[name], expected[id], *tolerance) for side in sides]
            agree.append(np.any(close, axis=0).all())
    return "nothing to compare" if not agree else "right" if all(agree) else "wrong"


def _add_reader(sbml: Any, id: str) -> None:
    """Add a reaction at this rate, since a model keeps only the parameters that its rates use."""
    place = sbml.createCompartment()
    place.setId(f"place_of_{id}"), place.setSize(1), place.setConstant(True)
    total = sbml.createSpecies()
    total.setId(f"total_{id}"), total.setCompartment(place.getId()), total.setInitialAmount(0)
    total.setHasOnlySubstanceUnits(True), total.setBoundaryCondition(False)
    total.setConstant(False)
    reaction = sbml.createReaction()
    reaction.setId(f"reads_{id}"), reaction.setReversible(True), reaction.setFast(False)
    product = reaction.createProduct()
    product.setSpecies(total.getId()), product.setStoichiometry(1), product.setConstant(True)
    rate = libsbml.ASTNode(libsbml.AST_NAME)
    rate.setName(id)
    reaction.createKineticLaw().setMath(rate)


def _values(loaded: Any, times: np.ndarray) -> list[dict[str, np.ndarray]]:
    """Every value at these times, before and after any change at that very time.

    `changes` does not tell t > 1 from t >= 1, which no curve depends on.
    """
    run = simulate(loaded.model, loaded.params, loaded.initial, times, loaded.changes)
    sides = []
    for is_past in (np.greater, np.greater_equal):
        values = {name: run[name].to_numpy() for name in run} | {"t": times}
        values |= {name: np.full(len(times), value) for name, value in loaded.params.items()}
        for time, changed in sorted(loaded.changes.items()):
            for name, value in changed.items():
                values[name] = np.where(is_past(times, time), value, values[name])
        for name in loaded.model.where:
            full = formula(name, loaded.model.where)
            if {symbol.name for symbol in full.free_symbols} <= values.keys():
                values[name] = evaluate(full, values)
        sides.append(values)
    return sides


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
