"""The library's functions, run by a server."""

from stemloom.rpc.calls.alignment import AlignmentCalls


class Client(AlignmentCalls):
    """`Client("HOST:PORT")` has the library's functions as methods.

    Arguments, results and errors are the same; a server that fails raises `ServiceError`.
    """
