"""From a kernel to object code. numba writes LLVM IR once; LLVM optimises it for each level."""

import inspect
from collections.abc import Sequence
from functools import cache
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock

from stemloom.kernel.entry import entry_module, numba_type
from stemloom.kernel.jit import KERNELS, Kernel
from stemloom.kernel.lowering import implement
from stemloom.kernel.machine_code import ENTRY
from stemloom.kernel.signature import signature_of

_TYPING, _TARGET = registry.cpu_target.typing_context, registry.cpu_target.target_context


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """IR that numba only links. Left alone, it would optimise and load every inlined case."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def compile_kernel(kernel: Kernel, levels: Sequence[str]) -> list[bytes]:
    """Position-independent object code for each level of processor."""
    signature = signature_of(kernel.function)
    with global_compiler_lock:
        for each in KERNELS:
            _make_callable(each)
        typed = _typed(kernel, tuple(map(numba_type, signature.parameters.items.values())))
        library = _Unoptimised(_TARGET.codegen(), ENTRY)
        library.add_linking_library(typed.library)
        library.add_ir_module(entry_module(library, typed, signature, kernel.function.__name__))
        library.finalize()
        return [_object_code(library._final_module.clone(), level) for level in levels]


@cache
def _typed(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
    """numba's result for a kernel with these types of arguments."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    # Counting references would cost more than a kernel's arithmetic.
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", kernel.inline
    library = _Unoptimised(_TARGET.codegen(), kernel.function.__name__)
    return compiler.compile_extra(
        _TYPING, _TARGET, kernel.function, arguments, None, flags, {}, library
    )


@cache
def _make_callable(kernel: Kernel) -> None:
    """Let other kernels call this one."""
    own = inspect.signature(kernel.function)

    def call(_: Any, *arguments: Any, **named: Any) -> Any:
        typed = _typed(kernel, own.bind(*arguments, **named).args)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([typed.library])
            return context.call_internal(builder, typed.fndesc, signature, values)

        return typed.signature, generate

    first = inspect.Parameter("_context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    call.__signature__ = own.replace(parameters=[first, *own.parameters.values()])  # type: ignore[attr-defined]
    call.__name__ = kernel.function.__name__
    implement(kernel)(call)


def _object_code(module: Any, level: str) -> bytes:
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu="" if level == "generic" else level, opt=3, reloc="pic", codemodel="small"
    )
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    needed = [each.name for each in module.functions if each.is_declaration]
    if of_numba := [name for name in needed if name.lower().startswith(("nrt_", "numba"))]:
        raise TypeError(f"a kernel may not allocate or raise, but this needs {of_numba[0]}")
    code: bytes = machine.emit_object(module)
    return code
