"""A block's lines, without energies, tags and spaces, classed as sequence or structure."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from stemloom.formats.common.letters import two_strands
from stemloom.formats.common.notation import is_missing_value, without_notation
from stemloom.formats.common.source import Source
from stemloom.formats.records.dot_bracket_blocks import FastaBlock, looks_like_data
from stemloom.rna.structure import CLOSERS, OPENERS

_NUMBER = r"[-+]?\d{1,9}(?:\.\d{1,9})?"
_DECIMAL = r"[-+]?\d{1,9}\.\d{1,9}"
_TAIL = 80  # Notes are looked for in so many last characters, which keeps the search linear.
_TAG = re.compile(r"\s#(S|FS|A?\d{1,4})$")
_ENERGY = re.compile(rf"\(\s*({_NUMBER})\s*(?:kcal/mol)?\)$|\s({_DECIMAL}|-\d+)(?: kcal/mol)?$")
_SUBOPT_RANGE = re.compile(rf"\s(?:{_DECIMAL}\s+{_DECIMAL}|-\d+\s+\d+)$")
_ZUKER_ENERGY = re.compile(rf"\s\[\s*({_DECIMAL})\]$")
_SAMPLE = re.compile(rf"\s({_DECIMAL})\s+\d(?:\.\d+)?(?:e-\d+)?$")
# RNAalifold splits an energy into its parts, and CentroidFold adds its settings.
_PARTS = rf" = *{_DECIMAL}(?: \+ *{_DECIMAL}){{1,2}}"
_CONSENSUS_ENERGY = re.compile(rf"\(\s*({_DECIMAL}){_PARTS}\)(?: \[sci = *{_DECIMAL}\])?$")
_CENTROID_ENERGY = re.compile(rf"\(g={_NUMBER},th={_NUMBER}(?:,e=({_NUMBER}))?\)$")
# ViennaRNA pads an energy to six places. MXfold2 and LinearFold-C do not pad their scores.
_SCORE = re.compile(r"\((?:\d{1,5}\.\d|\d{1,2}\.\d\d)\)")
_ENSEMBLE_NOTE = re.compile(
    rf"\s(?:\[\s*{_DECIMAL}\]|\{{\s*{_DECIMAL}(?:{_PARTS})? +\w+= *{_DECIMAL}\}})$"
)
_ENSEMBLE_STRING = re.compile(r"(?=[^,]*,)(?=[^{|}]*[{|}])[.,{|}()]+|[.,{|}()]*[,{|}][.()]* +\[.*")
_QUADRUPLEX = re.compile(r"[.()+~]*\+[+~][.()+~]*")
_ENDS_IN_ENERGY = re.compile(r"\d\)(?: \[sci.*)?$")
_REMARKS = ("frequency of mfe structure", "free energy of ensemble", "ensemble diversity")

_BRACKET = re.compile(r"[()\[\]{}<>]")
_LETTER = re.compile("[A-Za-z]")
# Aa, Bb, ... are brackets too, but no real pseudoknot needs so many that it reaches G.
_NEVER_A_BRACKET = re.compile("[GUTNgutn]")
_DOTS_AND_CONSTRAINTS = re.compile(r"[.x|]*")
_WITHOUT_OPENERS = str.maketrans("", "", OPENERS)
_WITHOUT_CLOSERS = str.maketrans("", "", CLOSERS)


class DataLine(NamedTuple):
    """`tag` is LocARNA's, without its `#`. RNAsubopt marks its sequence with an energy range."""

    number: int
    text: str
    energy: float | None = None
    tag: str = ""
    from_subopt: bool = False


class _RunningTotals(NamedTuple):
    """Counts over all lines above one line. A marked line has a dot or a bracket."""

    symbols: int
    open_pairs: int
    marked_lines: int


def open_pairs(text: str) -> int:
    """How many more pairs a piece of structure opens than it closes."""
    return len(text.translate(_WITHOUT_CLOSERS)) - len(text.translate(_WITHOUT_OPENERS))


class BlockLines:
    """The lines under one header. Letters and dots occur in both sequence and structure."""

    def __init__(self, source: Source, block: FastaBlock) -> None:
        self.lines: list[DataLine] = []
        self.is_missing = False
        after_mfe = False
        for number, text in block.lines:
            if is_missing_value(text) and _is_all_of_the_sequence(block):
                self.is_missing = True
                continue
            for line in _data_lines(source, number, text, after_mfe):
                self.lines.append(line._replace(text=_without_quadruplex(source, line)))
            after_mfe = after_mfe or bool(_ENDS_IN_ENERGY.search(text[-_TAIL:]))

    def is_structure(self, index: int, length: int, unfinished: bool) -> bool:
        """Whether a line is structure, after `length` bases and perhaps an `unfinished` one."""
        text = self.lines[index].text
        if _BRACKET.search(text):
            return True
        if unfinished:
            return not re.search("[UTut]", text)
        if _NEVER_A_BRACKET.search(text):
            return False
        if "." in text and not self._dots_are_gaps:
            if _DOTS_AND_CONSTRAINTS.fullmatch(text) or (length and self._has_brackets):
                return True
            if not length:
                return open_pairs(text) == 0
        if self._dots_are_gaps and not self._has_brackets:
            return False
        return self._begins_whole_structure(index, length)

    def _begins_whole_structure(self, index: int, length: int) -> bool:
        """Whether the next `length` symbols fill whole lines, balance, and are not all letters."""
        start = self._totals[index]
        if (end := self._totals_at.get(start.symbols + length)) is None:
            return False
        return end.open_pairs == start.open_pairs and end.marked_lines > start.marked_lines

    @cached_property
    def _totals(self) -> list[_RunningTotals]:
        texts = [line.text for line in self.lines]
        marked = ("." in text or bool(_BRACKET.search(text)) for text in texts)
        sums = (accumulate(x, initial=0) for x in (map(len, texts), map(open_pairs, texts), marked))
        return list(map(_RunningTotals, *sums))

    @cached_property
    def _totals_at(self) -> dict[int, _RunningTotals]:
        return {totals.symbols: totals for totals in self._totals}

    @cached_property
    def _has_brackets(self) -> bool:
        return any(_BRACKET.search(line.text) for line in self.lines if not line.tag)

    @cached_property
    def _dots_are_gaps(self) -> bool:
        return any(
            "." in line.text
            and _NEVER_A_BRACKET.search(line.text)
            and not _BRACKET.search(line.text)
            for line in self.lines
            if not line.tag
        )


