"""Point links at the built pages, and find the ones that lead nowhere.

Links are written to work in JupyterLab (`flows.ipynb#Mass-balance`), also in generated text and
raw HTML. Sphinx understands only some of these, so they are all resolved here, after it has run.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from docutils.nodes import make_id
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from . import api, notebook, sources

# What may give a place its name: a heading, a label, an option of a directive, or HTML.
_NAMING_LINE = re.compile(r"(?m)^[ >]*[#(:].*|.*(id|name)=.*|.*\$\$ *\(.*|.*\n[-=]+$")
_LINK_FORMS = (
    r"\[(?P<text>[^][]*)\]\((?P<to>[^:#()\s]+)[^()]*\)",
    r"\{doc\}`((?P<text>[^`<]*?) *<)?(?P<to>[^`<>]+)>?`",
    r"""<a [^>]*href=["'](?P<to>[^:#"']+)[#"'][^>]*>(?P<text>.*?)</a>""",
)
_PARSER = MarkdownIt().enable("table").use(dollarmath_plugin, double_inline=True)


def read_page(site: Path, page: Path) -> BeautifulSoup:
    return BeautifulSoup((site / page.with_suffix(".html")).read_text("utf-8"), "html.parser")


def local_links(content: Tag, page: Path) -> Iterator[tuple[Tag, str, Path, str]]:
    """Each link, image or frame that stays on the site: its tag, attribute, file and fragment."""
    for tag in content.find_all(["a", "img", "iframe", "video", "audio", "source", "embed"]):
        attribute = "href" if tag.name == "a" else "src"
        url = urlsplit(str(tag.get(attribute, "")))
        if tag.has_attr(attribute) and not url.scheme and not url.netloc:
            target = os.path.normpath(page.parent / unquote(url.path)) if url.path else page
            yield tag, attribute, Path(target), unquote(url.fragment)


def broken_in_sources(book: Path, pages: Sequence[Path]) -> Iterator[str]:
    """The links that will lead nowhere whatever the cells do. Nothing needs to have run."""
    documents = {page: notebook.read(book / page) for page in pages}
    code = {page: notebook.code(document) for page, document in documents.items()}
    prose = {page: notebook.markdown(document) for page, document in documents.items()}
    names = {page: _letters(f"{_naming_lines(prose[page])} {code[page]}") for page in pages}
    page_at = _by_spelling(pages)
    for page in pages:
        html = BeautifulSoup(_PARSER.render(prose[page]), "html.parser")
        for tag, attribute, target, fragment in local_links(html, page):
            if found := page_at.get(target):
                name = _letters(fragment.removeprefix("equation-"))
                is_sound = name in names[found] or found.with_suffix("") == Path(api.PAGE)
            else:
                # A cell may write the file. Sphinx finds an image at "/..." from the book's root.
                is_written = target.name in str(code) or (target.suffix or "\0") in code[page]
                is_there = (book / target.relative_to(target.anchor)).exists()
                is_sound = is_written or is_there or sources.is_dropped(book, target)
            label = f"({fragment or target.name})="
            is_built = target.parts[:1] == ("_static",) or target.stem in ("index", "search")
            if not (is_sound or is_built or any(label in text for text in prose.values())):
                yield _leads_nowhere(page, tag[attribute])


def resolve_links(
    site: Path, source: Path, pages: Sequence[Path], labels: Mapping[str, tuple[str, str]]
) -> list[str]:
    """Rewrite the pages' links, copy in other files that they name, and list what is broken.

    `labels` has the page and the id of each MyST label.
    """
    documents = {page: read_page(site, page) for page in pages}
    page_at = _by_spelling(pages)
    places = {page: _places(document) for page, document in documents.items()}
    broken, dropped = [], set()
    for page, document in documents.items():
        for tag, attribute, target, fragment in local_links(document.article or document, page):
            found = page_at.get(target)
            place = _place(places[found], fragment) if found else None
            if not place and (label := labels.get((fragment or target.name).lower())):
                found, fragment = page_at.get(Path(label[0])), label[1]
                place = _place(places[found], fragment) if found else None
            if found and place:
                built = Path(os.path.relpath(found.with_suffix(".html"), page.parent)).as_posix()
                path = "" if found == page and fragment else quote(built)
                tag[attribute] = f"{path}#{quote(str(place['id']))}" if fragment else path
                if tag.name == "a" and not tag.contents:
                    tag.string = _title(place)
            elif not found and sources.is_dropped(source, target):
                dropped.add(target.as_posix())
                tag.unwrap()
            elif found or not _publish(target, source, site):
                broken.append(_leads_nowhere(page, tag[attribute]))
    for page, document in documents.items():
        (site / page.with_suffix(".html")).write_text(str(document), "utf-8")
    if dropped:
        print(f"Not in _toc.yml, so links to them are plain text: {', '.join(sorted(dropped))}")
    return broken


def unlink_dropped(markdown: str, book: Path, page: Path, pages: Sequence[Path]) -> str:
    """The Markdown of a page, with plain text for its links to chapters that were taken out."""

    def replace(link: re.Match[str]) -> str:
        target = Path(os.path.normpath(page.parent / unquote(link["to"])).lstrip(os.sep))
        is_dropped = target not in _by_spelling(pages) and sources.is_dropped(book, target)
        return (link["text"] or target.stem) if is_dropped else link[0]

    for form in _LINK_FORMS:
        markdown = re.sub(form, replace, markdown)
    return markdown


def _by_spelling(pages: Sequence[Path]) -> dict[Path, Path]:
    """Each page under every name that a link may give it."""
    return {page.with_suffix(end): page for page in pages for end in (page.suffix, ".html", "")}


def _places(document: BeautifulSoup) -> dict[str, Tag]:
    """The elements of a page by id. The first of a name wins, and "" is the page itself."""
    by_id = {str(tag["id"]): tag for tag in reversed(document.find_all(id=True))}
    return by_id | {"": document.article or document}


def _place(places: dict[str, Tag], fragment: str) -> Tag | None:
    """The element that a fragment names: by its id, its heading or its name in the API."""
    if exact := places.get(fragment) or places.get(make_id(fragment) or fragment):
        return exact
    for tag in places[""].find_all(["section", "dt"], id=True):
        name = _title(tag) if tag.name == "section" else str(tag["id"]).rpartition(".")[2]
        if _letters(name) == _letters(fragment):
            return tag
    return None


def _title(place: Tag) -> str:
    heading = place.find(re.compile(r"^h\d$")) or place
    extras = heading.select(".headerlink, .section-number")
    return "".join(x.get_text() for x in heading.children if x not in extras)


def _naming_lines(markdown: str) -> str:
    return " ".join(line[0] for line in _NAMING_LINE.finditer(re.sub(r"\]\(.*?\)", "", markdown)))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _leads_nowhere(page: Path, address: object) -> str:
    return f"{page.as_posix()}: the link to {unquote(str(address))} leads nowhere."


def _publish(target: Path, source: Path, site: Path) -> bool:
    if target.is_absolute() or ".." in target.parts:
        return False
    if not (site / target).exists() and (source / target).is_file():
        sources.copy_files([target], source, site)
    return (site / target).is_file()
