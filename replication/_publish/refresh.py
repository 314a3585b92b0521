"""Execute notebooks and store their outputs in them."""

from collections.abc import Sequence
from pathlib import Path

from . import BookError, notebook
from .execute import execute_all


def refresh(paths: Sequence[Path]) -> None:
    """Store fresh outputs in each notebook. One that fails is left as it was."""
    if not paths:
        raise BookError("No notebooks here. Name them, or run this in the book's folder.")
    if others := [str(path) for path in paths if path.suffix != ".ipynb"]:
        raise BookError(f"Only an .ipynb file can store outputs, and not {', '.join(others)}.")
    before = {path: notebook.read(path) for path in paths}
    failures = []
    for path, result in execute_all(paths, "stored"):
        if isinstance(result, BookError):
            failures.append(f"{result}\n{path} is unchanged.")
        elif notebook.read(path) != before[path]:
            failures.append(f"{path} was edited while it ran, and keeps the edit. Try again.")
        else:
            notebook.write(result, path.resolve())
            print(f"Refreshed {path}", flush=True)
    if failures:
        raise BookError("\n\n".join(failures))
