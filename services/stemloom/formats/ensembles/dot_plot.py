"""ViennaRNA's PostScript dot plots.

`i j v ubox` gives a pair the probability v². `i j v lbox` is a pair of the minimum-free-energy
structure; in the second plot of `RNAfold -p2`, v² is the probability that (i+1, j-1) stacks on it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from stemloom.formats.common.base_rows import COUNT, unexpected
from stemloom.formats.common.source import NumberedLine, RnaOrAlignment, Source
from stemloom.formats.ensembles.probabilities import base_totals, scaled_to_one
from stemloom.formats.records.pair_table import two_strands
from stemloom.rna.ensemble import Ensemble, PairProbability
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import format_pairs

_BOX = re.compile(rf"({COUNT})\s+({COUNT})\s+([0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)\s+([ul]box)")
_DATA = re.compile(r"-?\d+\s(?:\S+\s+){0,2}[ul]box|\d+\s+\d+\s+[\d.]+(?:\s+[ul]\w{0,2})?")
_TITLE = re.compile(r"270 665 moveto [^(]*\((.*)\) show")
_DEFAULT_TITLES = ("dot.ps", "dot2.ps", "plfold")
_MFE_MARK = 0.95
_ROUNDING = 1.001


class _Box(NamedTuple):
    """A square of the plot: its line number, and the square root of its probability."""

    line: int
    root: float


_Boxes = dict[tuple[int, int], _Box]


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA with its ensemble for each plot."""
    plot: list[NumberedLine] = []
    started = False
    for number, line in source.numbered():
        if line.lstrip().startswith("%!PS"):
            if started:
                yield _plot(source, plot)
            else:
                for title, _ in plot:
                    source.warn(title, "skipped a title line")
            plot, started = [], True
        plot.append((number, line.strip()))
    yield _plot(source, plot or [(1, "")])


def _plot(source: Source, lines: list[NumberedLine]) -> Rna:
    _check_kind(source, lines)
    number, sequence = _sequence(source, lines)
    upper, lower = _boxes(source, lines, len(sequence))
    if not any(line == "showpage" for _, line in lines):
        raise source.error(lines[-1][0], "the plot ends without 'showpage'; is it cut short?")
    stacked = any(line.startswith("%") and "stacked pairs" in line for _, line in lines)
    stacking = {pair: _probability(box) for pair, box in lower.items()} if stacked else {}
    if stacking.keys() - upper.keys():
        source.warn(number, "skipped stacking probabilities of pairs that the plot does not list")
    pairs = [
        PairProbability(*pair, _probability(box), stacking.get(pair, 0.0) if stacked else None)
        for pair, box in sorted(upper.items())
    ]
    # RNAplfold averages each pair over its own windows, so a base's total can pass 1.
    is_windowed = any(line.startswith("/winSize") for _, line in lines)
    if is_windowed and max(base_totals(pairs).values(), default=0) > _ROUNDING:
        source.warn(
            number, "scaled down pairs where a base's window averages add up to more than 1"
        )
        pairs = list(scaled_to_one(pairs))
    with source.at(number):
        return Rna(
            source.record_name(_title(lines)),
            sequence,
            None if stacked else _structure(source, lower, len(sequence)),
            ensemble=Ensemble(tuple(pairs), engine="dot plot"),
        )


def _check_kind(source: Source, lines: list[NumberedLine]) -> None:
    if not any("DPdict" in line for _, line in lines):
        raise source.error(
            lines[0][0], "PostScript, but not a dot plot; expected the _dp.ps file of RNAfold -p"
        )
    for number, line in lines:
        if line.startswith("/cutpoint"):
            raise two_strands(source, number, "the plot has a cut point")
        if line[:1].isdigit() and " hsb " in line and line.endswith("box"):
            raise source.error(
                number,
                "this is the dot plot of an alignment's consensus, whose positions are columns "
                "and not the bases of one RNA; give the alignment itself",
            )
        if line[:1].isdigit() and line.endswith(" utri"):
            raise source.error(
                number,
                "the plot has a G-quadruplex, whose contacts are not base pairs; "
                "fold again without --gquad",
            )


def _sequence(source: Source, lines: list[NumberedLine]) -> NumberedLine:
    """The PostScript string `/sequence { (...) } def`, whose lines end in a backslash."""
    start = next((k for k, (_, line) in enumerate(lines) if line.startswith("/sequence")), None)
    if start is None:
        raise source.error(lines[0][0], "the dot plot has no sequence; expected '/sequence { ('")
    text = "".join(line.removesuffix("\\") for _, line in lines[start:])
    found = re.match(r"/sequence\s*\{\s*\(([^(){}]*)\)\s*\}", text)
    number = lines[start][0]
    if not found:
        raise source.error(number, "the sequence is not closed; expected '/sequence { (...) }'")
    return number, source.letters(number, found[1])


def _title(lines: list[NumberedLine]) -> str:
    for k, (_, line) in enumerate(lines):
        if line.startswith("/DPtitle"):
            found = re.match(r"[^(]*\((.*)\)", "".join(text for _, text in lines[k : k + 2]))
        else:
            found = _TITLE.fullmatch(line)
        if found:
            return "" if found[1] in _DEFAULT_TITLES else re.sub(r"\\([()\\])", r"\1", found[1])
    return ""


def _boxes(source: Source, lines: list[NumberedLine], length: int) -> tuple[_Boxes, _Boxes]:
    boxes: dict[str, _Boxes] = {"ubox": {}, "lbox": {}}
    for number, line in lines:
        found = _BOX.fullmatch(line)
        if not found:
            if _DATA.fullmatch(line):
                raise unexpected(source, number, "two positions, a number, and ubox or lbox")
            continue
        i, j, root, half = int(found[1]), int(found[2]), float(found[3]), boxes[found[4]]
        if not 1 <= i < j <= length:
            raise unexpected(source, number, f"positions with 1 <= i < j <= {length}")
        if root > _ROUNDING:
            raise unexpected(source, number, "the square root of a probability, from 0 to 1")
        if (i, j) in half:
            raise source.error(number, f"the pair ({i}, {j}) is also on line {half[i, j].line}")
        half[i, j] = _Box(number, root)
    return boxes["ubox"], boxes["lbox"]


def _probability(box: _Box) -> float:
    return min(box.root**2, 1.0)


def _structure(source: Source, lower: _Boxes, length: int) -> str | None:
    if not lower:
        return None
    if other := next((box for box in lower.values() if box.root != _MFE_MARK), None):
        source.warn(other.line, "skipped the lower triangle, which is not one structure")
        return None
    paired: set[int] = set()
    for pair, box in lower.items():
        if twice := paired.intersection(pair):
            raise source.error(box.line, f"the structure gives base {min(twice)} a second partner")
        paired.update(pair)
    return format_pairs(length, [(i - 1, j - 1) for i, j in lower])
