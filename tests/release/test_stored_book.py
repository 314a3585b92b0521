"""Book folders of each release, with a reader's edits, still build.

`book/` is a small one from f0f2842. With `added-in-44d1371/` over it, it has that release's format.
"""

import shutil
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from published import run_cells

from replication._publish import sources
from replication._publish.cli import main

FIRST, ADDED = (Path(__file__).with_name(name) for name in ("book", "added-in-44d1371"))


def contents(book):
    return {path: (book / path).read_bytes() for path in sources.files(book)}


def add_a_check_and_an_extension(book):
    week = nbformat.read(book / "notebooks/week-one.ipynb", 4)
    check = nbformat.v4.new_code_cell("# Check: a sum.\nassert 1 + 1 == 2")
    check.metadata.tags = ["hide-input"]
    week.cells[1:1] = [check, nbformat.v4.new_markdown_cell("```{todolist}\n```\n\nLet $x = 2$.")]
    nbformat.write(week, book / "notebooks/week-one.ipynb")
    with (book / "_config.yml").open("a") as config:
        config.write("  extra_extensions: [sphinx.ext.todo]\n")


@pytest.mark.parametrize("release", ["f0f2842", "44d1371"])
def test_a_released_book_folder_still_builds_whole_and_is_left_unchanged(tmp_path, release):
    book = shutil.copytree(FIRST, tmp_path / "my book")
    if release == "44d1371":
        shutil.copytree(ADDED, book, dirs_exist_ok=True)
        add_a_check_and_an_extension(book)
    before = contents(book)
    assert main(["build", str(book)]) == 0
    site = book / "_build/html"

    def page(name):
        return BeautifulSoup((site / name).read_text("utf-8"), "html.parser")

    front, week = page("notebooks/index.html"), page("notebooks/week-one.html")
    assert "My course" in front.title.text
    chapter, data, _ = (link["href"] for link in front.select("article p a"))
    assert chapter.startswith("week-one.html#") and week.find(id=chapter.partition("#")[2])
    assert (site / "notebooks" / data).read_text() == (book / "notebooks/counts.csv").read_text()
    assert week.select("input[type=range]") and week.select(".claim .verdict")
    assert week.find("img", alt="Three curves of a small outbreak.")
    assert "The ratio is 2.5." in week.select_one("details.solution:not([open])").text
    assert week.select(".math .katex") and not week.select(".math:not(:has(.katex))")
    assert ("Show the check" in week.text) == (release == "44d1371")
    assert "next_generation" in page("book/api.html").select_one("article").text
    assert "#123456" in (site / "_static/book.css").read_text()
    assert contents(book) == before

    assert main(["copy", "--from", str(book), str(tmp_path / "again")]) == 0
    again = contents(tmp_path / "again")
    assert again.pop(Path("book/api.md")).startswith(before.pop(Path("book/api.md")))
    assert before.items() <= again.items()


def test_the_model_answers_of_a_released_problem_set_pass_its_tests():
    cells = nbformat.read(ADDED / "problem-sets/source/ps4/ps4.ipynb", 4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    assert sum("BEGIN HIDDEN TESTS" in source for source in code) >= 3
    assert len(run_cells(code)) == len(code)
