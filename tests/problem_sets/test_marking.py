"""The problem sets, marked by nbgrader itself."""

import shutil
from pathlib import Path

from marking import exported, hand_in, mark, nbgrader, read

COURSE = Path(__file__).parents[2] / "problem-sets"
SETS = ("ps1", "ps2", "ps3", "ps4")


def slip(answer):
    return answer.replace("missed + failed_twice", "missed")


def test_a_course_is_marked_and_a_new_seed_keeps_the_work_and_its_marks(tmp_path):
    course = shutil.copytree(COURSE, tmp_path / "problem-sets")
    nbgrader(course, "generate_assignment", "--assignment", "ps*")
    for name in SETS:
        handed_out = (course / "release" / name / f"{name}.ipynb").read_text()
        assert not any(secret in handed_out for secret in ("SOLUTION", "HIDDEN", "_mark"))
        hand_in(course, name, "model", str)
    hand_in(course, "ps4", "blank", None)
    hand_in(course, "ps4", "slip", slip)
    nbgrader(course, "autograde", "--assignment", "ps*")

    work = {path: path.read_bytes() for path in (course / "submitted").rglob("*.ipynb")}
    source = course / "source/ps4/ps4.ipynb"
    source.write_text(source.read_text().replace("SEED = 1 ", "SEED = 43 "))
    marks = mark(tmp_path, "ps4", {"next_year": str})
    assert marks == {"model": 10, "blank": 0, "slip": 8, "next_year": 10}
    assert [exported(course)[name]["model"] for name in SETS] == [10] * 4
    for folder in ("release", "autograded/next_year"):
        assert "SEED = 43 " in read(course / folder, "ps4").cells[1].source
    assert {path: path.read_bytes() for path in work} == work
