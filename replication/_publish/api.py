"""Have autodoc write the API reference, from the `__all__` of every public module."""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from markdown_it import MarkdownIt
from sphinx.application import Sphinx

PAGE = "book/api"
_MARK, _END = "<!-- Written from the docstrings, from here -->", "<!-- to here. -->"
_PRIVATE_ARGUMENT = re.compile(r", _\w+=[^,)]*")


def setup(app: Sphinx) -> None:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("source-read", _add_reference)
    app.connect("autodoc-process-docstring", _read_as_markdown)
    app.connect("autodoc-process-signature", _as_typed)


def written_out(page: str) -> str:
    """The page with the reference as plain Markdown, to be read without a build."""
    return _joined(page, [_MARK, *_sections("replication", _markdown)])


def _add_reference(app: Sphinx, name: str, source: list[str]) -> None:
    if name == PAGE:
        source[0] = _joined(source[0], _sections("replication", _autodoc))


def _joined(page: str, sections: Iterable[str]) -> str:
    before, _, rest = page.partition(_MARK)
    return "\n\n".join([before.rstrip(), *sections, _END]) + (rest.partition(_END)[2] or "\n")


def _sections(name: str, entry: Callable[[str, str, Any], str]) -> Iterator[str]:
    module = importlib.import_module(name)
    is_paper = name.startswith("replication.papers.")
    members = {key: getattr(module, key) for key in getattr(module, "__all__", ())}
    described = [key for key, value in members.items() if _has_own_docstring(value)]
    yield f"{'###' if is_paper else '##'} `{name}`"
    yield inspect.getdoc(module) or ""
    if data := [key for key in members if key not in described]:
        yield "Holds " + ", ".join(f"`{key}`" for key in data) + "."
    yield from (entry(name, key, members[key]) for key in described)
    for child in pkgutil.iter_modules(getattr(module, "__path__", ())):
        if not is_paper and not child.name.startswith("_"):
            yield from _sections(f"{name}.{child.name}", entry)


def _autodoc(module: str, key: str, value: Any) -> str:
    directive = f"autofunction:: {key}"
    if inspect.isclass(value):
        is_error = issubclass(value, BaseException)
        directive = f"autoexception:: {key}" if is_error else f"autoclass:: {key}\n   :members:"
    return f"```{{eval-rst}}\n.. currentmodule:: {module}\n.. {directive}\n```"


def _markdown(module: str, key: str, value: Any) -> str:
    is_error = inspect.isclass(value) and issubclass(value, BaseException)
    names = [] if is_error else [x for x in inspect.signature(value).parameters if x[0] != "_"]
    return f"### {key}\n\n`{module}.{key}({', '.join(names)})`\n\n{inspect.getdoc(value)}"


def _has_own_docstring(value: Any) -> bool:
    return inspect.isclass(value) or inspect.isroutine(inspect.unwrap(value))


def _read_as_markdown(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]
) -> None:
    """Our docstrings are Markdown, like the notebooks, and autodoc expects reStructuredText."""
    if name.startswith("replication.") and any(lines):
        html = MarkdownIt("js-default").render("\n".join(lines))
        lines[:] = [".. raw:: html", "", *(f"   {line}" for line in html.splitlines()), ""]


def _as_typed(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, call: str | None, _: str | None
) -> tuple[str, None] | None:
    """The call as a reader would type it, without a dataclass's inner workings."""
    return (_PRIVATE_ARGUMENT.sub("", call).replace("<factory>", "..."), None) if call else None
