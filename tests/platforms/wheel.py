"""A wheel, installed where nothing can be compiled or kept, and command lines to run on it."""

import shutil
import sys

from stemloom.alignment.methods import METHODS, methods_of
from stemloom.distance.options import METRICS
from tests.platforms.support import run

QEMU = shutil.which("qemu-x86_64-static")

_ALIGN_INPUTS = {"transfer": "ire.dbn relatives.fa --pairs first", "sankoff": "trna.fa"}
_ALIGN_INPUTS["sankoff-exact"] = "hairpins.dbn --pairs consecutive --band 3"

# Every command that works on files, with every method. They run in docs/examples.
COMMAND_LINES = [
    *(f"fold trna.fa --method {method}" for method in ("mfe", "centroid", "mea")),
    "fold trna.fa --in-loop --max-span 40",
    *(
        f"align {_ALIGN_INPUTS.get(name, 'trna.dbn')} --method {name} --mode {mode}"
        for name, method in METHODS.items()
        for mode in method.modes
    ),
    *(f"align trna.dbn --mode local --locality {each}" for each in ("prefix", "gapped")),
    "align hairpins.dbn --scoring ribosum",
    "align trna.fa --anchors epm",
    "align ire.dbn relatives.fa --pairs first",
    "msa relatives.fa --mode local",
    *(
        f"search ire.dbn ire-targets.fa --shuffles 3 --method {method}"
        for method in methods_of("search")[1:]
    ),
    "scan trna.dbn genome.fa",
    "scan trna.fa genome.fa --rounds 2 --format stockholm",
    *(f"distance trna.dbn --metric {metric}" for metric in ("forest", "tree-edit")),
    *(
        f"distance {'ire.dbn ire.dbn' if metric.is_linear else 'hairpins.dbn'} --metric {name}"
        for name, metric in METRICS.items()
    ),
    "distance hairpins.dbn --format newick",
    *(
        f"epm {file} --select {select}"
        for file in ("trna.dbn", "trna.fa")
        for select in ("chain", "all", "clusters")
    ),
    *(
        f"msa {file} --method {method}"
        for file in ("hairpins.dbn", "families.fa")
        for method in methods_of("msa")[1:]
    ),
    "cluster families.fa",
    "align trna.fa --band 20 --max-span 100",
    "epm trna.fa --band 20 --max-span 100",
    "regions ../../tests/stored/multiple-sankoff.json",
    "evaluate ire.dbn ire.dbn",
    "convert trna.dbn --format ct",
    "draw ire.dbn",
    "forester -f trna.dbn",
    "compile",
]


def emulator(processor):
    """The words to put before a command, to run it on an older x86-64 processor."""
    # Under qemu 7.2, numpy's argsort for AVX2 returns wrong orders. Our kernels still use AVX2.
    numpy_without_avx2 = "-E", "NPY_DISABLE_CPU_FEATURES=X86_V3"
    # That variable, if set, names the real processor.
    return QEMU, "-cpu", processor, *numpy_without_avx2, "-U", "OPENBLAS_CORETYPE"


def install(wheel, folder):
    """Install it in an empty folder. Returns the environment in which Python finds it there.

    The home is empty and read-only, there is no compiler, and numba and llvmlite fail to import.
    """
    site, home = folder / "site", folder / "home"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, wheel)
    for name in ("numba", "llvmlite"):
        (site / f"{name}.py").write_text(f"raise ImportError('{name} is not to be used')\n")
    home.mkdir(0o555)
    unset = dict.fromkeys(["CC", "STEMLOOM_CACHE", "STEMLOOM_PROCESSORS", "XDG_CACHE_HOME"], "")
    # matplotlib keeps its list of fonts there.
    folders = {"PYTHONPATH": site, "HOME": home, "PATH": home, "MPLCONFIGDIR": folder / "fonts"}
    return unset | {name: str(path) for name, path in folders.items()}
