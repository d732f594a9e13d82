from itertools import chain

from stemloom import Rna
from stemloom.kernel.record_pairs import pair_up
from stemloom.rpc.pair_requests import request_batches


def requests_for(records, length):
    rnas = [Rna(f"r{number}", "A" * length) for number in range(records)]
    requests = list(request_batches(rnas, pair_up(records, "all"), 2))
    assert list(chain(*requests)) == list(pair_up(records, "all"))
    return list(map(len, requests))


def test_requests_of_small_rnas_grow_to_a_limit():
    sizes = requests_for(200, 76)
    assert [round(size / sizes[0]) for size in sizes[:18:2]] == [1, 2, 3, 4, 5, 6, 7, 8, 8]


def test_each_pair_of_large_rnas_has_a_request_of_its_own():
    assert set(requests_for(10, 1_500)) == {1}
