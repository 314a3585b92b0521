"""The cell that makes a chapter run on Colab, which opens one notebook without its book."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from string import Template

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from . import notebook, sources

ADDRESS = "https://colab.research.google.com"
_TAG = "colab"
_CELL = Template(Path(__file__).with_name("template").joinpath("colab.txt").read_text("utf-8"))


def set_up_code(book: Path, folder: Path = Path()) -> str:
    """The cell for a notebook in this folder of the book, or "" if the book is not on GitHub."""
    repository = sources.settings(book, "_config.yml").get("repository") or {}
    if not (repository.get("url") or "").startswith("https://github.com/"):
        return ""
    root = Path("book", repository.get("path_to_book") or "")
    # A copy of the book holds the package as a wheel. The project's own repository is the package.
    wheels = [root / path.relative_to(book) for path in sorted(book.glob("package/*.whl"))]
    return _CELL.substitute(
        source=shlex.join(["--branch", str(repository.get("branch", "master")), repository["url"]]),
        package=shlex.quote(f"./{(wheels or [root])[-1].as_posix()}"),
        folder=repr((root / folder).as_posix()),
    ).strip()


def update(document: NotebookNode, path: Path) -> None:
    """Start the notebook with the set-up cell that its book's settings call for, if any."""
    book = next((x for x in path.resolve().parents if (x / "_config.yml").is_file()), None)
    if book and (code := set_up_code(book, path.resolve().parent.relative_to(book))):
        others = [cell for cell in document.cells if _TAG not in cell.metadata.get("tags", ())]
        document.cells = [new_code_cell(code, metadata={"tags": [_TAG, "remove-cell"]}), *others]


def report_missing(book: Path, pages: Sequence[Path]) -> None:
    for page in pages:
        code = set_up_code(book, page.parent) if page.suffix == ".ipynb" else ""
        if code and code not in notebook.code(notebook.read(book / page)):
            print(f"{page.as_posix()} is not set up for Colab. Run: replication refresh")
            return
