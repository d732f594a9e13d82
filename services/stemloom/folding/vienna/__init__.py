"""ViennaRNA, which holds the GIL, keeps globals and can crash, run in worker processes.

`session` and `workers` are the caller's side; `serve`, `tasks`, `suboptimal` and `window` run in
a worker. Only a worker imports ViennaRNA for them.
"""
