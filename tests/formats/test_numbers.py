import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import pytest

from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError
from fptkc.formats.numbers import format_integer, format_weight, parse_integer, parse_weight


@pytest.mark.parametrize("digits", [1, 599, 600, 601, 1201, 4301, 20_000])
def test_integers_of_any_length_agree_with_decimal(digits):
    for number in (10**digits, 1 - 10**digits, random.Random(digits).randrange(10**digits)):
        assert format_integer(number) == str(Decimal(number))
        assert parse_integer(str(Decimal(number))) == number


@pytest.mark.parametrize("token", ["", "-", "1_0", "1.0", " 1", "²", "--1"])
def test_only_plain_digits_are_integers(token):
    with pytest.raises(InputError, match=r"^f:3: .* is not an integer"):
        parse_integer(token, "f:3")


@pytest.mark.parametrize("token", ["0.3", "0,3", ".3", "+3e-1", "0.03E+1", "3/10", "1.5/5"])
def test_weights_are_read_exactly(token):
    assert parse_weight(token) == Fraction(3, 10)


@pytest.mark.parametrize("token", ["", ".", "nan", "inf", "1/0", "1/2/3", "1e", "1,000.5"])
def test_other_words_are_not_weights(token):
    with pytest.raises(InputError, match="weight"):
        parse_weight(token)


def test_numbers_past_a_limit_are_refused():
    for token in ("1e-999999999999", "1e" + "9" * 5000, "0." + "1" * 300_000):
        with pytest.raises(LimitError):
            parse_weight(token)
    with pytest.raises(LimitError):
        parse_integer("1" * 1_000_001)


def test_weights_are_written_as_decimals_where_they_can_be():
    for token in ("0", "-7", "0.3", "-0.0625", "12.5", "1/3", "-7/30", "0." + "0" * 5000 + "1"):
        assert format_weight(parse_weight(token)) == token


@pytest.mark.parametrize("bits", [1991, 50_000, 50_001, 700_000, 3_000_000])
def test_long_integers_agree_with_gmp(bits):
    digits = bits * 3 // 10
    for number in (1 << bits, 1 - (1 << bits), 10**digits, random.Random(bits).getrandbits(bits)):
        assert format_integer(number) == gmpy2.mpz(number).digits()


def test_writing_a_long_integer_holds_the_limits():
    with pytest.raises(LimitError, match="memory"):
        format_integer(1 << 10**8, Budget(memory="50M"))
    with pytest.raises(LimitError, match="time"):
        format_integer(1 << 10**6, Budget(timeout=1e-9))
