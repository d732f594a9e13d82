"""What the kernels wrote, as `Alignment`s. This holds the GIL, so it does little for each hit.

That is why it sets the fields of `Row` and `Alignment` directly: the `__init__` of a frozen
dataclass makes a call for each field, and takes several times as long.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, repeat

import numpy as np

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.rescore import EDIT_NAMES
from stemloom.alignment.forest.results import LINES, Results
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.weights import Scheme
from stemloom.rna.alignment import Alignment, Operation, Row
from stemloom.rna.arrays import Float64Array
from stemloom.rna.rounding import DECIMALS

_ARC_WEIGHTS_UNUSED = "the weights for arcs have no effect on method forest; use method arcs"

_ROW_DEFAULTS = vars(Row("", "", "", 0, 0))


def alignments_of(
    results: Results,
    firsts: Sequence[EncodedRna],
    seconds: Sequence[EncodedRna],
    scheme: Scheme,
    options: AlignOptions,
) -> Iterator[Alignment]:
    """An alignment for each hit, made as it is read. `firsts` and `seconds` have its RNAs."""
    arcs, sign = scheme.scores.arcs, scheme.sign
    unused = (_ARC_WEIGHTS_UNUSED,) * (not arcs and options.scoring.has_arc_weights)
    method = "arcs" if arcs else "forest"
    shared = vars(Alignment((), higher_is_better=sign > 0, method=method, mode=options.mode))
    lines = str(results.text[: results.before[-1, 0]].data, "ascii").split("\n")
    scores, self_scores = results.scores.T
    rows = zip(
        map(_row, firsts, lines[0::LINES], lines[1::LINES], *results.spans.T[:2].tolist()),
        map(_row, seconds, lines[2::LINES], lines[3::LINES], *results.spans.T[2:].tolist()),
        strict=True,
    )
    hits = zip(
        rows,
        [a.warnings + b.warnings + unused for a, b in zip(firsts, seconds, strict=True)],
        lines[4::LINES],
        lines[5::LINES],
        (rounded_all(sign * scores) + 0.0).tolist(),
        _relative_scores(scores, self_scores) if sign > 0 else repeat(None),
        _operations(results, sign) if arcs else repeat(()),
        strict=False,
    )
    new, set_attribute = object.__new__, object.__setattr__
    for both_rows, warnings, consensus, marks, score, relative_score, operations in hits:
        fields = shared.copy()
        fields["rows"], fields["consensus_structure"], fields["marks"] = both_rows, consensus, marks
        fields["score"], fields["relative_score"] = score, relative_score
        fields["warnings"], fields["operations"] = warnings, operations
        alignment = new(Alignment)
        set_attribute(alignment, "__dict__", fields)
        yield alignment


def rounded_all(values: Float64Array) -> Float64Array:
    """Python's `round` of each value. NumPy's is faster, but may differ from it close to a tie.

    >>> rounded_all(np.array([2 / 3, 0.0000025])).tolist()
    [0.666667, 3e-06]
    """
    scaled = values * 10**DECIMALS
    nearest = np.rint(scaled)
    result: Float64Array = nearest / 10**DECIMALS
    # Scaling errs by at most one part in 2**53.
    for index in (0.5 - abs(scaled - nearest) <= abs(scaled) * 2**-52).nonzero()[0]:
        result[index] = round(float(values[index]), DECIMALS)
    return result


def _relative_scores(scores: Float64Array, self_scores: Float64Array) -> list[float | None]:
    """`Scheme.relative_score` of similarities."""
    is_defined = self_scores > 0
    ratios = rounded_all(scores / np.where(is_defined, self_scores, 1))
    pairs = zip(ratios.tolist(), is_defined.tolist(), strict=True)
    return [ratio if defined else None for ratio, defined in pairs]


def _row(rna: EncodedRna, sequence: str, structure: str, start: int, end: int) -> Row:
    row = object.__new__(Row)
    fields = row.__dict__
    fields.update(_ROW_DEFAULTS)
    fields["name"], fields["sequence"], fields["structure"] = rna.rna.name, sequence, structure
    fields["start"], fields["end"] = start, end
    return row


def _operations(results: Results, sign: int) -> Iterator[tuple[Operation, ...]]:
    """The operations of each hit, with scores times `sign`."""
    before = results.before[:, 1].tolist()
    scores = (sign * results.operation_scores[: before[-1]] + 0.0).round(DECIMALS)
    fields = results.operations[: before[-1]].T.tolist()
    operations = tuple(map(_operation, *fields, scores.tolist()))
    return (operations[start:stop] for start, stop in pairwise(before))


# Homologues have the same edits again and again.
@lru_cache(maxsize=16_384)
def _operation(edit: int, i: int, k: int, j: int, l: int, score: float) -> Operation:
    in_a = (i, j) if i and j else (i + j,) if i + j else ()
    in_b = (k, l) if k and l else (k + l,) if k + l else ()
    return Operation(EDIT_NAMES[edit], in_a, in_b, score)
