"""Accuracies, a line each."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from stemloom.formats.json_lines import format_json
from stemloom.formats.names import printable, table_cell
from stemloom.formats.numbers import format_number
from stemloom.rna.accuracy import Accuracy

_MEASURES = ("sps", "alignment_f1", "structure_f1", "structure_mcc")


def format_accuracies(accuracies: Sequence[Accuracy], format: str) -> Iterator[str]:
    """As `json`, `tsv`, or `text`, which ends with the means of several."""
    rows = [(each.name, [getattr(each, measure) for measure in _MEASURES]) for each in accuracies]
    if format == "json":
        yield from map(format_json, accuracies)
    elif format == "tsv":
        yield "\t".join(("name", *_MEASURES)) + "\n"
        yield from (
            "\t".join((table_cell(name), *map(format_number, values))) + "\n"
            for name, values in rows
        )
    else:
        if len(rows) > 1:
            known = (
                [value for value in column if value is not None]
                for column in zip(*(values for _, values in rows), strict=True)
            )
            rows.append(
                (f"mean of {len(rows)}", [fmean(values) if values else None for values in known])
            )
        yield "".join(f"{measure:<15}" for measure in _MEASURES) + "(higher is better)\n"
        for name, values in rows:
            cells = ("-" if value is None else f"{value:.4f}" for value in values)
            yield ("".join(f"{cell:<15}" for cell in cells) + printable(name)).rstrip() + "\n"
