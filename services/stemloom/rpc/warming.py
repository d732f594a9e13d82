"""What a service loads before it takes calls, so that no call waits for an import or a kernel."""

from collections.abc import Iterable

# The folders whose kernels each service runs.
_FOLDERS = {
    "folding": ("folding",),
    "epm": ("folding", "epm"),
    "alignment": ("folding", "epm", "alignment", "distance", "search"),
    "multiple": ("folding", "alignment/forest", "alignment/sankoff", "multiple"),
}


def load_kernels(services: Iterable[str], threads: int = 1) -> None:
    """Load, or else compile, every kernel of these services."""
    from stemloom.kernel.build import load_all

    load_all({folder for service in services for folder in _FOLDERS[service]}, threads)


def warm_up(services: Iterable[str]) -> None:
    """Load the kernels, and ViennaRNA and its parameters by folding once."""
    from stemloom import FoldOptions, Rna, fold

    load_kernels(services)
    fold(Rna("hairpin", "GGGGAAACCCC"), FoldOptions(ensemble=True))
