import threading

import pytest

from stemloom import LimitError, OptionError
from stemloom.rna.limits import MAX_STEPS, Cost, MemoryBudget, parse_size


def test_a_job_waits_for_memory_that_another_holds():
    budget, started = MemoryBudget(100), threading.Event()

    def second_job():
        with budget.reserve(Cost(60), "second", ""):
            started.set()

    with budget.reserve(Cost(60), "first", ""):
        threading.Thread(target=second_job).start()
        assert not started.wait(0.1)
    assert started.wait(60)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (Cost(2048), "the job needs about 2 KB of memory, but the limit is 1 KB; raise"),
        (Cost(1, MAX_STEPS + 1), "steps, but the limit is"),
    ],
)
def test_refusals(cost, message):
    with pytest.raises(LimitError, match=message), MemoryBudget(1024).reserve(cost, "the job", ""):
        pass


@pytest.mark.parametrize("text", ["", "G", "-1G", "0", "nan", "inf", "4 apples"])
def test_bad_sizes(text):
    with pytest.raises(OptionError, match="is not a size"):
        parse_size(text)
