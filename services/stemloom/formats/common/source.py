"""An input file as lines, with errors and warnings that give the file's name and the line."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from stemloom.formats.common.letters import as_iupac, has_modified_bases
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, LimitError, counted, warn
from stemloom.rna.molecule import Rna

RnaOrAlignment = Rna | Alignment
NumberedLine = tuple[int, str]


class Source:
    """`lines` have no line ends and no trailing space. Line numbers start at 1.

    `stem` names a record that has no name of its own.
    """

    def __init__(self, name: str, lines: list[str], stem: str = "rna") -> None:
        self.name, self.lines, self.stem = name, lines, stem
        self._unnamed = 0
        self._warned: dict[str, list[int]] = {}

    def numbered(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        return ((number, line) for number, line in enumerate(self.lines, 1) if line)

    def error(self, number: int, message: str) -> InputError:
        """An error to raise about a line."""
        return InputError(f"{self.name}, line {number}: {message}")

    @contextmanager
    def at(self, number: int) -> Iterator[None]:
        """Put the file's name and this line before an error raised in the `with` block."""
        try:
            yield
        except (InputError, LimitError) as error:
            if str(error).startswith(f"{self.name}, line "):
                raise
            raise type(error)(f"{self.name}, line {number}: {error}") from None

    def warn(self, number: int, message: str) -> None:
        """Note a change or an omission. Equal messages become one, with a count."""
        self._warned.setdefault(message, [number, 0])[1] += 1

    def issue_warnings(self) -> None:
        """Issue the noted warnings, once the text is read."""
        for message, (number, count) in self._warned.items():
            more = f" and {counted(count - 1, 'more place')}" if count > 1 else ""
            warn(f"{self.name}, line {number}{more}: {message}")
        self._warned.clear()

    def record_name(self, given: str) -> str:
        """`given`, or else `stem`, `stem_2`, `stem_3`, ... for each record without a name."""
        if given:
            return given
        self._unnamed += 1
        return self.stem if self._unnamed == 1 else f"{self.stem}_{self._unnamed}"

    @cached_property
    def has_modified_bases(self) -> bool:
        """Whether the file is of the kind in which symbols such as `+` stand for modified bases."""
        return has_modified_bases(self.lines)

    def letters(self, number: int, text: str, is_modified: bool = False) -> str:
        """Sequence text as IUPAC letters, with `-` for each of the gaps `-._~`.

        The length stays. A modified base becomes its parent, with a warning; protein, `&` and
        other symbols are errors. `is_modified` stands in for `has_modified_bases`.
        """
        with self.at(number):
            letters, changes = as_iupac(text, lambda: is_modified or self.has_modified_bases)
        for change in changes:
            self.warn(number, change)
        return letters


def split_fields(source: Source, number: int, line: str, *expected: str) -> list[str]:
    """The words of a line, which must be as many as `expected` names."""
    fields = line.split()
    if len(fields) != len(expected):
        raise source.error(
            number,
            f"{line[:40]!r} has {counted(len(fields), 'field')}; "
            f"expected {len(expected)}: {', '.join(expected)}",
        )
    return fields
