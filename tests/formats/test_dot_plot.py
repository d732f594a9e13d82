import pytest
from hypothesis import given

from stemloom.formats.ensembles import dot_plot
from tests.formats.support import damaged, detected, parsed, refusal, survives
from tests.strategies import seeds

PLOT = r"""%!PS-Adobe-3.0 EPSF-3.0
DPdict begin
/DPtitle {
  (a \(b\))
} def
/sequence { (\
GGAA\
ACC\
) } def
1 7 0.5 ubox
2 6 0.75 ubox
2 6 0.9500000 lbox
showpage
"""
OVERFULL = PLOT.replace("1 7 0.5", "2 7 1.0")


def read(data, file):
    (rna,), warned = parsed(dot_plot.parse, (data / "formats/dotplot" / file).read_bytes())
    return rna, warned


@pytest.mark.parametrize(
    ("file", "name", "length", "first", "mfe_pairs"),
    [
        (
            "Anolis_caro_chrUn_GL343207.trna3_AlaAGC_dp.ps",
            "Anolis_caro_chrUn_GL343207.trna3_AlaAGC",
            73,
            (1, 71, 0.011137621),
            21,
        ),
        ("test_dp.ps", "rna", 94, (1, 45, 0.037521086), 25),
        (
            "rnaplfold_result1.ps",
            "Anolis_carolinensis_chrUn_GL343590.trna2-A",
            73,
            (2, 70, 0.1568),
            0,
        ),
        ("rnafold_pf_test_0001_dp2.ps", "rnafold_pf_test_0001", 100, (1, 13, 0.005636412), 0),
    ],
)
def test_real_files(data, file, name, length, first, mfe_pairs):
    rna, _ = read(data, file)
    assert (rna.name, len(rna), len(rna.pairs)) == (name, length, mfe_pairs)
    assert (rna.structure is None) == (mfe_pairs == 0)
    assert rna.ensemble.pairs[0][:3] == pytest.approx((*first[:2], first[2] ** 2))


def test_lower_triangle_of_p2_is_stacking(data):
    rna, _ = read(data, "rnafold_pf_test_0001_dp2.ps")
    assert rna.ensemble.pairs[4] == pytest.approx((1, 98, 0.641302170**2, 0.6412313**2))


def test_consensus_plot_is_refused(data):
    text = (data / "formats/dotplot/alidot.ps").read_bytes()
    assert "an alignment's consensus" in refusal(dot_plot.parse, text)


def test_joined_plots():
    (rna, again), warned = parsed(dot_plot.parse, PLOT * 2)
    assert (rna.name, rna.sequence, rna.structure) == ("a (b)", "GGAAACC", ".(...).")
    assert rna.ensemble.pairs == ((1, 7, 0.25, None), (2, 6, 0.5625, None))
    assert (rna.ensemble.engine, again, warned) == ("dot plot", rna, [])


def test_window_averages_are_scaled_aloud():
    (rna,), (warning,) = parsed(dot_plot.parse, OVERFULL + "/winSize 7 def")
    assert [pair.probability for pair in rna.ensemble.pairs] == pytest.approx([0.36, 0.64])
    assert "scaled down" in warning


def test_other_lower_triangle_is_no_structure():
    (rna,), (warning,) = parsed(dot_plot.parse, PLOT.replace("0.9500000", "0.3"))
    assert rna.structure is None
    assert warning.startswith("in, line 12: skipped the lower triangle")


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (PLOT.replace("DPdict", "RNAplot"), 1, "not a dot plot"),
        (PLOT.replace("/sequence", "/other"), 1, "no sequence"),
        (PLOT.replace(") } def", ""), 6, "not closed"),
        (PLOT.replace("GGAA", "GG&A"), 6, "two strands"),
        (PLOT + "/cutpoint 4 def", 14, "two strands"),
        (PLOT + "1 7 0.9 utri", 14, "G-quadruplex"),
        (PLOT.replace("1 7", "1 8"), 10, "i < j <= 7"),
        (PLOT.replace("0.5 ", "1.5 "), 10, "from 0 to 1"),
        (PLOT.replace("0.5 ", "nan "), 10, "found '1 7 nan ubox'"),
        (PLOT.replace("0.5 ubox", "0.5"), 10, "found '1 7 0.5'"),
        (PLOT.replace("1 7", "2 6"), 11, "also on line 10"),
        (PLOT + "2 7 0.95 lbox", 14, "base 2 a second partner"),
        (PLOT.replace("showpage", ""), 12, "cut short"),
        (OVERFULL, 6, "position 2 add up to 1.56"),
    ],
)
def test_malformed(text, line, message):
    assert detected(text) == "dot plot"
    said = refusal(dot_plot.parse, text)
    assert said.startswith(f"in, line {line}: ")
    assert message in said


@given(seeds)
def test_fuzzing(rng):
    for _ in range(10):
        assert survives(dot_plot.parse, damaged(rng, PLOT))
