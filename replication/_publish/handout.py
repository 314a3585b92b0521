"""Join the built pages into one HTML document with a table of contents, ready to print."""

from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from string import Template

from bs4 import BeautifulSoup, Tag

from . import maths, sources
from .links import local_links, read_page

# Set-up and plotting code, and what only works on a screen.
_LEFT_OUT = "details.hide.above-input, a.headerlink, .toctree-wrapper, p.download"
UNFINISHED = "Not typeset yet"
_HEAD = Template(Path(__file__).with_name("handout.html").read_text("utf-8"))


def handout(book: Path, site: Path, page_numbers: Mapping[str, int] | None = None) -> str:
    """The whole book as one document. `page_numbers` holds the page on which each id falls."""
    config = sources.settings(book, "_config.yml")
    parts = sources.parts(book)
    articles = {page: _article(site, page) for _, pages in parts for page in pages}
    _list_claims_once(articles.values())
    _join_links(articles, site)
    contents = ["<nav><h2>Contents</h2>"]
    for caption, pages in parts:
        contents.append(f'<p class="part">{escape(caption)}</p>' if caption else "")
        contents += [_entry(articles[page], page_numbers or {}) for page in pages]
    static = (site / "_static").as_uri()
    is_set = not any(each.select(".math:not(:has(.katex))") for each in articles.values())
    head = _HEAD.substitute(
        maths=maths.styles(static),
        mathjax="" if is_set else f'<script defer src="{static}/mathjax/tex-chtml.js"></script>',
        unfinished=UNFINISHED,
        title=escape(str(config.get("title", ""))),
        colophon=(config.get("html") or {}).get("extra_footer", ""),
        static=static,
    )
    return "\n".join([head, *contents, "</nav>", *map(str, articles.values()), "</body></html>"])


def _article(site: Path, page: Path) -> Tag:
    article = read_page(site, page).select("article.bd-article")[0]
    for tag in article.select(_LEFT_OUT):
        tag.extract()
    for fold in article.select("details.solution, details.claims"):
        fold["open"] = ""
    _move_answers_to_the_end(article)
    return article


def _move_answers_to_the_end(article: Tag) -> None:
    """Paper has no folds, so the feedback on each option goes to the end of its chapter."""
    answers = []
    for number, question in enumerate(article.select("div.question"), start=1):
        question.select("p")[0].insert(0, f"Question {number}. ")
        answers.append(f"<dt>Question {number}</dt>")
        for index, option in enumerate(question.select("details.option")):
            feedback = (p.extract().decode_contents() for p in option.select(":scope > p"))
            answers.append(f"<dd>({chr(ord('A') + index)}) {' '.join(feedback)}</dd>")
    if answers:
        section = f'<h2>Answers to the questions</h2><dl class="answers">{"".join(answers)}</dl>'
        article.append(BeautifulSoup(section, "html.parser"))


def _list_claims_once(articles: Iterable[Tag]) -> None:
    seen = set()
    for fold in (fold for article in articles for fold in article.select("details.claims")):
        if (text := fold.get_text()) in seen:
            fold.name, fold.attrs, fold.string = "p", {}, "They are listed in that chapter."
        seen.add(text)


def _entry(article: Tag, page_numbers: Mapping[str, int]) -> str:
    title = article.h1.decode_contents() if article.h1 else ""
    return (
        f'<a href="#{article["id"]}"><span>{title}</span><span class="leader"></span>'
        f"<span>{page_numbers.get(str(article['id']), '000')}</span></a>"
    )


def _join_links(articles: dict[Path, Tag], site: Path) -> None:
    """Make links between pages into links within the document, where ids must not repeat."""
    targets: dict[tuple[Path, str], Tag] = {}
    names: dict[tuple[Path, str], str] = {}
    for number, (page, article) in enumerate(articles.items()):
        for index, tag in enumerate([article, *article.select("[id]")]):
            key = (page.with_suffix(".html"), str(tag["id"]) if index else "")
            targets.setdefault(key, tag)
            names.setdefault(key, f"page-{number}-{index}")
        article["id"] = f"page-{number}-0"
    for page, article in articles.items():
        for tag, attribute, target, fragment in local_links(article, page.with_suffix(".html")):
            if attribute == "src":
                tag["src"] = (site / target).as_uri()
            elif (key := (target, fragment)) in targets:
                targets[key]["id"] = names[key]
                tag["href"] = f"#{names[key]}"
            else:
                del tag["href"]
