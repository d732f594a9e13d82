import random
from collections import Counter
from dataclasses import replace
from itertools import accumulate, combinations, pairwise, permutations

import pytest
from hypothesis import given, settings

import stemloom
from stemloom import AlignOptions, Rna, SearchOptions, search
from stemloom.rna.errors import LimitError, OptionError, StemloomWarning
from stemloom.search.motif_alignment import TargetWindows
from stemloom.search.shuffle import shuffled
from tests.strategies import random_rna, random_sequence, seeds

IRE = Rna("ire", "UAUCGGAAGCAGUGCCUUCCAUA", "(((.(((((......))))))))")
EVERY_HIT = SearchOptions(cutoff=-1e9, shuffles=0)


def spans(hits):
    return [(hit.rows[1].start, hit.rows[1].end) for hit in hits]


def dinucleotides(sequence):
    return Counter(pairwise(sequence))


def joined(parts):
    sequence, structure = zip(*((part.sequence, part.structure) for part in parts), strict=True)
    return Rna("target", "".join(sequence), "".join(structure))


def closed_runs(rna):
    """(start, stop, structure) of each run of neighbours. A pair's bases count to its own loop."""
    partner = dict(rna.pairs)
    loops = [([0], len(rna), None)] + [([i, i + 1], j + 1, i) for i, j in rna.pairs]
    for edges, end, opener in loops:
        while edges[-1] < end:
            edges.append(partner.get(edges[-1], edges[-1]) + 1)
        symbols = list(rna.structure)
        if opener is not None:
            symbols[opener] = symbols[end - 1] = "."
        yield from ((a, b, "".join(symbols[a:b])) for a, b in combinations(edges, 2))


@given(seeds)
def test_a_shuffle_keeps_the_dinucleotides_and_both_ends(rng):
    sequence = random_sequence(rng, rng.randint(1, 60), rng.choice(["A", "AC", "ACGU", "ACGUNR"]))
    other = shuffled(sequence, rng)
    assert dinucleotides(other) == dinucleotides(sequence)
    assert (other[0], other[-1], len(other)) == (sequence[0], sequence[-1], len(sequence))


def test_all_shuffles_are_equally_likely():
    sequence, rng = "ACAGCACGA", random.Random(0)
    orders = {"A" + "".join(order) + "A" for order in permutations(sequence[1:-1])}
    possible = {order for order in orders if dinucleotides(order) == dinucleotides(sequence)}
    drawn = Counter(shuffled(sequence, rng) for _ in range(400 * len(possible)))
    assert set(drawn) == possible
    assert all(330 < count < 470 for count in drawn.values())


@settings(max_examples=40)
@given(seeds)
def test_each_hit_is_the_best_that_is_left(rng):
    motif, target = random_rna(rng, 7), random_rna(rng, 14)
    scores = {}
    for start, stop, structure in closed_runs(target):
        part = Rna("part", target.sequence[start:stop], structure)
        score = stemloom.align(motif, part).score
        scores[start, stop] = max(score, scores.get((start, stop), score))
    for hit in search(motif, [target], EVERY_HIT):
        start, stop = hit.rows[1].start - 1, hit.rows[1].end
        assert hit.score == scores[start, stop] == max(scores.values())
        assert hit.rows[1].rna().sequence == target.sequence[start:stop]
        scores = {run: x for run, x in scores.items() if run[1] <= start or stop <= run[0]}
    assert not scores


@settings(max_examples=10)
@given(seeds)
def test_windows_find_what_the_whole_target_gives(rng):
    motif = random_rna(rng, 30, shortest=15)
    target = joined([random_rna(rng, 40) for _ in range(45)])
    (best,) = search(motif, [target], replace(EVERY_HIT, top=1))
    assert best.score == stemloom.align(motif, target, AlignOptions(mode="motif")).score


@settings(max_examples=20)
@given(seeds)
def test_every_short_run_of_the_exterior_loop_lies_in_a_window(rng):
    parts = [random_rna(rng, rng.choice([3, 40, 400])) for _ in range(rng.randint(1, 30))]
    overlap, target = rng.choice([10, 100, 500]), joined(parts)
    windows = list(TargetWindows(target).windows(overlap))
    edges = [0, *accumulate(map(len, parts))]
    for a, b in combinations(edges, 2):
        assert b - a > overlap or any(start <= a and b <= stop for start, stop in windows)


