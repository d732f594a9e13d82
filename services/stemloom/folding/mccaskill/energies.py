"""The free energies of a parameter set, parsed from the parameter file inside ViennaRNA.

ViennaRNA's own loader writes to globals that every user of the `RNA` module shares. The text of a
file is constant, so reading it neither disturbs those users nor depends on them.
"""

import re
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

ZERO_CELSIUS = 273.15
_MEASURED_AT = 37.0
_COMMENT = re.compile(r"/\*.*\*/")
_EXTENSION = "RNA._RNA"
# The coefficient of ln(size) in the energy of a loop of over 30 bases, the same in every set.
_LONG_LOOP_COEFFICIENT = 107.856


class FreeEnergies:
    """One parameter set at a temperature in degrees Celsius. Energies are in 0.01 kcal/mol."""

    def __init__(self, parameters: str, temperature: float) -> None:
        text = getattr(_viennarna_extension().cvar, f"parameter_set_rna_{parameters}")
        sections = (section.partition("\n") for section in text.split("#"))
        self._sections = {name.strip(): body for name, _, body in sections}
        self._kelvin_ratio = (temperature + ZERO_CELSIUS) / (_MEASURED_AT + ZERO_CELSIUS)

        multiloop, ninio, misc = map(self._numbers, ("ML_params", "NINIO", "Misc"))
        self.multi_base, self.multi_closing, self.multi_stem = self._rescaled(
            multiloop[::2], multiloop[1::2]
        )
        self.asymmetry, self.max_asymmetry = self._rescaled(ninio[0], ninio[1]), ninio[2]
        self.terminal_au = self._rescaled(misc[2], misc[3])
        self.long_loop_coefficient = _LONG_LOOP_COEFFICIENT * self._kelvin_ratio

    def table(self, name: str, *shape: int) -> NDArray[np.float64]:
        """A section of the file. Pair types start at 1 there, so index 0 is C-G."""
        energies = self._table(name, shape)
        if self._kelvin_ratio == 1:
            return energies
        return np.asarray(self._rescaled(energies, self._table(f"{name}_enthalpies", shape)))

    def special_hairpins(self) -> dict[str, float]:
        """The whole energy of each tri-, tetra- and hexaloop, by its bases and closing pair."""
        sections = (self._sections[name] for name in ("Triloops", "Tetraloops", "Hexaloops"))
        words = _COMMENT.sub("", " ".join(sections)).split()
        return {
            loop: self._rescaled(float(energy), float(enthalpy))
            for loop, energy, enthalpy in zip(words[::3], words[1::3], words[2::3], strict=True)
        }

    def _table(self, name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
        values = self._numbers(name).reshape(shape)
        if name.startswith("int22"):
            # The file leaves out N, for which ViennaRNA takes the worst of the four bases.
            for axis in range(2, values.ndim):
                values = np.concatenate([values.max(axis, keepdims=True), values], axis)
        return values

    def _numbers(self, name: str) -> NDArray[np.float64]:
        text = _COMMENT.sub("", self._sections[name]).replace("INF", "10000000")
        text = text.replace("-1i40", "-140")  # a misprint in ViennaRNA 2.7's copy of Turner 2004
        # Integers parse several times faster.
        return np.fromstring(text, float if "." in text else int, sep=" ").astype(float)

    def _rescaled(self, energy: Any, enthalpy: Any) -> Any:
        return enthalpy - (enthalpy - energy) * self._kelvin_ratio


def _viennarna_extension() -> Any:
    """ViennaRNA's compiled module alone: `import RNA` takes three times as long."""
    if _EXTENSION not in sys.modules:
        package = find_spec("RNA")
        spec = package and PathFinder.find_spec(_EXTENSION, package.submodule_search_locations)
        if not (spec and spec.loader):
            raise ModuleNotFoundError("No module named 'RNA'; install ViennaRNA", name="RNA")
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules.setdefault(_EXTENSION, module)
    return sys.modules[_EXTENSION]
