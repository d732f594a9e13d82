"""`--plot` and `--report`: the first results of a run, kept as they pass and drawn at its end."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

import stemloom
from stemloom.cli import messages
from stemloom.cli.output import open_output, write_text
from stemloom.rna.errors import OptionError

if TYPE_CHECKING:
    from stemloom.drawing.kinds import Drawable, Kind

Result = TypeVar("Result", bound="Drawable")

MAX_DRAWN_RESULTS = 20
_MOST_LETTERS_OF_TEXT = 2_000_000


class Gallery:
    """Made before the work starts, so that it does not end at a mistyped path."""

    def __init__(self) -> None:
        self._context = click.get_current_context()
        self.plot, self.report = (self._context.meta.get(name) for name in ("plot", "report"))
        self._results: list[Drawable] = []
        self._seen = 0
        given = [Path(path).resolve() for path in (self.plot, self.report) if path]
        output = Path(self._context.params.get("output") or "-").resolve()
        if len({output, *given}) <= len(given):
            raise OptionError("two results would go to the same place; give each its own file")
        for path in given:
            if not path.parent.is_dir():
                write_text(str(path), [])  # raises the usual error
        self._format = "svg"
        if self.plot:
            self.plot_to(self.plot)

    def plot_to(self, path: str) -> None:
        """Name the picture's file. Standard output takes SVG."""
        from stemloom.drawing.picture import format_of

        self.plot, self._format = path, "svg" if path == "-" else format_of(path)

    def __bool__(self) -> bool:
        """Whether anything is to be drawn."""
        return bool(self.plot or self.report)

    def keeping(self, results: Iterable[Result]) -> Iterator[Result]:
        """The results as they come."""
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

        for _ in self.keeping(results):
            pass
        if self._seen > len(self._results):
            messages.warn_of([f"drew the first {len(self._results)} of {self._seen:,} results"])
        shown = list(map(_with_a_structure, self._results))
        if self.plot:
            pictures = [stemloom.draw(result, kind, **context) for result in shown]
            content = rendered(pictures or [_nothing()], self._format)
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


def grouped_hits(hits: Iterable["stemloom.Alignment"]) -> list[list["stemloom.Alignment"]]:
    """Local hits between the same two RNAs belong in one picture; any other alignment is alone."""
    groups: dict[object, list[stemloom.Alignment]] = {}
    for number, hit in enumerate(hits):
        is_local = hit.mode in ("local", "motif")
        groups.setdefault(tuple(row.name for row in hit.rows) if is_local else number, []).append(
            hit
        )
    return list(groups.values())


def _with_a_structure(result: "Drawable") -> "Drawable":
    if isinstance(result, stemloom.Rna) and result.structure is None and result.ensemble is None:
        messages.warn_of([f"record {result.name!r} has no structure, so a predicted one is drawn"])
        return stemloom.fold(result)
    return result


def _nothing() -> "stemloom.Picture":
    from stemloom.drawing.canvas import chart, finished

    axes = chart(3, 0.1)
    axes.set_axis_off()
    return finished(axes, "nothing was found", [])


def _as_text(result: "Drawable") -> Iterable[str]:
    from stemloom.formats.accuracy_table import format_accuracies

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
            return format_accuracies([result], "text")
    alignments: Sequence[stemloom.Alignment] = result if isinstance(result, list) else [result]
    return stemloom.format_alignments(alignments, "text")


def _shortened(pieces: Iterable[str]) -> str:
    text = ""
    for piece in pieces:
        text += piece
        if len(text) > _MOST_LETTERS_OF_TEXT:
            return text[:_MOST_LETTERS_OF_TEXT] + "\n[cut short; the command's output is whole]"
    return text
