from stemloom.alignment.sankoff.model import fitted_model
from tests.fitting.__main__ import accuracy, fit
from tests.fitting.examples import bralibase


def test_a_short_fit_learns_to_align_a_family_it_never_saw(data):
    model = fit({"tRNA"}, size=120)
    assert [each.match.shape for each in model.rounds] == [
        each.match.shape for each in fitted_model().rounds
    ]
    trnas = [each for each in bralibase("k2-bench.sto") if each.family == "tRNA"]
    assert sum(accuracy(each, model)[1] for each in trnas) / len(trnas) > 0.6
