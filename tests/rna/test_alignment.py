import pytest

from stemloom import Alignment, InputError, Row

ROWS = (Row("a", "GAAAC", "", 1, 5),)


@pytest.mark.parametrize("e_value", [-1e-9, float("nan"), float("inf")])
def test_an_impossible_e_value_is_refused(e_value):
    with pytest.raises(InputError, match=f"found the E-value {e_value}"):
        Alignment(ROWS, e_value=e_value).check()


def test_an_unknown_strand_is_refused():
    Alignment(ROWS, e_value=250.0, strand="-").check()
    with pytest.raises(InputError, match="found the strand 'plus'"):
        Alignment(ROWS, strand="plus").check()