def _is_all_of_the_sequence(block: FastaBlock) -> bool:
    """Whether no other line has bases; `NA` may well end a wrapped sequence."""
    return sum(bool(_LETTER.search(text)) or text == "?" for _, text in block.lines) == 1


def _without_quadruplex(source: Source, line: DataLine) -> str:
    """ViennaRNA marks the runs of G of a quadruplex with `+`; a lone `+` parts two strands."""
    if "+" not in line.text or _LETTER.search(line.text):
        return line.text
    if not _QUADRUPLEX.fullmatch(line.text):
        raise source.error(line.number, str(two_strands("+")))
    source.warn(line.number, "read the bases of a G-quadruplex ('+') as unpaired")
    return re.sub("[+~]", ".", line.text)


def _data_lines(source: Source, number: int, text: str, after_mfe: bool) -> Iterator[DataLine]:
    """A line's sequence or structure. After the MFE line, `[x]` is the ensemble's energy."""
    if not (text.isalpha() and text.isupper()):
        text = without_notation(source, number, text)
    tail = max(0, len(text) - _TAIL)
    if text.isalpha():
        yield DataLine(number, text)
    elif tag := _TAG.search(text, tail):
        yield DataLine(number, "".join(text[: tag.start()].split()), tag=tag[1])
    elif not after_mfe and _ENSEMBLE_STRING.fullmatch(text):
        raise source.error(
            number,
            "this is an ensemble string, the summary of pair probabilities that RNAfold -p "
            "prints, and no structure; give its MFE structure, or its dot plot",
        )
    elif found := _CONSENSUS_ENERGY.search(text, tail) or _CENTROID_ENERGY.search(text, tail):
        yield DataLine(
            number, text[: found.start()].rstrip(), float(found[1]) if found[1] else None
        )
    elif not after_mfe and (found := _ZUKER_ENERGY.search(text, tail)):
        yield DataLine(number, text[: found.start()].rstrip(), float(found[1]))
    elif text.startswith(_REMARKS) or _ENSEMBLE_NOTE.search(text, tail):
        source.warn(
            number,
            "kept RNAfold's minimum free energy structure, and left out its lines on the "
            "ensemble (pairing summary, centroid, MEA structure, diversity)",
        )
    elif text[:1].isalpha() and (found := _SUBOPT_RANGE.search(text, tail)):
        yield DataLine(number, text[: found.start()].rstrip(), from_subopt=True)
    elif found := _SAMPLE.search(text, tail):
        source.warn(number, "left out the probability that follows the energy")
        yield DataLine(number, text[: found.start()].rstrip(), float(found[1]))
    else:
        energy = None
        if found := _ENERGY.search(text, tail):
            text, energy = text[: found.start()], float(found[1] or found[2])
            if energy and _SCORE.fullmatch(found[0]):
                source.warn(number, "left out a score, as MXfold2 gives one; it is no free energy")
                energy = None
        *first, last = _split_line(source, number, text)
        yield from (DataLine(number, part) for part in first)
        if last:
            yield DataLine(number, last, energy)
        else:
            source.warn(number, "left out a line that has only numbers")


def _split_line(source: Source, number: int, text: str) -> list[str]:
    """The line without spaces and position numbers; in two, if a structure follows a sequence."""
    fields = text.split()
    words = [word for word in fields if not word.isdecimal()]
    if len(words) == 1 and len(words[0]) == 1 and len(fields) > 2:
        raise source.error(
            number, "this looks like a row of a CT or BPSEQ table, but the file is not one"
        )
    if len(words) < 2:
        return words or [""]
    first, second = words[:2]
    if len(first) < len(second) and looks_like_data(second) and not looks_like_data(first):
        raise source.error(
            number, f"{first[:20]!r} looks like a name; put it on a line of its own, after '>'"
        )
    if not _BRACKET.search(first) and _LETTER.search(first) and "." not in first[:1]:
        for count, word in enumerate(words):
            if _BRACKET.search(word) or (len(words) == 2 and word == "." * len(first)):
                while not words[count - 1].strip("."):
                    count -= 1
                return ["".join(words[:count]), "".join(words[count:])]
    return ["".join(words)]
