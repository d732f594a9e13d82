"""The library's functions, run by a server."""

from stemloom.rpc.calls.alignment import AlignmentCalls
from stemloom.rpc.calls.distance import DistanceCalls
from stemloom.rpc.calls.epm import EpmCalls
from stemloom.rpc.calls.families import FamilyCalls
from stemloom.rpc.calls.folding import FoldingCalls
from stemloom.rpc.calls.scan import ScanCalls
from stemloom.rpc.calls.search import SearchCalls


class Client(
    FoldingCalls, EpmCalls, AlignmentCalls, DistanceCalls, FamilyCalls, SearchCalls, ScanCalls
):
    """A client of Stemloom's gRPC services, with the library's functions as methods.

    Arguments, results and errors are those of the function of the same name; a server that fails
    raises `ServiceError`. Threads may share a client, and `with` closes it.

    Parameters
    ----------
    address : str, optional
        `HOST:PORT`, or several with commas: replicas share the calls, and `folding=HOST:PORT` is
        for one service. By default `STEMLOOM_SERVER`.
    token : str, optional
        A bearer token. By default from `STEMLOOM_TOKEN_FILE` or `STEMLOOM_TOKEN`.
    ca : str or path-like, optional
        Turns on TLS: the certificate authority's PEM file, or `system`. By default
        `STEMLOOM_TLS_CA`.
    certificate, key : str or path-like, optional
        The client's PEM files, for mutual TLS. By default `STEMLOOM_TLS_CERT` and
        `STEMLOOM_TLS_KEY`.
    timeout : float, optional
        The deadline of each call, in seconds. By default `STEMLOOM_TIMEOUT`, or none.
    patience : float, optional
        For how many seconds a call is retried while servers are unreachable or full. By default
        `STEMLOOM_PATIENCE`, or 10.
    server_name : str, optional
        The name that the server's certificate must have, if not the host of `address`. By default
        `STEMLOOM_TLS_SERVER_NAME`.

    Raises
    ------
    OptionError
        If no server is named, a setting is invalid, or a file cannot be read.

    Examples
    --------
    Start a server on a free port, which its first log line gives, and fold an RNA there:

    >>> import json, subprocess, sys, stemloom
    >>> serve = "-m stemloom serve folding --listen 127.0.0.1:0 --threads 1 --lazy".split()
    >>> server = subprocess.Popen([sys.executable, *serve], stderr=subprocess.PIPE)
    >>> with stemloom.Client(json.loads(server.stderr.readline())["address"]) as client:
    ...     client.fold(stemloom.Rna("hairpin", "GGGGAAAACCCC")).structure
    '((((....))))'
    >>> server.terminate()
    >>> _, log = server.communicate()
    """
