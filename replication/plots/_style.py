"""One look for every figure."""

from collections.abc import Iterable
from itertools import cycle

import matplotlib as mpl
from cycler import cycler

# The Okabe-Ito palette, which colour-blind readers can tell apart.
_COMPARTMENTS = {"S": "#0072B2", "V": "#009E73", "E": "#E69F00", "I": "#D55E00", "R": "#CC79A7"}
_SPARE = ("#777777", "#56B4E9", "#882255", "#999933", "#6655BB", "#44AA99")

mpl.rcParams.update(
    {
        "figure.figsize": (6.2, 3.6),
        "figure.constrained_layout.use": True,
        "font.size": 12,
        "axes.titlesize": 12,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.xmargin": 0,
        "axes.formatter.use_mathtext": True,
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": cycler(
            color=["#222222", "#56B4E9", "#882255", "#999933", "#6655BB", "#44AA99"]
        ),
        "grid.color": "#E8E8E8",
        "lines.linewidth": 2,
        "legend.frameon": False,
        "legend.fontsize": 11,
    }
)


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each compartment. S, V, E, I and R, in either case, always get the same."""
    names = list(names)
    fixed = {name: _COMPARTMENTS[x] for name in names if (x := str(name).upper()) in _COMPARTMENTS}
    spare = cycle([*_SPARE, *(c for c in _COMPARTMENTS.values() if c not in fixed.values())])
    return {name: fixed.get(name) or next(spare) for name in names}
