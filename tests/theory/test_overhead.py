from fractions import Fraction

import pytest

from matverify.theory.overhead import break_even, overhead


def test_a_block_of_ten_counted_resource_by_resource():
    # 2 pilots and 8 slots of two symbols; then 4 order-two symbols and 2 for the channels: 16 in 16.
    assert overhead(10).corrected == 1
    assert overhead(10).printed == Fraction(18) / Fraction("15.5")
    assert overhead(10).own_terms == Fraction(18) / Fraction("16.5")


def test_pilots_alone_carry_nothing_and_long_blocks_approach_four_thirds():
    assert overhead(2).corrected == 0
    assert 0 < Fraction(4, 3) - overhead(10**9).corrected < Fraction(1, 10**8)


def test_break_even():
    # 2n − 2 > 3n/2 + 1/2, 2n − 2 > 3n/2 + 3/2 and 2n − 4 > 3n/2 + 1 mean n > 5, n > 7 and n > 10.
    assert break_even() == {"printed": 6, "own_terms": 8, "corrected": 11}


def test_the_command(cli):
    assert cli("overhead", "--block", "11", "--json").json == {
        "points": [{"block": 11, "printed": "20/17", "own_terms": "10/9", "corrected": "36/35"}],
        "break_even": {"printed": 6, "own_terms": 8, "corrected": 11},
    }
    assert "36/35" in cli("overhead").out


@pytest.mark.parametrize("block", ["1", "-3", "2.5", "", "4,,5", "1" + "0" * 30])
def test_a_bad_block_is_refused(cli, block):
    run = cli("overhead", f"--block={block}")
    assert (run.code, run.out) == (2, "")
    assert "block" in run.err
