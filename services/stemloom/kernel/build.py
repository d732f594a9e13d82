"""All kernels at once: for the cache, or as the libraries that a wheel carries.

`python -m stemloom.kernel.build FOLDER` writes those, for every level of processor.
"""

import ctypes
import multiprocessing
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from stemloom.kernel import machine_code
from stemloom.kernel.jit import KERNELS, Kernel
from stemloom.kernel.processor import LEVELS, processor_level
from stemloom.kernel.signature import signature_of
from stemloom.rna.limits import thread_count

_PACKAGE = Path(__file__).parent.parent


def modules_in(folders: Iterable[str]) -> dict[str, Path]:
    """The modules in these folders of the package, by name."""
    paths = sorted({path for name in folders for path in (_PACKAGE / name).rglob("[!_]*.py")})
    return {
        ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts): path for path in paths
    }


def modules_with_kernels(folders: Iterable[str] = ("",)) -> Iterator[str]:
    """Those in these folders of the package."""
    for module, path in modules_in(folders).items():
        if "\n@jit\n" in path.read_text("utf-8"):
            yield module


def kernels_of(module: str) -> Iterator[Kernel]:
    """The kernels of a module that Python can call."""
    import_module(module)
    for kernel in list(KERNELS):
        if kernel.function.__module__ == module and not kernel.inline:
            with suppress(TypeError):  # one that takes pointers or lanes serves other kernels alone
                signature_of(kernel.function)
                yield kernel


def load_all(folders: Iterable[str], threads: int = 1) -> None:
    """Load the kernels in these folders, and compile those that are nowhere to be found."""
    modules, level = list(modules_with_kernels(folders)), processor_level()
    if threads > 1:
        missing = [
            module
            for module in modules
            if not all(machine_code.find(each.file_name(), level) for each in kernels_of(module))
        ]
        _in_processes(_load, missing, threads)
    for module in modules:
        _load(module)


def build_libraries(target: Path) -> None:
    """Write every kernel for every level, as `machine_code.BUILT` holds them."""
    _in_processes(partial(_build, target), list(modules_with_kernels()), thread_count(None))


def _load(module: str) -> None:
    for kernel in kernels_of(module):
        kernel.load()


def _build(target: Path, module: str) -> None:
    from stemloom.kernel.compiler import compile_kernel

    for kernel in kernels_of(module):
        for level, code in zip(LEVELS, compile_kernel(kernel, LEVELS), strict=True):
            if not (library := machine_code.linked(code)):
                raise OSError("found no linker that works; install a C compiler, or set CC")
            path = machine_code.path_of(target, kernel.file_name(), level, ".so")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(library)
            ctypes.PyDLL(str(path.absolute()))  # raises if it needs a symbol that Python lacks


def _in_processes(work: Callable[[str], None], modules: list[str], threads: int) -> None:
    """numba compiles in one thread at a time."""
    with ProcessPoolExecutor(min(threads, 8), multiprocessing.get_context("spawn")) as pool:
        list(pool.map(work, modules))


if __name__ == "__main__":
    build_libraries(Path(sys.argv[1]))
