"""Which RNAs are long enough for a span limit and a band, and what the user is told of it.

`band` and `max_span` are the user's options. Where one is None, the lengths decide.
"""

from collections.abc import Iterator, Sequence

from stemloom.rna.molecule import Rna

# Up to this length an RNA is folded whole, and up to its square all cells are computed.
LONG = 4_000
# On distant pairs of Rfam families that are not the bench's, joined end to end, bands from 50 to
# 300 were equally accurate, and spans of 120 and 300 within 0.004 of this one.
DEFAULT_BAND, DEFAULT_SPAN = 100, 200


def span_for(length: int, max_span: int | None) -> int | None:
    """The span limit of an RNA, or None if it is folded whole."""
    if max_span is None:
        return DEFAULT_SPAN if length > LONG else None
    return max_span if max_span < length else None


def margin_for(n: int, m: int, band: int | None) -> int | None:
    """The margin of the band of two RNAs, or None if all cells are computed."""
    if band is None:
        return DEFAULT_BAND if n * m > LONG**2 else None
    return band if band < max(n, m) else None


def size_warnings(rnas: Sequence[Rna], band: int | None, max_span: int | None) -> Iterator[str]:
    """What the lengths of these RNAs decided."""
    long = [rna.name for rna in rnas if span_for(len(rna), None) and rna.ensemble is None]
    if long and max_span is None:
        subject = f"{long[0]!r} is" if len(long) == 1 else f"{len(long):,} records are"
        yield (
            f"{subject} longer than {LONG:,} nt, so folding allowed no pair that spans more than "
            f"{DEFAULT_SPAN} bases; --max-span changes that"
        )
    n, m = sorted([0, *map(len, rnas)])[-2:]
    if band is None and margin_for(n, m, None):
        yield (
            f"RNAs of {n:,} and {m:,} nt were aligned in a band, at least {DEFAULT_BAND} bases "
            "to each side of the k-mers that they share; --band changes that"
        )
