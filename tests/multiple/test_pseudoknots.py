import json
import random
import re
from dataclasses import replace

import pytest

from stemloom import (
    Alignment,
    FoldOptions,
    MsaOptions,
    OptionError,
    Rna,
    Row,
    align_multiple,
    evaluate,
    fold,
    fold_alignment,
    read_alignments,
)
from stemloom.multiple.consensus.pseudoknots import with_pseudoknots
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.structure import crossing_pairs, parse_pairs
from tests.fitting.rfam import families, ungapped

KNOT = "..(((((((..[[[[[[...)))))))........]]]]]].."
HAIRPIN = KNOT.replace("[", ".").replace("]", ".")
TWO_HAIRPINS = "..(((((((......)))))))...(((((((......))))))).."
FLAG = MsaOptions(pseudoknots=True)


def relatives(structure, count=12):
    """Sequences whose pairs covary, and whose loops are of A."""
    rng = random.Random(1)
    ancestor = {pair: rng.choice(["GC", "CG"]) for pair in parse_pairs(structure)}
    rnas = []
    for number in range(count):
        bases = ["A"] * len(structure)
        for (i, j), kind in ancestor.items():
            bases[i], bases[j] = rng.choice([kind] * 8 + ["GC", "CG", "AU", "UA"])
        rnas.append(Rna(f"row_{number}", "".join(bases)))
    return rnas


def alignment_of(rnas, consensus=""):
    rows = (Row(rna.name, rna.sequence, rna.structure or "", 1, len(rna)) for rna in rnas)
    return Alignment(tuple(rows), consensus)


def known(rnas, structure):
    return [replace(rna, structure=structure) for rna in rnas]


def pairs(structure):
    return set(parse_pairs(structure.replace("-", ".")))


def fasta(rnas):
    return "".join(f">{rna.name}\n{rna.sequence}\n" for rna in rnas)


def test_the_flag_adds_the_crossing_helix_and_keeps_the_columns():
    [nested], [knotted] = (align_multiple(relatives(KNOT), each) for each in (None, FLAG))
    assert not crossing_pairs(pairs(nested.consensus_structure))
    assert pairs(knotted.consensus_structure) == pairs(KNOT)
    assert [row.sequence for row in knotted.rows] == [row.sequence for row in nested.rows]
    assert all(pairs(row.structure) == pairs(KNOT) for row in knotted.rows)
    assert {(x.i - 1, x.j - 1) for x in knotted.consensus.pairs} == pairs(KNOT)


def test_a_family_without_a_pseudoknot_gets_none():
    rnas = relatives(TWO_HAIRPINS)
    assert align_multiple(rnas, FLAG) == align_multiple(rnas)


def test_a_row_gets_only_the_pairs_that_it_can_form():
    *rnas, last = relatives(KNOT)
    broken = replace(
        last, sequence=last.sequence[:13] + "A" + last.sequence[14:38] + "A" + last.sequence[39:]
    )
    [found] = align_multiple([*rnas, broken], FLAG)
    assert pairs(found.consensus_structure) - pairs(found.rows[-1].structure) == {(13, 38)}


def test_a_pair_of_one_row_alone_gives_way_to_a_helix_that_crosses_it():
    rnas = relatives(KNOT)
    own = replace(rnas[0], structure=HAIRPIN[:30] + "(" + HAIRPIN[31:-1] + ")")
    nested = alignment_of([own, *known(rnas[1:], HAIRPIN)], HAIRPIN)
    found = with_pseudoknots(nested, rnas, FLAG, MemoryBudget(), threads=1)
    assert found.rows[0].structure == KNOT


def test_a_constrained_base_joins_no_pseudoknot():
    first, *rnas = relatives(KNOT)
    constraint = "".join("x" if symbol in "[]" else "." for symbol in KNOT)
    [found] = align_multiple([replace(first, constraint=constraint), *rnas], FLAG)
    assert pairs(found.consensus_structure) == pairs(KNOT)
    assert pairs(found.rows[0].structure) == pairs(HAIRPIN)


@pytest.mark.parametrize("method", ["forest", "sankoff"])
def test_known_structures_gain_a_predicted_pseudoknot_only_where_they_are_unpaired(method):
    *rnas, last = known(relatives(KNOT), HAIRPIN)
    last = replace(last, structure=HAIRPIN[:30] + "(....)" + HAIRPIN[36:])
    [found] = align_multiple([*rnas, last], replace(FLAG, method=method))
    assert pairs(found.consensus_structure) == pairs(KNOT)
    assert found.rows[0].structure == KNOT
    assert set(found.rows[-1].rna().pairs) == pairs(KNOT) - {(16, 35)} | {(30, 35)}


@pytest.mark.parametrize("as_seed", [False, True])
def test_given_crossing_pairs_reach_the_consensus_and_the_plain_rows_without_the_flag(as_seed):
    rnas = relatives(KNOT)
    given = known(rnas[:3], KNOT)
    if as_seed:
        [found] = align_multiple(rnas[3:], alignments=[alignment_of(given, KNOT)])
    else:
        [found] = align_multiple(given + rnas[3:])
    assert pairs(found.consensus_structure) == pairs(KNOT)
    assert all(pairs(row.structure) == pairs(KNOT) for row in found.rows)


