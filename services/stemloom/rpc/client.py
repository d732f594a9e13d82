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
    """
