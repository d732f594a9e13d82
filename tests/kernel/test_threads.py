from itertools import count, islice

import pytest

from stemloom.kernel.threads import ordered_chain


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_follows_exactly_the_results_before_it(threads):
    def work(job):
        yield job
        yield 1 // (4 - job)

    results = []
    with pytest.raises(ZeroDivisionError):
        results.extend(ordered_chain(work, range(20), threads))
    assert results == [0, 0, 1, 0, 2, 0, 3, 1, 4]


def test_endless_jobs_stream():
    assert list(islice(ordered_chain(lambda job: [job], count(), 2), 50)) == list(range(50))
