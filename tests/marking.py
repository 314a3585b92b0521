"""Mark a problem set by the commands in problem-sets/README.md."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import nbformat


def mark(book, name, students):
    """Generate one set in `book`, hand in each student's work, and give the marks by student.

    `students` maps a name to a function from a model answer's code to that student's:
    `str` hands in the model answers, and None leaves the notebook blank.
    """
    course = Path(book) / "problem-sets"
    nbgrader(course, "generate_assignment", name)
    for student, answer in students.items():
        hand_in(course, name, student, answer)
    nbgrader(course, "autograde", name)
    nbgrader(course, "export")
    return exported(course)[name]


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    # nbgrader calls `alembic` by name, as in an activated environment.
    path = {"PATH": str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]}
    run = subprocess.run(command, cwd=course, env=os.environ | path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def read(folder, name):
    return nbformat.read(folder / name / f"{name}.ipynb", 4)


def hand_in(course, name, student, answer):
    notebook, source = read(course / "release", name), read(course / "source", name)
    for cell, model in zip(notebook.cells, source.cells, strict=True):
        if cell.metadata.nbgrader.solution and answer:
            cell.source = answer(model.source)
    folder = course / "submitted" / student / name
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")


def exported(course):
    """The marks in grades.csv, by set and then by student."""
    marks = {}
    for row in csv.DictReader((course / "grades.csv").read_text().splitlines()):
        marks.setdefault(row["assignment"], {})[row["student_id"]] = float(row["score"])
    return marks