def test_a_pseudoknot_of_one_known_structure_in_three_stays_in_its_row():
    rnas = relatives(KNOT, 3)
    [found] = align_multiple(
        known(rnas[:1], KNOT) + known(rnas[1:], HAIRPIN), MsaOptions("sankoff")
    )
    assert not crossing_pairs(pairs(found.consensus_structure))
    assert found.rows[0].structure == KNOT


def test_an_existing_alignment_gets_its_pseudoknot_at_the_same_score():
    given = alignment_of(relatives(KNOT))
    given = replace(given, rows=(*given.rows, Row("gaps", "-" * len(KNOT), "", 0, 0)))
    found = fold_alignment(given, FoldOptions(pseudoknots=True))
    assert pairs(found.consensus_structure) == pairs(found.rows[0].structure) == pairs(KNOT)
    assert found.score == fold_alignment(given).score


def test_the_span_limit_holds_for_crossing_pairs():
    found = fold_alignment(
        alignment_of(relatives(KNOT)), FoldOptions(pseudoknots=True, max_span=26)
    )
    assert max(j - i + 1 for i, j in pairs(found.consensus_structure)) <= 26


@pytest.mark.parametrize(
    "sequences", [["A"], ["AAAAAAAA", "AAAAAA"], ["GGGGAAACCCC"] * 2, ["GGGGNNNCCCC", "N"]]
)
def test_rows_without_room_for_a_pseudoknot_are_left_alone(sequences):
    rnas = [Rna(str(number), sequence) for number, sequence in enumerate(sequences)]
    assert align_multiple(rnas, FLAG) == align_multiple(rnas)


def test_single_records_are_refused():
    with pytest.raises(OptionError, match="fold --consensus"):
        fold(relatives(KNOT)[0], FoldOptions(pseudoknots=True))


@pytest.mark.parametrize("form", ["json", "stockholm", "dbn"])
def test_a_saved_pseudoknot_is_read_back(cli, write, form):
    saved = cli("msa", write(fasta(relatives(KNOT))), "--pseudoknots", "--format", form)
    [found] = read_alignments(write(saved.out, "saved"))
    assert all(pairs(row.structure) == pairs(KNOT) for row in found.rows)
    assert form == "dbn" or pairs(found.consensus_structure) == pairs(KNOT)


@pytest.mark.parametrize("form", ["clustal", "fasta"])
def test_a_format_without_structures_warns(cli, write, form):
    saved = cli("msa", write(fasta(relatives(KNOT))), "--pseudoknots", "--format", form)
    assert "consensus structure" in saved.err


@pytest.mark.parametrize("command", [["msa"], ["fold", "--consensus"]])
def test_the_service_finds_what_the_command_finds(cli, write, server, command):
    arguments = *command, write(fasta(relatives(KNOT))), "--pseudoknots", "--format", "json"
    served = cli(*arguments, "--server", server)
    assert served == cli(*arguments)
    assert pairs(json.loads(served.out)["consensus_structure"]) == pairs(KNOT)


def test_evaluate_counts_crossing_pairs(cli, write, server):
    def saved(structure, name):
        wuss = structure.translate(str.maketrans("[]", "Aa"))
        rows = "".join(f"{rna.name} {rna.sequence}\n" for rna in relatives(KNOT, 2))
        return write(f"# STOCKHOLM 1.0\n{rows}#=GC SS_cons {wuss}\n//\n", name)

    shorter = KNOT.replace("..[", "...").replace("]..", "...")
    knot, part, hairpin = map(saved, (KNOT, shorter, HAIRPIN), "abc")
    for where in (), ("--server", server):
        found = json.loads(cli("evaluate", knot, part, "--format", "json", *where).out)
        assert found["crossing_f1"] == pytest.approx(2 * 12 / (13 + 12))
    assert evaluate(*read_alignments(knot), *read_alignments(hairpin)).crossing_f1 == 0
    assert "crossing_f1" in cli("evaluate", knot, hairpin).out
    assert "crossing_f1" not in cli("evaluate", hairpin, hairpin).out


def test_the_fluoride_riboswitch_gets_its_pseudoknot_from_plain_sequences(data):
    [family] = [each for each in families() if each.number == 1734]
    rows = random.Random(0).sample(family.rows, 20)
    [found] = align_multiple([Rna(str(n), ungapped(row)) for n, row in enumerate(rows)], FLAG)
    # As in the crystal (Ren et al. 2012): both ends of the conserved GGNGAUGG pair, and cross.
    consensus, knot = found.consensus.sequence, crossing_pairs(pairs(found.consensus_structure))
    start = re.search("GG.GAUGG", consensus).start()
    partner = dict(knot)
    assert "".join(consensus[partner[start + k]] for k in (0, 1, 6, 7)) == "CCCC"
    assert start + 7 < partner[start] < partner[start + 7]
