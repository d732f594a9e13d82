"""WUSS, the structure notation of Rfam and Infernal: all brackets nest, and letters cross them."""

from string import ascii_lowercase, ascii_uppercase

from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError
from stemloom.rna.structure import CLOSERS, OPENERS, UNPAIRED, Pair, format_pairs, parse_pairs

_LOOP_SYMBOLS = ",:_-~"
# A hairpin loop, an interior loop and a multiloop.
_LOOP_BY_BRANCHES, _EXTERIOR = "_-,", ":"
_AS_UNPAIRED = str.maketrans(_LOOP_SYMBOLS, UNPAIRED * len(_LOOP_SYMBOLS))
_AS_ROUND = str.maketrans("<[{>]}", "((()))")
_LEVELS = 1 + len(ascii_uppercase)
_AS_WUSS = str.maketrans(
    OPENERS[:_LEVELS] + CLOSERS[:_LEVELS], f"<{ascii_uppercase}>{ascii_lowercase}"
)


def parse_wuss(text: str) -> tuple[str, tuple[Pair, ...]]:
    """Dot-bracket and its pairs. Brackets of different kinds may cross, as some tools write.

    >>> parse_wuss(":(<A_>,)a")[0]
    '.(([.).)]'
    """
    plain = text.translate(_AS_UNPAIRED)
    pairs = parse_pairs(plain)
    kinds = set(plain).intersection(OPENERS)
    if len(kinds) <= 1 and kinds.isdisjoint(ascii_uppercase):
        return plain.translate(_AS_ROUND), pairs
    return format_pairs(len(plain), pairs), pairs


def format_wuss(structure: str) -> str:
    """`<>` for the largest nested set of a gapped dot-bracket's pairs, and letters for the rest.

    >>> format_wuss("(([-))]")
    '<<A.>>a'
    """
    plain = structure.replace(GAP, UNPAIRED)
    if plain.strip("(.)"):
        plain = format_pairs(len(plain), parse_pairs(plain))
    if OPENERS[_LEVELS] in plain:
        raise InputError(
            f"the pairs cross in more ways than WUSS shows with {_LEVELS - 1} letters; "
            "write CT or BPSEQ instead"
        )
    return plain.translate(_AS_WUSS)


def format_row_wuss(structure: str, sequence: str) -> str:
    """WUSS with its symbols for loops, so that `.` is left to gaps, as Biopython requires.

    >>> format_row_wuss(".((.(..-)))", "AGGAGAA-CCC")
    ':<<-<__.>>>'
    """
    symbols = list(format_wuss(structure) or UNPAIRED * len(sequence))
    loops: list[list[int]] = [[]]  # the unpaired columns of each loop that is still open
    branches = [0]
    for column, symbol in enumerate(symbols):
        if symbol == "<":
            branches[-1] += 1
            loops.append([])
            branches.append(0)
        elif symbol == ">":
            mark = _LOOP_BY_BRANCHES[min(branches.pop(), 2)]
            for unpaired in loops.pop():
                symbols[unpaired] = mark
        elif symbol == UNPAIRED and sequence[column] != GAP:
            symbols[column] = _EXTERIOR
            loops[-1].append(column)
    return "".join(symbols)
