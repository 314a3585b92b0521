"""A chapter as it is published: its text, its formulas and the values of its open cells."""

import contextlib
import io
import re
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import matplotlib.pyplot as plt
import sympy as sp
import tex

from replication import formula, plots, show  # noqa: F401 - plots sets the style, once
from replication._publish import notebook
from replication.claims import is_zero

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
_MATHS = re.compile(r"\$\$(.+?)\$\$|\$([^$]+)\$", re.DOTALL)
_MATRIX = re.compile(r"\\begin\{.matrix\}.*?\\end\{.matrix\}", re.DOTALL)
_BETWEEN_EQUATIONS = re.compile(r"\\qquad|,\s*&?\s*\\quad|,\s*&|\\\\(?!\s*&)")


def is_open(cell):
    return not {*notebook.FOLDED_TAGS, "answer"} & {*cell.metadata.get("tags", ())}


def run_cells(sources):
    """The names that exist after each cell, when they run in turn with nothing drawn."""
    names, after = {"__name__": "__main__"}, []
    undrawn = mock.patch.object(show, "figure", lambda *_, **__: plt.close("all"))
    with contextlib.chdir(NOTEBOOKS), contextlib.redirect_stdout(io.StringIO()), undrawn:
        plt.switch_backend("agg")
        for source in sources:
            exec(source, names)
            after.append(SimpleNamespace(**names))
    plt.close("all")
    return after


class Chapter:
    def __init__(self, name):
        self.cells = notebook.read(NOTEBOOKS / f"{name}.ipynb").cells
        code = [cell for cell in self.cells if cell.cell_type == "code"]
        self.code = [cell for cell in code if "colab" not in cell.metadata.get("tags", ())]
        self.open = [cell.source for cell in self.code if is_open(cell)]

    @cached_property
    def _after(self):
        return run_cells(self.open)

    @property
    def names(self):
        """What the open cells have defined by the chapter's end, with no folded cell run."""
        return self._after[-1]

    def after(self, code):
        """What was defined just after the one open cell that holds `code`."""
        [index] = [index for index, source in enumerate(self.open) if code in source]
        return self._after[index]

    def edited(self, old, new):
        """Change `old` to `new` as a reader would, run every cell, and give what is defined."""
        assert any(old in source for source in self.open), f"No open cell holds {old!r}."
        sources = [c.source.replace(old, new) if is_open(c) else c.source for c in self.code]
        return run_cells(sources)[-1]

    @cached_property
    def text(self):
        """The prose and the stored Markdown outputs, on one line."""
        parts = []
        for cell in self.cells:
            if cell.cell_type == "markdown":
                parts.append(cell.source)
            parts += [o.get("data", {}).get("text/markdown", "") for o in cell.get("outputs", ())]
        return " ".join(re.sub(r"(?m)^> ?", "", "\n".join(parts)).split())

    def says(self, *phrases):
        """Fail unless each phrase is in the text. Build it from the computed value."""
        for phrase in phrases:
            phrase = " ".join(phrase.split())
            # "3 days" must not be found in "13 days", nor "is 0.4" in "is 0.45".
            start = r"(?<!\d)(?<!\d[.,])" if phrase[0].isdigit() else ""
            end = r"(?![.,]?\d)" if phrase[-1].isdigit() else ""
            found = re.search(start + re.escape(phrase) + end, self.text)
            assert found, f"The chapter does not say: {phrase}"

    def sides(self, anchor, where=None, nth=0, skip=0):
        """The sides of the nth equation whose TeX holds `anchor`, apart from spaces and `&`.

        `where` defines symbols by text or SymPy, as a model's does. The first `skip` are not read.
        """
        found = [each for each in self._equations if _bare(anchor) in _bare(each)]
        assert len(found) > nth, f"The chapter has no equation with: {anchor}"
        names = {str(name): formula(value, where) for name, value in (where or {}).items()}
        return [tex.read(side, names) for side in found[nth].split("=")[skip:] if side.strip(" &")]

    def derives(self, anchor, value=None, where=None, nth=0):
        """Fail unless all sides of that equation are equal.

        With a `value`, the left side is only its name, and each other side must equal it.
        """
        if value is None:
            first, *others = self.sides(anchor, where, nth)
        else:
            first = value if isinstance(value, sp.MatrixBase) else formula(value, where)
            others = self.sides(anchor, where, nth, skip=1)
        assert others, f"{anchor} is not in an equation."
        for other in others:
            gaps = first - other if isinstance(first, sp.MatrixBase) else [first - other]
            assert all(map(is_zero, gaps)), f"In {anchor}: {other} is not {first}"

    @cached_property
    def _equations(self):
        equations = []
        for display, inline in _MATHS.findall(self.text):
            body = re.sub(r"\\(begin|end)\{(aligned|gathered)\}|\\tag\{.*?\}", "", display + inline)
            body = re.sub(r"\\\\\[\w+\]", r"\\\\", body)
            # The rows of a matrix do not end an equation.
            body = _MATRIX.sub(lambda matrix: matrix[0].replace("\\\\", "\n"), body)
            body = re.sub(r"\\\\\s*&\s*\\q?quad", " ", body)
            for each in _BETWEEN_EQUATIONS.split(body):
                each = re.sub(r"\\\\|\\quad", " ", each).replace("\n", "\\\\")
                equations.append(each.strip(" .,;"))
        return [each for each in equations if "=" in each]


def _bare(text):
    return re.sub(r"[\s&]", "", text)
