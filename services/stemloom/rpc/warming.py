"""What a service loads before it takes calls, so that no call waits for an import or a kernel."""

from collections.abc import Collection, Iterable
from importlib import import_module

# The folders whose code each service runs. A scan aligns its hits between rounds.
_FOLDERS = {
    "folding": ("folding",),
    "epm": ("folding", "epm"),
    "alignment": ("folding", "epm", "alignment", "multiple", "distance", "search"),
    "multiple": ("folding", "epm", "alignment", "multiple"),
}
# What this code, or numpy for it, imports only when a job needs it.
_LIBRARIES = {
    "folding": ("numpy.ma",),
    "epm": ("numpy.ma",),
    "alignment": ("numpy.ma", "importlib.readers", "scipy.cluster.hierarchy", "rustworkx"),
    "multiple": ("numpy.ma", "importlib.readers", "scipy.cluster.hierarchy", "rustworkx"),
}


def load_kernels(services: Iterable[str], threads: int = 1) -> None:
    """Load, or else compile, every kernel of these services."""
    from stemloom.kernel.build import load_all

    load_all({folder for service in services for folder in _FOLDERS[service]}, threads)


def warm_up(services: Collection[str]) -> None:
    """Load modules and kernels, and ViennaRNA and its parameters by folding once."""
    from stemloom import FoldOptions, Rna, fold
    from stemloom.kernel.build import modules_in

    for service in services:
        modules = modules_in(["rna", *_FOLDERS[service]])
        for module in (f"stemloom.rpc.handlers.{service}", *modules, *_LIBRARIES[service]):
            import_module(module)
    load_kernels(services)
    fold(Rna("hairpin", "GGGGAAACCCC"), FoldOptions(ensemble=True))
