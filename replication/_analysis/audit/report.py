"""Run every check, and lay out the findings."""

import textwrap
from typing import Any

import pandas as pd

from ..._model.errors import ModelError
from ..._model.model import Model
from ..._model.values import Values, parameter_values
from ..pins import At, pins
from .checks import Subject, balance, below_one, disease_free, positivity, threshold, time_scales

_CHECKS = (balance, positivity, disease_free, threshold, below_one, time_scales)


def audit(model: Model, params: Values, at: At = None) -> pd.DataFrame:
    """The five-minute checks of a model: a row for each, with `passed` and a `finding` in words.

    - `balance`: does a term leave one equation and arrive nowhere, or come from nowhere?
    - `positivity`: can a compartment go negative?
    - `disease_free`: is there a disease-free state, and an R0?
    - `threshold`: does a simulation on either side of R0 = 1 behave as R0 says?
    - `below_one`: is there a stable endemic state although R0 is below 1?
    - `time_scales`: how long do people stay in each compartment, and by which exits do they leave?

    `passed` is True, False, or None where the check cannot decide or you must judge what it found.
    A pass is no proof that a model is right. `at` is as for `disease_free`.
    """
    if not isinstance(model, Model):
        raise ModelError(f"`audit` needs a Model first, not {model!r:.80}.")
    values = dict(zip(model.parameters, parameter_values(model, params), strict=True))
    subject = Subject(model, values, dict(pins(model, at)))
    rows = []
    for check in _CHECKS:
        try:
            rows.append(check(subject))
        except (ValueError, ArithmeticError) as error:  # ModelError is a ValueError
            rows.append((None, f"This check cannot decide. {error}"))
    index = pd.Index([check.__name__ for check in _CHECKS], name="check")
    return _Report(rows, index, ["passed", "finding"], dtype=object)


class _Report(pd.DataFrame):
    """A DataFrame that shows its sentences whole."""

    def __repr__(self) -> str:
        rows = zip(self.index, self["passed"], self["finding"], strict=True)
        indented: dict[str, Any] = {"initial_indent": "    ", "subsequent_indent": "    "}
        return "\n".join(f"{a}: {b}\n{textwrap.fill(c, 88, **indented)}" for a, b, c in rows)

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return str(self.to_html(justify="left", border=0))
