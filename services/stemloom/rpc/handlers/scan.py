"""`Scan` and `ScanChunks`, of `AlignmentService`."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from stemloom.kernel.threads import batched
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, OptionError, StemloomWarning
from stemloom.rna.molecule import Rna
from stemloom.rna.targets import Target
from stemloom.rpc.call_budget import CallBudget
from stemloom.rpc.v1 import scan_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message
from stemloom.search.homology.chunks import Chunk
from stemloom.search.homology.options import ScanOptions
from stemloom.search.homology.rounds import Backend, Query, scan_rounds
from stemloom.search.homology.scanner import Scanners

# A row's `start` and `end` are 32-bit fields.
_LAST_POSITION = 2**31 - 1
# Keeps a response well within the 4 MiB that a gRPC client accepts by default.
_COLUMNS_PER_RESPONSE = 100_000
# A client sends the same queries with every batch of chunks.
_SCANNERS = Scanners(most=256)


def scan(request: pb.ScanRequest, budget: CallBudget) -> Iterator[pb.ScanResponse]:
    options = from_message(ScanOptions, request.options)
    queries, targets = list(map(_query, request.queries)), from_messages(Target, request.targets)

    def align(rnas: Sequence[Rna], alignments: Sequence[Alignment]) -> Alignment:
        from stemloom.multiple.inputs import Inputs
        from stemloom.multiple.options import MsaOptions
        from stemloom.multiple.progressive import align_inputs

        inputs = Inputs.of(alignments, rnas)
        untested = MsaOptions("sankoff", statistics=False)
        return align_inputs(inputs, untested, None, budget, budget.threads, None)[0]

    backend = Backend(
        partial(Scanners().scan_chunks, options=options, budget=budget), align, budget.threads
    )
    # A worker runs one call at a time, so these warnings are this call's.
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always", StemloomWarning)
        hits = scan_rounds(queries, targets, options, backend, None)
    notes = dict.fromkeys(str(each.message) for each in issued if each.category is StemloomWarning)
    batches = _batches(hits)
    yield to_message(pb.ScanResponse, hits=next(batches, []), warnings=list(notes))
    for batch in batches:
        yield to_message(pb.ScanResponse, hits=batch)


def scan_chunks(
    request: pb.ScanChunksRequest, budget: CallBudget
) -> Iterator[pb.ScanChunksResponse]:
    options = from_message(ScanOptions, request.options)
    query, chunks = _query(request.query), from_messages(Chunk, request.chunks)
    if not 0 < request.max_rate < math.inf:
        raise OptionError(f"max_rate is {request.max_rate}; expected a number above 0")
    for chunk in chunks:
        _check_chunk(chunk)
    for batch in _batches(_SCANNERS.scan_chunks(query, chunks, request.max_rate, options, budget)):
        yield to_message(pb.ScanChunksResponse, hits=batch)


def _query(message: pb.ScanQuery) -> Query:
    if message.HasField("rna"):
        return from_message(Rna, message.rna)
    if not message.HasField("alignment"):
        raise InputError("a query is empty; expected its `rna` or its `alignment`")
    alignment = from_message(Alignment, message.alignment)
    alignment.check()
    return alignment


def _check_chunk(chunk: Chunk) -> None:
    what, length = f"a chunk of {chunk.name!r:.60}", len(chunk.sequence)
    if not 0 <= chunk.core_start < chunk.core_stop <= length:
        raise InputError(
            f"{what} has its core from {chunk.core_start:,} to {chunk.core_stop:,}; expected at "
            f"least one of its {length:,} bases, and no others"
        )
    if not 0 <= chunk.offset <= _LAST_POSITION - length:
        raise InputError(
            f"{what} starts after {chunk.offset:,} bases; expected positions from 1 to "
            f"{_LAST_POSITION:,}. Scan a longer target without a server"
        )


def _batches(hits: Iterable[Alignment]) -> Iterator[list[Alignment]]:
    def size(hit: Alignment) -> int:
        return sum(len(row.name) for row in hit.rows) + len(hit.consensus_structure)

    return batched(hits, size, _COLUMNS_PER_RESPONSE)
