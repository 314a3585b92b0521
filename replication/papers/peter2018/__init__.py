"""Peter, Afolabi, Victor, Akpan and Oguntolu (2018): vaccination with reinfection.

`model` is system (1) as we read it from a poor scan. `printed` holds the paper's formulas and
`abbreviations` our short names. Three sets of values are our own. The disease can persist with Rv
below 1 at `bistable`, through reinfection, and at `short_latency`, through deaths. At `backfiring`
vaccination raises Rv above 1.
"""

from ._claims import claims
from ._explorer import explorer
from ._model import (
    abbreviations,
    backfiring,
    bistable,
    initial,
    model,
    params,
    printed,
    short_latency,
    table,
    variants,
)

label = "Peter et al. 2018"

__all__ = [
    "abbreviations",
    "backfiring",
    "bistable",
    "claims",
    "explorer",
    "initial",
    "label",
    "model",
    "params",
    "printed",
    "short_latency",
    "table",
    "variants",
]
