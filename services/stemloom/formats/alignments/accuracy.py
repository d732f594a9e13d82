"""The accuracy of alignments against a reference, a line each."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from stemloom.formats.common.names import printable, table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.source import Source
from stemloom.formats.common.tsv import tsv_line
from stemloom.formats.json_lines import format_json as format_json
from stemloom.formats.json_lines import json_objects
from stemloom.rna.accuracy import Accuracy
from stemloom.rna.errors import InputError
from stemloom.rna.fields import from_plain

_MEASURES = ("sps", "alignment_f1", "structure_f1", "structure_mcc", "crossing_f1")


def recognises(source: Source) -> bool:
    """Whether the first line of JSON has a sum-of-pairs score."""
    return '"sps":' in next(source.numbered())[1]


def parse(source: Source) -> Iterator[Accuracy]:
    """The accuracies that `stemloom evaluate --format json` wrote."""
    for number, plain in json_objects(source):
        with source.at(number):
            if plain.get("sps") is None or plain.get("alignment_f1") is None:
                raise InputError("expected 'sps' and 'alignment_f1', as from `stemloom evaluate`")
            accuracy = from_plain(Accuracy, plain)
            for value in _values(accuracy, _MEASURES):
                if not abs(value or 0) <= 1:
                    raise InputError(f"found the measure {value}; expected one from -1 to 1")
        yield accuracy


def format_table(accuracies: Sequence[Accuracy]) -> Iterator[str]:
    """A header, and a line for each."""
    measures = _shown_measures(accuracies)
    yield tsv_line("name", *measures)
    for each in accuracies:
        yield tsv_line(table_cell(each.name), *map(format_number, _values(each, measures)))


def format_text(accuracies: Sequence[Accuracy]) -> Iterator[str]:
    """Padded columns. Several accuracies are followed by their means."""
    measures = _shown_measures(accuracies)
    rows = [(each.name, _values(each, measures)) for each in accuracies]
    if len(rows) > 1:
        columns = zip(*(values for _, values in rows), strict=True)
        known = ([value for value in column if value is not None] for column in columns)
        rows.append((f"mean of {len(rows)}", [fmean(each) if each else None for each in known]))
    yield "".join(f"{measure:<15}" for measure in measures) + "(higher is better)\n"
    for name, values in rows:
        cells = ("-" if value is None else f"{value:.4f}" for value in values)
        yield ("".join(f"{cell:<15}" for cell in cells) + printable(name)).rstrip() + "\n"


def _shown_measures(accuracies: Sequence[Accuracy]) -> Sequence[str]:
    """The last has a column only where there are pseudoknots."""
    is_knotted = any(each.crossing_f1 is not None for each in accuracies)
    return _MEASURES if is_knotted else _MEASURES[:-1]


def _values(accuracy: Accuracy, measures: Sequence[str]) -> list[float | None]:
    return [getattr(accuracy, measure) for measure in measures]
