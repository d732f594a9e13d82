"""Compare RNAs by sequence and secondary structure together.

>>> import stemloom
>>> hairpin = stemloom.Rna("hairpin", "GGGAAACCC", "(((...)))")
>>> bulged = stemloom.Rna("bulged", "GGAGAAACCC", "((.(...)))")
>>> stemloom.align(hairpin, bulged).score
23.0
"""

import sys
from types import ModuleType

import lazy_loader

__version__ = "0.1.0"

if sys.platform == "win32":
    raise ImportError("Stemloom runs on Linux and macOS; on Windows, install it inside WSL")

# The names are in __init__.pyi. Each loads on first use, so that `stemloom --help` starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    """Keeps `stemloom.search` the function, which importing the folder `search` would replace."""

    def __setattr__(self, name: str, value: object) -> None:
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
