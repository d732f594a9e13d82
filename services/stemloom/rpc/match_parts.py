"""Results of `EpmService` cut into messages well below gRPC's default limit, and joined again."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from stemloom.kernel.threads import batched
from stemloom.rna.matches import Match, Matches
from stemloom.rpc.v1 import epm_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message

# At most about 1 MB.
_BASES_PER_PART = 50_000


def parts_of(result: Matches) -> Iterator[pb.MatchesPart]:
    pieces = list(batched(result.matches, lambda match: len(match.positions_a), _BASES_PER_PART))
    for number, piece in enumerate(pieces or [[]], 1):
        matches = tuple(piece)
        part = replace(result, matches=matches) if number == 1 else Matches(0, matches)
        yield to_message(pb.MatchesPart, result=part, continues=number < len(pieces))


def joined(parts: Iterable[pb.MatchesPart]) -> Iterator[Matches]:
    """The results that the parts make up."""
    remaining = iter(parts)
    for part in remaining:
        result = from_message(Matches, part.result)
        matches = list(result.matches)
        while part.continues:
            part = next(remaining)
            matches += from_messages(Match, part.result.matches)
        yield replace(result, matches=tuple(matches))
