"""Warnings, notes and errors, on standard error."""

import logging
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from stemloom.formats.common.names import printable
from stemloom.rna.errors import StemloomWarning
from stemloom.rna.molecule import Rna
from stemloom.rna.unused import unused_anchors, unused_beside_structures

Result = TypeVar("Result")

_MOST_WARNINGS_KEPT = 50

_log = logging.getLogger("stemloom")
_warned: dict[str, None] = {}


class _OncePerMessage(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        text = ("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if text not in self._said:
            self._said.add(text)
            say(text)


def say(text: str) -> None:
    """One line, whatever `--quiet` says."""
    print(f"stemloom: {printable(text)}", file=sys.stderr, flush=True)


def note(text: str) -> None:
    """One line, unless `--quiet` was given."""
    _log.info(text)


def warn_of(texts: Iterable[str]) -> None:
    """Show warnings, each once a run."""
    for text in texts:
        _log.warning(text)
        if len(_warned) < _MOST_WARNINGS_KEPT:
            _warned[text] = None


def with_warnings(results: Iterable[Result]) -> Iterator[Result]:
    """The results as they come, their `warnings` shown on the way."""
    for result in results:
        warn_of(getattr(result, "warnings", ()))
        yield result


def warn_of_unused(rnas: Sequence[Rna], command: str, folds_anew: bool = False) -> None:
    """For a command that holds no anchors, and compares given structures unless `folds_anew`."""
    warn_of(unused_anchors(rnas, command))
    warn_of(() if folds_anew else unused_beside_structures(rnas, command))


def warnings_so_far() -> list[str]:
    """Those of this run, also where `--quiet` kept them from the terminal."""
    return list(_warned)


def keep_quiet() -> None:
    """From now on, show errors alone."""
    _log.setLevel(logging.ERROR)


def is_quiet() -> bool:
    return not _log.isEnabledFor(logging.INFO)


@contextmanager
def to_standard_error() -> Iterator[None]:
    """Show the library's warnings and notes during a block."""
    handler, level = _OncePerMessage(), _log.level
    _warned.clear()
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", StemloomWarning)
            warnings.showwarning = lambda message, *_, **__: warn_of([str(message)])
            yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level)
