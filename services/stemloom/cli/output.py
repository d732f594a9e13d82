"""Results to standard output, or to a file that appears whole or not at all."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from stemloom.rna.errors import InputError, OptionError, counted, warn

_partial_files: set[Path] = set()


def write_text(path: str | None, pieces: Iterable[str]) -> None:
    """Write each piece as it comes, in UTF-8. No path, or `-`, is standard output."""
    with open_output(path) as stream:
        for piece in pieces:
            stream.write(piece.encode(errors="backslashreplace"))
            stream.flush()


@contextmanager
def open_output(path: str | None) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once the block has succeeded."""
    try:
        if path is None or path == "-":
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _cannot_be_replaced(path):
            with Path(path).open("ab") as stream:
                yield stream
        else:
            with _replacing(Path(path).resolve()) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{path or 'standard output'}: cannot be written: {error.strerror}"
        ) from None


def check_output_paths(paths: Sequence[str], folder: str | None = None) -> None:
    """Raise unless the paths differ and can be written.

    `folder` will be made with its parents, and may hold the files.
    """
    files = [Path(path).resolve() for path in paths if path not in ("-", os.devnull)]
    if paths.count("-") > 1 or len(set(files)) < len(files):
        raise OptionError("two results would go to the same place; give each its own file")
    to_be_made = [Path(folder).resolve(), *Path(folder).resolve().parents] if folder else []
    for path in paths:
        if path != "-" and not _cannot_be_replaced(path):
            place = Path(path).resolve()
            if place.is_dir():
                raise InputError(f"{path}: cannot be written: it is a folder")
            if place.parent not in to_be_made:
                _check_folder(place.parent, path)
    if folder:
        _check_folder(next(each for each in to_be_made if each.exists()), folder)


def _check_folder(folder: Path, target: str) -> None:
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{target}: cannot be written: {folder} is not a writable folder")


def remove_partial_files() -> None:
    """Remove unfinished output, ahead of an abrupt exit."""
    for partial in list(_partial_files):
        partial.unlink(missing_ok=True)


def _cannot_be_replaced(path: str) -> bool:
    """Devices and pipes are written in place."""
    is_device = path.startswith("/dev/") and not path.startswith("/dev/shm/")
    return is_device or Path(path).is_fifo()


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    partial = target.with_name(f".stemloom-{os.urandom(6).hex()}.part")
    _partial_files.add(partial)
    try:
        with partial.open("xb") as stream:
            if target.exists():
                partial.chmod(target.stat().st_mode)
            yield stream
        partial.replace(target)
    finally:
        _partial_files.discard(partial)
        if partial.exists():
            partial.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None


def warn_of_stale_clusters(folder: Path, written: Iterable[Path]) -> None:
    if stale := sorted(set(folder.glob("cluster_*")).difference(written)):
        warn(
            f"{folder} also holds {counted(len(stale), 'file')} of no cluster of this run, "
            f"first {stale[0].name}; use an empty folder"
        )