@pytest.mark.parametrize("scoring", ["structure", "distance", "ribosum", "herrbach"])
def test_copies_in_a_long_target_are_found_once_each(scoring):
    spacer = Rna("spacer", "A" * 273, "." * 273)
    variant = replace(IRE, sequence=IRE.sequence.replace("CAGUG", "CAGUA"))
    target = joined([spacer, IRE, spacer, variant] * 17)
    hits = search(IRE, [target], SearchOptions(scoring=scoring, shuffles=0), max_memory=2**24)
    ends = [*range(296, len(target), 592), *range(592, len(target) + 1, 592)]
    assert spans(hits) == [(end - 22, end) for end in ends]


def test_operations_have_the_positions_of_the_whole_target():
    variant = replace(IRE, sequence=IRE.sequence.replace("CAGUG", "CAGUA"))
    target = joined([Rna("spacer", "A" * 1000, "." * 1000), variant])
    (hit,) = search(IRE, [target], SearchOptions("arcs", shuffles=0))
    touched = {at for edit in hit.operations for at in edit.positions_b}
    assert touched == {1014}


def test_a_long_plain_target_is_folded_locally():
    rng, motif = random.Random(1), Rna("m", "GGCCGCGGGCUUCGGCCCGCGGCC", "((((((((((....))))))))))")
    sequence = random_sequence(rng, 7000) + motif.sequence + random_sequence(rng, 3000)
    hits = search(motif, [Rna("long", sequence)], SearchOptions(shuffles=0), max_memory=2**27)
    assert spans(hits)[0] == (7001, 7024)


def test_an_iron_responsive_element_comes_first(data):
    hits = search(IRE, stemloom.read_rnas(data / "pairs/ferritin-5utr.fa"))
    found = {(hit.rows[1].name.split()[0], *spans([hit])[0]) for hit in hits[:2]}
    assert found == {("human", 34, 57), ("mouse", 32, 55)}
    assert max(hit.p_value for hit in hits[:2]) < 0.1


def test_p_values_of_shuffled_targets_are_about_uniform():
    rng = random.Random(0)
    sequence = random_sequence(rng, 60)
    targets = [Rna(str(n), shuffled(sequence, rng)) for n in range(120)]
    each = stemloom.search_each(IRE, targets, SearchOptions(shuffles=9, top=1), threads=1)
    p_values = [hit.p_value for (hit,) in each]
    for level in (0.1, 0.3, 0.5, 0.7, 0.9):
        share = sum(p <= level for p in p_values) / len(targets)
        assert share == pytest.approx(level, abs=0.12)


def test_results_depend_on_the_seed_and_not_on_threads_or_other_targets():
    rng, options = random.Random(2), replace(EVERY_HIT, shuffles=19)
    targets = [Rna(name, random_sequence(rng, 70)) for name in "abc"]
    together = list(stemloom.search_each(IRE, targets, options, threads=2))
    assert together == [search(IRE, [target], options, threads=3) for target in targets]
    assert together == list(stemloom.search_each(IRE, targets, options, threads=1))
    assert together != list(stemloom.search_each(IRE, targets, replace(options, seed=1)))


def test_a_constraint_guides_the_fold_and_makes_p_values_rough():
    hairpin = Rna("hairpin", "GGGGAAAACCCC", "((((....))))")
    target = Rna("target", hairpin.sequence, constraint="x" * 12)
    with pytest.warns(StemloomWarning, match="p-values are rough"):
        (hit,) = search(hairpin, [target], SearchOptions(shuffles=3))
    assert hit.rows[1].structure == "." * 12


def test_a_structure_alone_has_no_p_value():
    with pytest.warns(StemloomWarning, match="no p-values"):
        (hit,) = search(IRE, [replace(IRE, sequence="N" * 23)])
    assert hit.p_value is None


def test_what_is_set_aside_is_warned_of():
    with pytest.warns(StemloomWarning, match="1 crossing pair of 3"):
        search(IRE, [Rna("knot", "GGAUAACCA", "((.[..))]")], EVERY_HIT)
    with pytest.warns(StemloomWarning, match="spans 23 bases"):
        search(IRE, [Rna("plain", IRE.sequence)], replace(EVERY_HIT, max_span=20))


def test_too_much_work_is_refused_by_the_name_of_the_target():
    with pytest.raises(LimitError, match=r"'long' and 1,000,000 shuffles.*fewer --shuffles"):
        search(IRE, [Rna("long", "ACGU" * 2500)], SearchOptions(shuffles=10**6))


@pytest.mark.parametrize(
    "fields",
    [
        {"method": "transfer"},
        {"locality": "open"},
        {"shuffles": -1},
        {"shuffles": 2.5},
        {"seed": None},
        {"top": 0},
        {"cutoff": float("nan")},
        {"max_p_value": 0.001},
        {"max_p_value": 0.5, "shuffles": 0},
    ],
)
def test_bad_options(fields):
    with pytest.raises(OptionError, match=next(iter(fields))):
        SearchOptions(**fields)
