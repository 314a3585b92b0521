"""Running a model: `simulate`, `sweep` and `sample`.

To follow one run, read simulate.py, `periods` in problem.py, solve.py and run.py. The folder
compiled/ does the same work faster, and simulate.py says when.
"""
