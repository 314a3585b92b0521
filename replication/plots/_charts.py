"""The book's charts. Each returns the axes that it drew on."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._model.errors import unknown_name
from .._model.latex import latex

_DASHES = ("-", "--", "-.", ":")
_OTHER_RUNS = ("#222222", "#56B4E9", "#6655BB", "#999933", "#44AA99")
# The Okabe-Ito palette, which colour-blind readers can tell apart.
_COMPARTMENTS = {"S": "#0072B2", "V": "#009E73", "E": "#E69F00", "I": "#D55E00", "R": "#CC79A7"}
_SPARE = ("#777777", "#56B4E9", "#882255", "#999933", "#6655BB", "#44AA99")

plt.style.use(Path(__file__).with_name("book.mplstyle"))


def panels(rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    """`plt.subplots`, at a size that stays legible on a phone."""
    height = 3.6 if rows == columns == 1 else 0.6 + 2.4 * rows
    return plt.subplots(rows, columns, **{"figsize": (6.2, height), **options})


def curves(run: pd.DataFrame, ax: Axes | None = None, *, log: bool = False, **labels: Any) -> Axes:
    """Draw each column of a `simulate` result in its compartment's colour.

    The columns from `split_groups` run from dark to light instead. Other keywords, such as
    `xlabel`, `ylabel` and `ylim`, go to `Axes.set`.
    """
    ax = ax or panels()[1]
    if run.columns.name == "group":
        shades = plt.colormaps["viridis"](np.linspace(0, 0.9, len(run.columns)))
        for group, shade in zip(run.columns, shades, strict=True):
            ax.plot(run.index, run[group], color=shade, label=_as_text(group))
        beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "handlelength": 1}
        ax.legend(title="group", ncols=-(-len(run.columns) // 11), fontsize=9, **beside)
        return _finished(ax, log, False, labels)
    for name, colour in colours(run.columns).items():
        ax.plot(run.index, run[name], color=colour, label=_as_symbol(name))
    return _finished(ax, log, len(run.columns) > 1, labels)


def compare(
    runs: Mapping[str, pd.DataFrame],
    compartment: str,
    ax: Axes | None = None,
    *,
    log: bool = False,
    **labels: Any,
) -> Axes:
    """Draw one compartment from several labelled runs. The first has the compartment's colour."""
    ax = ax or panels()[1]
    palette = cycle([colours([compartment])[compartment], *_OTHER_RUNS])
    for (label, run), colour, dash in zip(runs.items(), palette, cycle(_DASHES), strict=False):
        ax.plot(run.index, _column(run, compartment), dash, color=colour, label=_listed(label))
    return _finished(ax, log, True, labels)


def bifurcation(
    branches: pd.DataFrame, compartment: str, ax: Axes | None = None, **labels: Any
) -> Axes:
    """Draw the result of `branches`: stable equilibria solid, unstable ones dashed."""
    ax = ax or panels()[1]
    styles: dict[str, dict[str, Any]] = {
        "stable": {"color": colours([compartment])[compartment], "linewidth": 2.5},
        "unstable": {"color": "#444444", "linestyle": "--"},
        "inconclusive": {"color": "#444444", "linestyle": ":"},
    }
    for (_, stability), branch in _column(branches, compartment).groupby(level=[0, 1]):
        if len(branch) > 1:
            label = "" if stability in ax.get_legend_handles_labels()[1] else stability
            ax.plot(branch.index.get_level_values(2), branch, label=label, **styles[stability])
    names = {"xlabel": branches.index.names[2], "ylabel": compartment}
    defaults = {axis: _as_symbol(name) for axis, name in names.items()}
    return _finished(ax, False, True, defaults | labels)


def _as_symbol(name: Any) -> str:
    """A name such as S_1 is set as maths. Any other label, such as "% positive", is text."""
    return f"${latex(name)}$" if str(name).isidentifier() else _as_text(name)


def _as_text(label: Any) -> str:
    return _listed(label).replace("$", r"\$")


def _listed(label: Any) -> str:
    """Matplotlib leaves a label out of the legend if it starts with an underscore."""
    return f" {label}" if str(label).startswith("_") else str(label)


def _column(frame: pd.DataFrame, compartment: str) -> pd.Series:
    if compartment not in frame:
        raise unknown_name(compartment, frame.columns, "compartment")
    return frame[compartment]


def _finished(ax: Axes, log: bool, legend: bool, labels: dict[str, Any]) -> Axes:
    if log:
        ax.set_yscale("log", nonpositive="mask")
    ax.set(**{"xlabel": "time", **labels})
    if legend:
        ax.legend()
    return ax


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each compartment. S, V, E, I and R, in either case, always get the same."""
    names = list(names)
    fixed = {name: _COMPARTMENTS[x] for name in names if (x := str(name).upper()) in _COMPARTMENTS}
    spare = cycle([*_SPARE, *(c for c in _COMPARTMENTS.values() if c not in fixed.values())])
    return {name: fixed.get(name) or next(spare) for name in names}
