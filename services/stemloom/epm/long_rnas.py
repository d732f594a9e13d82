"""What long RNAs get unless the options say otherwise: a span limit and a band, with warnings."""

from collections.abc import Iterator

import numpy as np

from stemloom.epm.band import Band, band_around, whole_band
from stemloom.epm.ensemble.known import uses_known_structure
from stemloom.epm.options import EpmMethod, EpmOptions
from stemloom.epm.seed_chain import seed_chain
from stemloom.rna.alphabet import encode
from stemloom.rna.molecule import Rna

# Twice a 23S rRNA. Ensembles take cubic time to fold, and quadratic memory to match.
LONGEST_WHOLE = 6_000
# Fixed structures need no folding, and go further: to two RNAs of about 14,000 nt.
MOST_FIXED_CELLS = 200_000_000
DEFAULT_SPAN = 200
# The `width` and `widest` of `band_around`. The narrower ones are for repeats.
_WIDTHS = (100, 500), (100, 0), (25, 0), (5, 0)

Warnings = tuple[str, ...]


def span_for(a: Rna, b: Rna, options: EpmOptions, method: EpmMethod) -> tuple[int | None, Warnings]:
    """The span limit for folding. It holds for both RNAs, so that their structures compare."""
    longest = max(len(a), len(b))
    if options.max_span is not None or longest <= LONGEST_WHOLE:
        return options.max_span, ()
    if not (_is_folded(a, b, method) or _is_folded(b, a, method)):
        return None, ()
    return DEFAULT_SPAN, (
        f"an RNA is longer than {LONGEST_WHOLE:,} nt, so folding allows only pairs that span at "
        f"most {DEFAULT_SPAN} nt; --max-span changes that",
    )


def _is_folded(rna: Rna, other: Rna, method: EpmMethod) -> bool:
    is_known = rna.structure is not None if method == "fixed" else uses_known_structure(rna, other)
    return rna.ensemble is None and not is_known


def bands_for(
    a: Rna, b: Rna, options: EpmOptions, method: EpmMethod
) -> Iterator[tuple[Band, Warnings]]:
    """The band to match in; then, if it was chosen by size, narrower ones to fall back on."""
    rows, columns = len(a), len(b)
    if method == "fixed":
        is_long = rows * columns > MOST_FIXED_CELLS
    else:
        is_long = max(rows, columns) > LONGEST_WHOLE
    if (options.band or 0) >= max(rows, columns) or (options.band is None and not is_long):
        yield whole_band(rows, columns), ()
        return
    codes_a, codes_b = (np.frombuffer(encode(rna.sequence), np.uint8) for rna in (a, b))
    chain = seed_chain(codes_a, codes_b)
    i, k = (chain.i, chain.k) if chain.is_significant else (chain.i[:0], chain.k[:0])
    if options.band is not None:
        yield band_around(i, k, rows, columns, int(options.band), _WIDTHS[0][1]), ()
        return
    for width, widest in _WIDTHS:
        band = band_around(i, k, rows, columns, width, widest)
        if chain.is_significant:
            where = f"are long, so they are matched only within {width} nt of their shared k-mers"
        else:
            where = (
                "are long, and share no more k-mers than chance or repeats explain, so they are "
                f"matched only within about {width + widest} nt of the diagonal"
            )
        warning = f"{a.name!r} and {b.name!r} {where}; --band changes that"
        yield band, () if band.is_whole else (warning,)
