"""Other parameter sets, circles, quadruplexes and probing data, against ViennaRNA used directly."""

import math
import subprocess
import sys
from dataclasses import replace

import pytest
import RNA

import stemloom
from stemloom import Alignment, FoldOptions, OptionError, Reactivity, Rna, Row, fold
from stemloom.folding.vienna.tasks import is_before_2_8

HAIRPIN = Rna("a", "GGGCAUCCGAAAGGAUGCCCAU")
QUADRUPLEX = Rna("q", "AGGGAGGGAGGGAGGGAAGCGCAAAAGCGC")
# The middle pairs with either end; the left helix is a little stronger.
SWITCH = Rna("switch", "GCCACCAAAAGGUGGCAAAAGCCACU")


def reactive(positions, value=2.0):
    return tuple(Reactivity(position, value) for position in positions)


@pytest.mark.parametrize(
    ("parameters", "loader"),
    [
        ("dna", "DNA_Mathews2004"),
        ("dna1999", "DNA_Mathews1999"),
        ("turner1999", "RNA_Turner1999"),
        ("andronescu2007", "RNA_Andronescu2007"),
        ("langdon2018", "RNA_Langdon2018"),
    ],
)
def test_a_parameter_set_holds_for_its_own_fold_alone(parameters, loader):
    usual = fold(HAIRPIN)
    program = f"import RNA; RNA.params_load_{loader}(); print(RNA.fold({HAIRPIN.sequence!r})[1])"
    expected = float(subprocess.check_output([sys.executable, "-c", program]))
    for method in "mfe", "centroid":
        energy = fold(HAIRPIN, FoldOptions(method, parameters=parameters)).energy
        assert energy == pytest.approx(expected, abs=0.005) != usual.energy
    assert fold(HAIRPIN) == usual


@pytest.mark.parametrize("more", [{}, {"method": "mea"}, {"suboptimal": 1}, {"samples": 3}])
def test_a_circle(more):
    rna = Rna("circle", "AAAGGGCAUCCGAAAGGAUGCCCAUA")
    if "suboptimal" in more and is_before_2_8():
        with pytest.raises(stemloom.OptionError, match=r"need ViennaRNA 2\.8"):
            fold(rna, FoldOptions(circular=True, **more))
        return
    compound = RNA.fold_compound(rna.sequence, RNA.md(circ=1))
    [folded] = stemloom.fold_many([rna], FoldOptions(circular=True, ensemble=True, **more))
    for each in folded:
        assert each.energy == pytest.approx(compound.eval_structure(each.structure), abs=0.005)
    assert folded[0].energy > fold(rna).energy
    assert max(pair.probability for pair in folded[0].ensemble.pairs) > 0.9


def test_a_quadruplex(cli, write, server):
    options = FoldOptions(quadruplexes=True)
    folded = fold(QUADRUPLEX, options)
    assert folded.quadruplex == (2, 3, 4, 6, 7, 8, 10, 11, 12, 14, 15, 16)
    expected = RNA.fold_compound(QUADRUPLEX.sequence, RNA.md(gquad=1)).mfe()[1]
    assert folded.energy == pytest.approx(expected, abs=0.005)
    assert fold(folded).quadruplex == ()
    assert is_before_2_8() or fold(QUADRUPLEX, replace(options, suboptimal=2)) == folded
    assert ".+++.+++.+++.+++.." in cli("fold", write(QUADRUPLEX.sequence), "--quadruplexes").out
    with stemloom.Client(server) as client:
        for each in options, FoldOptions(parameters="dna", circular=True):
            assert client.fold(QUADRUPLEX, each) == fold(QUADRUPLEX, each)
    with pytest.raises(OptionError, match="quadruplexes"):
        replace(options, ensemble=True)


def test_dms_has_its_own_parameters_and_counts_at_a_and_c():
    everywhere = reactive(range(1, len(HAIRPIN) + 1), 0.1)
    at_a_and_c = tuple(x for x in everywhere if HAIRPIN.sequence[x.position - 1] in "AC")
    like_shape = FoldOptions(shape_slope=2.4, shape_intercept=-0.2)
    expected = fold(replace(HAIRPIN, reactivities=at_a_and_c), like_shape).energy
    assert fold(replace(HAIRPIN, dms=everywhere)).energy == expected != fold(HAIRPIN).energy


@pytest.mark.parametrize("field", ["reactivities", "dms"])
def test_one_probed_row_guides_the_consensus(field):
    rows = [Row(name, "--" + SWITCH.sequence, "", 1, len(SWITCH)) for name in "abc"]
    rows[1] = Row("b", "AA" + SWITCH.sequence, "", 1, len(SWITCH) + 2)
    assert stemloom.fold_alignment(Alignment(tuple(rows))).consensus_structure[2:8] == "(" * 6
    rows[2] = replace(rows[2], **{field: reactive(range(1, 7))})
    guided = stemloom.fold_alignment(Alignment(tuple(rows)))
    assert guided.consensus_structure[2:8] == "." * 6
    assert guided.consensus_structure.count("(") >= 5


def test_dms_guides_a_multiple_alignment():
    probed = replace(SWITCH, dms=reactive(range(2, 7)))
    plain, guided = (stemloom.align_multiple([rna] * 3)[0] for rna in (SWITCH, probed))
    assert (plain.consensus_structure[2], guided.consensus_structure[2]) == ("(", ".")


def test_the_table_by_base(cli, write):
    status, out, err = cli("fold", write(f">s\n{SWITCH.sequence}\n"), "--format", "bases")
    rows = [line.split("\t") for line in out.splitlines()[1:]]
    compound = RNA.fold_compound(SWITCH.sequence)
    compound.pf()
    assert (status, err, rows[0][:4]) == (0, "", ["s", "1", "G", "16"])
    entropies = [float(row[5]) for row in rows]
    assert entropies == pytest.approx(compound.positional_entropy()[1:], abs=0.01)
    assert math.isclose(float(rows[0][4]), sum(compound.bpp()[1]), abs_tol=0.001)


@pytest.mark.parametrize(
    "flag", ["gamma", "seed", "max-structures", "min-probability", "shape-slope", "dms-intercept"]
)
def test_an_option_without_effect_is_warned_of(cli, write, flag):
    value = 0.5 if flag in ("gamma", "min-probability") else 1
    status, _, err = cli("fold", write(HAIRPIN.sequence), f"--{flag}", value)
    assert status == 0
    assert f"{flag.replace('-', '_')} has no effect" in err
