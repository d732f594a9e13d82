"""From a path to text: the one place that reads input."""

import os
import sys
from pathlib import Path

from stemloom.rna.errors import InputError

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"


def source_name(path: PathLike) -> str:
    """How messages call an input."""
    return "standard input" if path == STANDARD_INPUT else os.fspath(path)


def read_text(path: PathLike) -> str:
    """The text of a file, or of standard input for `-`."""
    try:
        content = sys.stdin.buffer.read() if path == STANDARD_INPUT else Path(path).read_bytes()
        return content.decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"{source_name(path)}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{source_name(path)}: not UTF-8 text; save it as UTF-8") from None
