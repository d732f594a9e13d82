import json
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from stemloom import Alignment, InputError, Row, evaluate
from stemloom.rna.alignment import whole_row
from stemloom.rna.structure import parse_pairs
from tests.strategies import random_sequence, random_structure, seeds
from tests.support import TRNA


def scattered(rng, sequences, width):
    rows = []
    for number, sequence in enumerate(sequences):
        columns, letters = set(rng.sample(range(width), len(sequence))), iter(sequence)
        rows.append(
            whole_row(
                f"r{number}", "".join(next(letters) if n in columns else "-" for n in range(width))
            )
        )
    return Alignment(tuple(rows), random_structure(rng, width))


def facts(alignment):
    """The aligned positions and the base pairs, as sets."""
    at = {
        row.name: [
            None if x == "-" else len(row.sequence[:n].replace("-", ""))
            for n, x in enumerate(row.sequence)
        ]
        for row in alignment.rows
    }
    aligned = {
        (a, b, *two)
        for a, b in combinations(sorted(at), 2)
        for two in zip(at[a], at[b], strict=True)
    }
    paired = {
        (a, at[a][i], at[a][j]) for a in at for i, j in parse_pairs(alignment.consensus_structure)
    }
    return [{each for each in found if None not in each} for found in (aligned, paired)]


@given(seeds)
def test_the_measures_equal_their_definitions(rng):
    sequences = [random_sequence(rng, rng.randint(7, 12)) for _ in range(rng.randint(2, 5))]
    reference, test = scattered(rng, sequences, 12), scattered(rng, sequences, 13)
    found = evaluate(reference, Alignment(test.rows[::-1], test.consensus_structure))
    (aligned, paired), (our_aligned, our_paired) = facts(reference), facts(test)
    assert found.sps == pytest.approx(len(aligned & our_aligned) / len(aligned), abs=1e-6)
    assert found.alignment_f1 == pytest.approx(
        2 * len(aligned & our_aligned) / (len(aligned) + len(our_aligned)), abs=1e-6
    )
    if paired and our_paired:
        assert found.structure_f1 == pytest.approx(
            2 * len(paired & our_paired) / (len(paired) + len(our_paired)), abs=1e-6
        )
        possible = [
            (f"r{n}", *two)
            for n, each in enumerate(sequences)
            for two in combinations(range(len(each)), 2)
        ]
        correlation = np.corrcoef(
            [[each in side for each in possible] for side in (paired, our_paired)]
        )
        assert found.structure_mcc == pytest.approx(correlation[0, 1], abs=1e-6)


REFERENCE = Alignment((whole_row("a", "GGAAACC", "((...))"), whole_row("b", "GG-AACC", "((-..))")))


def test_a_local_alignment_counts_its_true_positions():
    local = Alignment((Row("a", "GAAAC", "", 2, 6), Row("b", "G-AAC", "", 2, 5)), "(...)")
    found = evaluate(REFERENCE, local)
    assert (found.sps, found.alignment_f1, found.structure_f1) == (0.666667, 0.8, 0.666667)


def test_rows_are_found_by_sequence_and_strangers_are_refused():
    renamed = Alignment((whole_row("x", "GG-AACC"), whole_row("y", "GGAAACC")))
    assert (evaluate(REFERENCE, renamed).sps, evaluate(REFERENCE, renamed).structure_f1) == (
        1,
        None,
    )
    with pytest.raises(InputError, match="'a' has other bases"):
        evaluate(REFERENCE, Alignment((whole_row("a", "GGAAACU"), REFERENCE.rows[1])))
    with pytest.raises(InputError, match="shares 1 row with"):
        evaluate(REFERENCE, Alignment((whole_row("z", "GGAAACU"), REFERENCE.rows[1])))


def test_the_command(cli, write, server):
    reference = write(cli("align", TRNA, "--format", "stockholm").out, "reference")
    test = write(
        cli("align", TRNA, "--format", "json").out
        + cli("align", TRNA, "--format", "json", "--scoring", "ribosum").out
    )
    same, other = map(
        json.loads, cli("evaluate", reference, test, "--format", "json").out.splitlines()
    )
    assert 1 == same["alignment_f1"] > other["alignment_f1"] > 0.5
    assert "mean of 2" in cli("evaluate", reference, test).out
    command = "evaluate", reference, test, "--format", "tsv"
    assert cli(*command, "--server", server) == cli(*command)
    assert "2 references and 1 alignment" in cli("evaluate", test, reference).err
