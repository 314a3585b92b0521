"""Notebook output that reads the same on the site and in JupyterLab, on every machine."""

from .._model.latex import latex
from .._simulation.progress import progress
from ._claims import claims, summary, tally, verdicts
from ._files import download, figure, source
from ._markdown import equations, number, parameters, question, table, text

__all__ = [
    "claims",
    "download",
    "equations",
    "figure",
    "latex",
    "number",
    "parameters",
    "progress",
    "question",
    "source",
    "summary",
    "table",
    "tally",
    "text",
    "verdicts",
]
