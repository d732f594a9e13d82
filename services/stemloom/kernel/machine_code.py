"""Compiled kernels on disk: where they are kept, and how they are loaded.

A kernel is an object file, which LLVM can load. Where there is a linker it becomes a shared
library too, which loads without LLVM's 40 MB. Wheels carry the libraries alone.
"""

import ctypes
import os
import platform
import sys
import zlib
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
    if run := _load_library(path_of(BUILT, name, level, ".so")):
        return run
    for folder in cache_folders():
        library = path_of(folder, name, level, ".so")
        if _read_checked(library) and (run := _load_library(library)):
            return run
        if code := _read_checked(path_of(folder, name, level, ".o")):
            with suppress(OSError):
                if library.exists() and not _read_checked(library):
                    _keep_library(library, code)
            return load_object(code)
    return None


def _load_library(path: Path) -> Run | None:
    """None if it is not there, or if its folder forbids running what is in it."""
    with suppress(OSError, AttributeError):
        return partial(_ENTRY_TYPE((ENTRY, ctypes.PyDLL(str(path.absolute())))), np.ndarray)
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
            _write_checked(path_of(folder, name, level, ".o"), code)
            _keep_library(path_of(folder, name, level, ".so"), code)
            return True
    return False


def _keep_library(path: Path, code: bytes) -> None:
    if library := linked(code):
        _write_checked(path, library)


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


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _read_checked(path: Path) -> bytes | None:
    """A file of the cache, unless it is missing or damaged: loading that could end the process."""
    with suppress(OSError):
        stored = path.read_bytes()
        if _checksum(stored[:-4]) == stored[-4:]:
            return stored[:-4]
    return None


def _write_checked(path: Path, content: bytes) -> None:
    """Write a file, followed by its checksum. It appears whole or not at all."""
    import tempfile

    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content + _checksum(content))
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).chmod(0o644)
    Path(draft.name).replace(path)
