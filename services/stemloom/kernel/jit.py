"""The one way to make a function a kernel.

A kernel is Python that numba turns into machine code. Running that code needs no numba: it is
looked up in the installed package, then in the cache, and only then compiled.
"""

import logging
import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast, overload

from stemloom.kernel import machine_code
from stemloom.kernel.fingerprint import fingerprint
from stemloom.kernel.processor import processor_level
from stemloom.kernel.signature import Tuple, signature_of

Function = TypeVar("Function", bound=Callable[..., Any])

# Those of every module that has been imported.
KERNELS: list["Kernel"] = []

_log = logging.getLogger(__name__)
_loading = threading.Lock()


@overload
def jit(function: Function, /) -> Function: ...
@overload
def jit(*, inline: bool = ...) -> Callable[[Function], Function]: ...
def jit(function: Any = None, /, *, inline: bool = False) -> Any:
    """Make a function a kernel. It releases the GIL, checks no bounds, and may not allocate.

    Python can call a kernel whose annotations are a signature (see `signature.py`), with
    positional arguments. `inline` is for one case of a recurrence: it becomes part of the kernels
    that call it, whatever the types of its arguments, and Python cannot call it.
    """

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, inline))

    return decorate if function is None else decorate(function)


class Kernel:
    """A function that loads its machine code at its first call."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.function, self.inline = function, inline
        self._run: Callable[[tuple[Any, ...]], Any] | None = None
        update_wrapper(self, function)
        KERNELS.append(self)

    def __call__(self, *arguments: Any) -> Any:
        return (self._run or self.load())(arguments)

    def file_name(self) -> str:
        """The name of the machine code. Any change to what it is made from changes the name."""
        module = self.function.__module__.removeprefix("stemloom.")
        return f"{module}.{self.function.__name__}-{fingerprint(self.function)}"

    def load(self) -> Callable[[tuple[Any, ...]], Any]:
        """Find or compile the machine code, and return the function that runs it."""
        with _loading:
            if self._run is None:
                if self.inline:
                    raise TypeError(f"only kernels can call {self.function.__name__}")
                name, level = self.file_name(), processor_level()
                run = machine_code.find(name, level) or self._compiled(name, level)
                result = signature_of(self.function).result
                is_named = isinstance(result, Tuple) and result.has_names
                self._run = (lambda given: result.named(run(given))) if is_named else run  # type: ignore[union-attr]
            return self._run

    def _compiled(self, name: str, level: str) -> machine_code.Run:
        _log.info("compiling kernels for this machine; later runs start at once")
        from stemloom.kernel.compiler import compile_kernel

        (code,) = compile_kernel(self, [level])
        if not machine_code.keep(name, level, code):
            _log.warning(
                "no folder can keep the compiled kernels; set STEMLOOM_CACHE to one that can"
            )
        return machine_code.find(name, level) or machine_code.load_object(code)
