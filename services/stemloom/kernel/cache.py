"""Compiled kernels on disk.

numba's own cache raises when no folder is writable, ignores a read-only one, and misses edits
to a callee in another file. This one names each entry by all that it was compiled from, reads
wherever it can and writes if it can.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

_log = logging.getLogger(__name__)
_IMPORT = re.compile(rb"^from (\w+)((?:\.\w+)*) import ([\w, ]*)", re.MULTILINE)


def cache_folders() -> list[Path]:
    """Where kernels are looked for, in order. The first that is writable takes new ones."""
    if listed := os.environ.get("STEMLOOM_CACHE"):
        return [Path(folder) for folder in listed.split(os.pathsep) if folder]
    with suppress(RuntimeError):  # a container's arbitrary user may have no home
        return [Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stemloom"]
    return []


class KernelCache:
    """What a numba dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Running needs only the runtime; refreshing the whole context would double start-up.
        rtsys.initialize(context)
        entry = self._entry(signature, context.codegen())
        for folder in cache_folders():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return CompileResult._rebuild(context, *pickle.loads((folder / entry).read_bytes()))
        _log.info("compiling kernels for this machine; later runs start at once")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise RuntimeError(f"{self._name} reads a large global array; pass it as an argument")
        entry = self._entry(signature, compiled.codegen)
        for folder in cache_folders():
            with suppress(OSError):
                _write_whole(folder / entry, serialize.dumps(compiled._reduce()))
                return
        _log.warning("no folder can keep the compiled kernels; set STEMLOOM_CACHE to one that can")

    def flush(self) -> None:
        """Entries never go stale: other source gives another name."""

    def _entry(self, signature: Any, codegen: Any) -> str:
        arguments = tuple(getattr(signature, "args", signature))
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        made_from = arguments, codegen.magic_tuple(), tools, numba.config.BOUNDSCHECK
        digest = hashlib.sha256(repr(made_from).encode() + _source_digest(self._module))
        return f"{self._name}-{digest.hexdigest()[:24]}.kernel"


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content)
    Path(draft.name).chmod(0o644)
    Path(draft.name).replace(path)


@cache
def _source_digest(module: str) -> bytes:
    """A hash of a module and of all that it imports from its own package, however indirectly."""
    package = module.partition(".")[0]
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = getattr(sys.modules.get(name), "__file__", None)
        if path and name not in sources:
            sources[name] = Path(path).read_bytes()
            for root, rest, members in _IMPORT.findall(sources[name]):
                if root.decode() == package:
                    parent = (root + rest).decode()
                    waiting += [
                        parent,
                        *(f"{parent}.{m}" for m in re.findall(r"\w+", members.decode())),
                    ]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).digest()
