"""Compiled kernels on disk: where they are kept, and how they are loaded.

A kernel is an object file, which LLVM can load. Where there is a linker it becomes a shared
library too, which loads without LLVM's 40 MB. Wheels carry the libraries alone.
"""

import ctypes
import os
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from stemloom.kernel.fingerprint import COMPILER_SOURCE, compiler_source

Run = Callable[[tuple[Any, ...]], Any]

# The one symbol of each file. It takes the type of arrays and the tuple of arguments.
ENTRY = "stemloom_entry"
BUILT = Path(__file__).with_name("built")

_ENTRY_TYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)
# Symbols of Python and of libm are found in the running process.
_LINK_FLAGS = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-nostdlib", "-s"]
_engines: list[Any] = []  # each owns the memory of a loaded object file


def cache_folders() -> list[Path]:
    """Where compiled kernels are looked for, in order. The first writable one takes new ones."""
    if listed := os.environ.get("STEMLOOM_CACHE"):
        return [Path(folder) for folder in listed.split(os.pathsep) if folder]
    with suppress(RuntimeError):  # a container's arbitrary user may have no home
        return [Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stemloom"]
    return []


def path_of(folder: Path, name: str, level: str, suffix: str) -> Path:
    return folder / f"{platform.machine()}-{level}" / f"{name}{suffix}"


def find(name: str, level: str) -> Run | None:
    """The kernel of that name from the package or a cache, if one has it."""
    for folder in (BUILT, *cache_folders()):
        # A folder may also forbid running what is in it.
        with suppress(OSError, AttributeError):
            library = ctypes.PyDLL(str(path_of(folder, name, level, ".so").absolute()))
            return partial(_ENTRY_TYPE((ENTRY, library)), np.ndarray)
        with suppress(OSError):
            if code := _checked(path_of(folder, name, level, ".o").read_bytes()):
                return load_object(code)
    return None


def load_object(code: bytes) -> Run:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return partial(_ENTRY_TYPE(engine.get_function_address(ENTRY)), np.ndarray)


def keep(name: str, level: str, code: bytes) -> bool:
    """Put an object file in the cache. Returns whether a folder could take it."""
    if compiler_source() != COMPILER_SOURCE:  # the name stands for the compiler as it was
        return True
    for folder in cache_folders():
        with suppress(OSError):
            _write_whole(path_of(folder, name, level, ".o"), code + _checksum(code))
            if library := linked(code):
                _write_whole(path_of(folder, name, level, ".so"), library)
            return True
    return False


def linked(code: bytes) -> bytes | None:
    """An object file as a shared library, if `$CC` or `cc` can link it."""
    import shlex
    import subprocess
    import tempfile

    linker = shlex.split(os.environ.get("CC") or "cc")
    with suppress(OSError, subprocess.CalledProcessError), tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "kernel.o").write_bytes(code)
        command = [*linker, "-shared", *_LINK_FLAGS, "-o", "kernel.so", "kernel.o"]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        return Path(scratch, "kernel.so").read_bytes()
    return None


def _checksum(code: bytes) -> bytes:
    import zlib

    return zlib.crc32(code).to_bytes(4)


def _checked(stored: bytes) -> bytes | None:
    """The object file, unless it is damaged: LLVM would abort on that."""
    return stored[:-4] if _checksum(stored[:-4]) == stored[-4:] else None


def _write_whole(path: Path, content: bytes) -> None:
    import tempfile

    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).chmod(0o644)
    Path(draft.name).replace(path)
