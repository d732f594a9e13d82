"""The library's functions, run by a server."""

from stemloom.rpc.calls.alignment import AlignmentCalls
from stemloom.rpc.calls.distance import DistanceCalls
from stemloom.rpc.calls.epm import EpmCalls
from stemloom.rpc.calls.folding import FoldingCalls
from stemloom.rpc.calls.multiple import MultipleCalls
from stemloom.rpc.calls.search import SearchCalls


class Client(FoldingCalls, EpmCalls, AlignmentCalls, DistanceCalls, SearchCalls, MultipleCalls):
    """`Client("HOST:PORT")` has the library's functions as methods.

    Arguments, results and errors are the same; a server that fails raises `ServiceError`.

    `address` may list several, with commas: replicas share the calls, and `folding=HOST:PORT` is
    for one service. `ca` turns on TLS, `certificate` and `key` identify the client, and `token` is
    a bearer token. Each call may take `timeout` seconds. While servers are away or full, a call is
    tried again for `patience` seconds (10). What is not given comes from the environment.
    """
