"""`--plot` and `--report`: the first results of a run, kept as they pass and drawn at its end."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, cast

import click

import stemloom
from stemloom.cli import also, messages
from stemloom.cli.output import check_output_paths, open_output, write_text
from stemloom.formats.registry import writers
from stemloom.rna.alphabet import GAP
from stemloom.rna.limits import CommandLimit

if TYPE_CHECKING:
    from stemloom.drawing.kinds import Drawable, Kind

Result = TypeVar("Result", bound="Drawable")

MAX_DRAWN_RESULTS = 20
_MAX_REPORT_CHARACTERS = 2_000_000
# matplotlib, a large picture, and what the job before it leaves behind.
_DRAWING_BYTES = 180 * 2**20


class ResultPlots:
    """Collects the results to draw. Make it before the work starts: it checks all output paths.

    `others` are any further files that the command writes, and `folder` one that it makes.
    """

    def __init__(self, *others: str | None, folder: str | None = None) -> None:
        self._context = click.get_current_context()
        self.plot, self.report = (self._context.meta.get(name) for name in ("plot", "report"))
        self._results: list[Drawable] = []
        self._seen = 0
        output = self._context.params.get("output") or "-"
        paths = output, self.plot, self.report, *others, *(path for _, path in also.wanted())
        check_output_paths(list(filter(None, paths)), folder)
        self._format = "svg"
        if self.plot:
            self.plot_to(self.plot)
        elif self.report:
            CommandLimit.check(_DRAWING_BYTES, "drawing")

    def plot_to(self, path: str) -> None:
        """Name the picture's file. Standard output takes SVG."""
        from stemloom.drawing.picture import format_of

        CommandLimit.check(_DRAWING_BYTES, "drawing")
        self.plot, self._format = path, "svg" if path == "-" else format_of(path)

    def __bool__(self) -> bool:
        """Whether anything is to be drawn."""
        return bool(self.plot or self.report)

    def collect(self, results: Iterable[Result]) -> Iterator[Result]:
        """Yield the results, and keep the first ones for drawing."""
        for result in results:
            self._seen += 1
            if self and len(self._results) < MAX_DRAWN_RESULTS:
                self._results.append(result)
            yield result

    def draw(
        self,
        results: Iterable["Drawable"] = (),
        kind: "Kind" = "auto",
        text: Iterable[str] | None = None,
        **context: Any,
    ) -> None:
        """Write what was asked for, of the results kept and of these. `context` is `draw`'s."""
        if not self:
            return
        from stemloom.drawing.picture import rendered

        for _ in self.collect(results):
            pass
        if self._seen > len(self._results):
            messages.warn_of([f"drew the first {len(self._results)} of {self._seen:,} results"])
        max_memory = self._context.params.get("max_memory")
        shown = [_with_a_structure(result, kind, max_memory) for result in self._results]
        if self.plot:
            pictures = [stemloom.draw(result, kind, **context) for result in shown]
            content = rendered(pictures or [_empty_picture()], self._format)
            with open_output(self.plot) as stream:
                stream.write(content)
        if self.report:
            pieces = (piece for result in shown for piece in _as_text(result))
            page = stemloom.report(
                shown,
                title=self._command_line(),
                settings=self._settings(),
                text=_shortened(pieces if text is None else text),
                notes=messages.warnings_so_far(),
                **context,
            )
            write_text(self.report, [page])

    def _command_line(self) -> str:
        """With the options that were given, but for those that only say where things go."""
        words = self._context.command_path.split()
        for parameter, value in self._values():
            source = self._context.get_parameter_source(parameter.name or "")
            if source is click.core.ParameterSource.COMMANDLINE:
                flag = parameter.opts[-1:] if isinstance(parameter, click.Option) else []
                for each in value if isinstance(value, tuple) else [value]:
                    words += flag + [str(each)] * (each is not True)
        return shlex.join(words)

    def _settings(self) -> dict[str, object]:
        return {
            parameter.opts[-1]: ", ".join(value) if isinstance(value, tuple) else value
            for parameter, value in self._values()
        }

    def _values(self) -> Iterator[tuple[click.Parameter, Any]]:
        for parameter in self._context.command.params:
            value = self._context.params.get(parameter.name or "")
            if value not in (None, ()) and parameter.name not in ("output", "server"):
                yield parameter, value


def grouped_hits(
    results: Iterable["Drawable"], rnas: Sequence["stemloom.Rna"]
) -> Iterator["Drawable"]:
    """Local hits between the same two of `rnas` share a picture; any other result is alone.

    Lazy, so that a run without pictures does not load matplotlib.
    """
    from stemloom.drawing.rows import holds

    named = defaultdict(list)
    for rna in rnas:
        named[rna.name].append(rna)
    grouped: list[Drawable] = []
    groups: dict[object, list[stemloom.Alignment]] = {}
    for result in results:
        if not isinstance(result, stemloom.Alignment) or result.mode not in ("local", "motif"):
            grouped.append(result)
            continue
        records = tuple(
            next((id(rna) for rna in named[row.name] if holds(rna, row)), _bases(row))
            for row in result.rows
        )
        if records not in groups:
            grouped.append(groups.setdefault(records, []))
        groups[records].append(result)
    yield from grouped


def _bases(row: "stemloom.Row") -> tuple[str, str]:
    """The key of a row that is not among the records, such as a motif."""
    return row.name, row.sequence.replace(GAP, "")


def _with_a_structure(result: "Drawable", kind: "Kind", max_memory: int | None) -> "Drawable":
    from stemloom.drawing.molecule import check_length

    if isinstance(result, stemloom.Rna) and result.structure is None and result.ensemble is None:
        if kind in ("auto", "structure"):
            check_length(len(result))  # now, since folding so much takes very long
        messages.warn_of([f"record {result.name!r} has no structure, so a predicted one is drawn"])
        return stemloom.fold(result, max_memory=max_memory)
    return result


def _empty_picture() -> "stemloom.Picture":
    from stemloom.drawing.canvas import chart, finished

    axes = chart(3, 0.1)
    axes.set_axis_off()
    return finished(axes, "nothing was found", [])


def _as_text(result: "Drawable") -> Iterable[str]:
    match result:
        case stemloom.Rna():
            return stemloom.format_rnas(
                [stemloom.Rna(result.name, result.sequence, result.structure, result.energy)]
            )
        case stemloom.Matches():
            return stemloom.format_matches([result], "text")
        case stemloom.DistanceMatrix():
            return stemloom.format_matrix(result)
        case stemloom.Tree():
            return [stemloom.format_newick(result)]
        case stemloom.Accuracy():
            return writers("accuracies")["text"].written([result])
        case [stemloom.Family(), *_]:
            return writers("families")["text"].written(result)
    alignments = result if isinstance(result, list) else [result]
    return stemloom.format_alignments(cast("list[stemloom.Alignment]", alignments), "text")


def _shortened(pieces: Iterable[str]) -> str:
    text = ""
    for piece in pieces:
        text += piece
        if len(text) > _MAX_REPORT_CHARACTERS:
            return text[:_MAX_REPORT_CHARACTERS] + "\n[cut short; the command's output is whole]"
    return text
