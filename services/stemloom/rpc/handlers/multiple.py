"""`MultipleAlignmentService`."""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from stemloom.multiple.groups import Progress
from stemloom.multiple.inputs import Inputs
from stemloom.multiple.options import MsaOptions
from stemloom.multiple.progressive import align_inputs
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree
from stemloom.rpc.v1 import multiple_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message

Result = TypeVar("Result")

_SECONDS_BETWEEN_REPORTS = 0.25


def align_multiple(
    request: pb.AlignMultipleRequest, budget: MemoryBudget
) -> Iterator[pb.AlignMultipleResponse]:
    options = from_message(MsaOptions, request.options)
    inputs = Inputs.of(
        from_messages(Alignment, request.alignments), from_messages(Rna, request.rnas)
    )
    tree = from_message(Tree, request.tree) if request.HasField("tree") else None
    clusters = yield from _reporting(
        lambda progress: align_inputs(inputs, options, tree, budget, 1, progress)
    )
    for cluster in clusters:
        yield to_message(pb.AlignMultipleResponse, cluster=cluster)


def _reporting(
    work: Callable[[Progress], Result],
) -> Generator[pb.AlignMultipleResponse, None, Result]:
    """Run `work` in a thread, yielding its progress. Closing the generator stops the work."""
    latest: list[tuple[str, int, int]] = []
    abandoned = threading.Event()

    def note(stage: str, done: int, total: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        latest[:] = [(stage, done, total)]

    with ThreadPoolExecutor(1) as pool:
        try:
            running, finished = pool.submit(work, note), False
            while not finished:
                finished = bool(wait([running], _SECONDS_BETWEEN_REPORTS).done)
                for stage, done, total in latest.copy():
                    progress = pb.Progress(stage=stage, done=done, total=total)
                    yield pb.AlignMultipleResponse(progress=progress)
            return running.result()
        finally:
            abandoned.set()
