"""The one way to compile a function. Nothing compiles before its first call."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba

from stemloom.kernel.cache import KernelCache
from stemloom.kernel.processor import choose_processor

Function = TypeVar("Function", bound=Callable[..., Any])

choose_processor()


@overload
def jit(function: Function, /) -> Function: ...
@overload
def jit(*, inline: bool = ..., allocates: bool = ...) -> Callable[[Function], Function]: ...
def jit(function: Any = None, /, *, inline: bool = False, allocates: bool = False) -> Any:
    """Compile a kernel that releases the GIL and is cached on disk. Bounds are not checked.

    `inline` is for one case of a recurrence: it melts into its callers, and Python cannot call
    it. Only a kernel that `allocates` may make or return an array; the others count no
    references, which would cost more than their arithmetic.
    """

    def compile_lazily(function: Function) -> Function:
        kernel = numba.njit(
            function,
            nogil=True,
            error_model="numpy",
            forceinline=inline,
            no_cpython_wrapper=inline,
            no_cfunc_wrapper=True,
            _nrt=allocates,
        )
        if not inline:
            kernel._cache = KernelCache(function)
        return cast(Function, kernel)

    return compile_lazily if function is None else compile_lazily(function)
