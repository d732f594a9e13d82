"""Which alignment method takes which input and options.

`auto`, the checks of the options and the table in docs/methods.md all read `METHODS`.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from stemloom.rna.molecule import Rna

Mode = Literal["global", "local", "motif", "free-ends"]
Locality = Literal["closed", "prefix", "gapped"]
InputKind = Literal["structures", "some structures", "sequences", "ensembles", "anchors"]


class Method(NamedTuple):
    """A new method needs a folder, a row below and, to be served, a name in choices.proto."""

    name: str  # as in the literature
    # Imported when the method is first used. It has `align_pair(records, a, b, options)`, or else
    # `align_batch(records, pairs, options)`, which yields runs of the pairs' hits.
    module: str
    commands: tuple[str, ...]
    modes: tuple[Mode, ...]
    localities: tuple[Locality, ...] = ("closed",)
    # The kinds of scoring that it uses. With none, its weights are fitted.
    scorings: tuple[str, ...] = ("similarity", "distance")
    options: tuple[Literal["suboptimal", "anchors", "band", "max_span"], ...] = ("suboptimal",)
    default_for: tuple[InputKind, ...] = ()
    needs_one_structure: bool = False


_SUBFOREST_MODES: tuple[Mode, ...] = ("global", "local", "motif")

# Where the default for an input lacks an option, `auto` takes the first here that has it. Of two
# defaults it takes the fitted one, unless a scoring is given.
METHODS = {
    "transfer": Method(
        "structure inference",
        "stemloom.alignment.transfer.align",
        commands=("align",),
        modes=_SUBFOREST_MODES,
        default_for=("some structures",),
        needs_one_structure=True,
    ),
    "forest": Method(
        "forest alignment",
        "stemloom.alignment.forest.align",
        commands=("align", "msa", "search"),
        modes=_SUBFOREST_MODES,
        localities=("closed", "prefix", "gapped"),
        default_for=("structures",),
    ),
    "arcs": Method(
        "alignment of arc-annotated sequences",
        "stemloom.alignment.forest.align",
        commands=("align", "search"),
        modes=_SUBFOREST_MODES,
        localities=("closed", "prefix"),
    ),
    "sankoff": Method(
        "simultaneous alignment and folding, sparse and fitted",
        "stemloom.alignment.sankoff.align",
        commands=("align", "msa"),
        modes=(*_SUBFOREST_MODES, "free-ends"),
        scorings=(),
        options=("anchors", "band", "max_span"),
        default_for=("sequences", "some structures", "ensembles", "anchors"),
    ),
    "sankoff-exact": Method(
        "Sankoff's algorithm",
        "stemloom.alignment.sankoff.exact.align",
        commands=("align",),
        modes=("global",),
        scorings=("distance",),
        options=("anchors", "band"),
    ),
}


def methods_of(command: str) -> tuple[str, ...]:
    """The choices of a command's `--method`."""
    return "auto", *sorted(name for name, row in METHODS.items() if command in row.commands)


def automatic_method(
    names: Sequence[str], rnas: Sequence[Rna], hold_anchors: bool = True, has_scoring: bool = False
) -> str:
    """The method that `auto` stands for, among those that take the options.

    >>> known, plain = Rna("known", "GAAAC", "(...)"), Rna("plain", "GAAAC")
    >>> automatic_method(["forest", "sankoff"], [known, known])
    'forest'
    >>> automatic_method(["transfer", "forest"], [plain, plain])
    'forest'
    """
    structures = sum(rna.structure is not None for rna in rnas)
    usable = [name for name in names if structures == 1 or not METHODS[name].needs_one_structure]
    kind: InputKind = "some structures" if structures else "sequences"
    if hold_anchors and are_anchored(rnas):
        kind = "anchors"
    elif any(rna.ensemble for rna in rnas):  # a structure beside an ensemble is only a prediction
        kind = "ensembles"
    elif structures == len(rnas):
        kind = "structures"
    defaults = [name for name in usable if kind in METHODS[name].default_for] or usable[:1]
    return max(defaults, key=lambda name: bool(METHODS[name].scorings) == has_scoring)


def are_anchored(rnas: Sequence[Rna]) -> bool:
    """Whether at least two records carry anchors."""
    return sum(bool(rna.anchors) for rna in rnas) > 1
