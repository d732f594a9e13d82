"""Times Stemloom beside the peers on PATH: `python -m tests.bench [NAME...]`.

Each module here but `harness` is an area, found by its name. It has a docstring, whose first line
is its help, and a function `tables()` that yields each `harness.Table` as it is measured.
"""
