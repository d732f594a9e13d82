"""A record's name, apart from the energy and the remarks that folding programs put beside it."""

import re

from stemloom.formats.common.names import single_line
from stemloom.formats.common.source import Source

_UNKNOWN = "NA"
_NUMBER = r"[-+]?(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
# As RNAstructure and mfold begin a title.
_ENERGY = re.compile(
    rf"(?:(dG)|ENERGY)\s*=\s*({_UNKNOWN}|{_NUMBER})(?(1)(?:\s*\[initially[^\]]*\])?)(?:\s+|$)",
    re.IGNORECASE,
)
# RNAstructure's MaxExpect, SPOT-RNA, MXfold2 and IPknot, in this order.
_REMARK = re.compile(
    rf"^SCORE\s*=\s*{_NUMBER}\s+|\s(?:SPOT-RNA\S*|(?<=\t)\S+) output$"
    rf"|\s\(s={_NUMBER}, *{_NUMBER}s\)$|\s\(e={_NUMBER}\)$"
)


def name_and_energy(source: Source, number: int, title: str) -> tuple[str, float | None]:
    """The name and any free energy in the title of a structure."""
    if found := _ENERGY.match(title):
        return title[found.end() :], None if found[2].upper() == _UNKNOWN else float(found[2])
    return without_remarks(source, number, title), None


def without_remarks(source: Source, number: int, title: str) -> str:
    """A title without what a program added to the name."""
    name, remarks = _REMARK.subn("", title)
    if remarks:
        source.warn(number, "left out a program's remark or score beside the name")
    return name.strip()


def format_title(name: str, energy: float | None = None) -> str:
    """A title from which `name_and_energy` gets both back."""
    title = single_line(name)
    if energy is not None:
        return f"ENERGY = {energy}  {title}"
    is_ambiguous = _ENERGY.match(title) or _REMARK.search(title)
    return f"ENERGY = {_UNKNOWN}  {title}" if is_ambiguous else title
