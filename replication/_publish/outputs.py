"""Turn a notebook's outputs into what a page shows: prose, figures and still widgets."""

import base64
import re
from collections.abc import Iterator, Mapping
from html import escape
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from PIL import Image

from .solutions import headings

FIGURES = "figures"
_MOST_COLOURS_IN_A_PLOT = 10_000
_LEFT_TO_MYST = {"remove-cell", "remove-output", "hide-cell", "hide-output"}
_PLACEHOLDER = re.compile(r"\A(# Your answer|\*Your answer:\*)[ \t]*(\n+|\Z)")
_VIEW = "application/vnd.jupyter.widget-view+json"
_NOTE = {"text/markdown": "*Run this cell to get its controls.*", "text/plain": "<Markdown>"}

States = Mapping[str, Mapping[str, Any]]


def freeze_widgets(notebook: NotebookNode, states: States) -> None:
    """Replace each widget, such as that of `@interact`, by a note and its first outputs."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [still for output in cell.outputs for still in _stills(output, states)]


def _stills(output: NotebookNode, states: States) -> Iterator[NotebookNode]:
    if view := output.get("data", {}).get(_VIEW):
        yield new_output("display_data", dict(_NOTE))
        yield from _displayed(view["model_id"], states)
    else:
        yield output


def _displayed(widget: str, states: States) -> Iterator[NotebookNode]:
    state = states.get(widget.removeprefix("IPY_MODEL_"), {})
    for child in state.get("children", ()):
        yield from _displayed(child, states)
    for output in state.get("outputs", ()):
        yield from _stills(from_dict(output), states)


def drop_empty_answers(notebook: NotebookNode) -> None:
    """Nobody can type in a page, so of a place to answer only its starter is shown."""
    answers = [cell for cell in notebook.cells if "answer" in cell.metadata.get("tags", ())]
    for cell in answers:
        cell.source = _PLACEHOLDER.sub("", cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source or cell not in answers]


def embed_attachments(notebook: NotebookNode) -> None:
    """Put each picture that was pasted into a Markdown cell where its name stands."""
    for cell in notebook.cells:
        for name, bundle in cell.pop("attachments", {}).items():
            kind, data = next(iter(bundle.items()))
            address = f"data:{kind};base64,{''.join(data.split())}"
            for spelling in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{spelling}", address)


def lift_outputs(notebook: NotebookNode, path: Path) -> None:
    """Make Markdown cells of Markdown and PNG outputs. The pictures are saved beside `path`."""
    cells, section, numbers = [], "", count(1)
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown":
            section = [section, *(title for _, _, title in headings(cell.source))][-1]
        tags = cell.metadata.get("tags", ())
        has_caption = "figure" in cell.metadata.get("mystnb", {})
        if cell.cell_type != "code" or _LEFT_TO_MYST.intersection(tags) or has_caption:
            continue
        outputs, cell.outputs = cell.outputs, []
        if "remove-input" in tags:
            cells.pop()
        last = cell
        for output in outputs:
            data = output.get("data", {})
            stays = "text/html" in data or "scrapbook" in output.get("metadata", {})  # glue
            if "text/markdown" in data and not stays:
                cells.append(new_markdown_cell(data["text/markdown"]))
            elif "image/png" in data and "text/latex" not in data and not stays:
                cells.append(new_markdown_cell(_figure(output, path, next(numbers), section)))
            elif output.get("name") != "stderr":
                if not cells or cells[-1] is not last:
                    last = new_code_cell(cell.source, metadata={"tags": ["remove-input"]})
                    cells.append(last)
                last.outputs.append(output)
    notebook.cells = cells


def _with_a_palette(picture: Image.Image) -> Image.Image:
    """A plot looks the same in 256 colours, at a third of the size. A photograph would not."""
    is_opaque = picture.convert("RGBA").getchannel("A").getextrema() == (255, 255)
    if is_opaque and picture.getcolors(_MOST_COLOURS_IN_A_PLOT):
        return picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    return picture


def _figure(output: NotebookNode, page: Path, number: int, section: str) -> str:
    words = re.sub(r"[^\w\s]", "", section).split()[:6]
    name = "-".join([page.stem, str(number), *words]).lower()
    picture = Image.open(BytesIO(base64.b64decode(output.data["image/png"])))
    (page.parent / FIGURES).mkdir(exist_ok=True)
    _with_a_palette(picture).save(page.parent / FIGURES / f"{name}.png")
    address = quote(f"{FIGURES}/{name}.png")
    across, down = picture.size
    width = int(output.metadata.get("image/png", {}).get("width", across))
    alt = escape(" ".join(output.data.get("text/plain", "").split()))
    # The link lets a reader on a phone open the figure at full size.
    return (
        f'<div class="figure-image"><a href="{address}"><img src="{address}" alt="{alt}" '
        f'width="{width}" height="{round(width * down / across)}"></a></div>'
    )
