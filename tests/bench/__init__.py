"""Times Stemloom beside the peers on PATH: `python -m tests.bench [NAME...]`.

Each module here but `harness` is an area, found by its name. It has a docstring, whose first line
is its help, and a function `tables()` that yields each `harness.Table` as it is measured.

A "command" is a whole process on both sides, start-up included. A "warm call" is our library in a
process that has done the job before, against the same run of the peer. Measurements that several
tables show are cached, and so made once.
"""
