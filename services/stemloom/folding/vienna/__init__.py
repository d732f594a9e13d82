"""Calls of ViennaRNA. They run in worker processes: it holds the GIL, keeps globals and can crash.

`session` and `workers` run in the calling process; `serve`, `tasks`, `suboptimal`, `window` and
`loop_energies` run in a worker.
"""
