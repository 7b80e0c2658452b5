"""Numbers as people type them."""

from contextlib import suppress
from math import isfinite

import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt import InputError
from airfoilopt.numbers import parse_number, parse_whole


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("400k", 400_000),
        ("1.5M", 1_500_000),
        ("1,5 M", 1_500_000),
        ("150,000", 150_000),
        ("1,250,000", 1_250_000),
        ("1.250.000", 1_250_000),
        ("1\u202f250\u202f000", 1_250_000),
        ("1'250.5", 1250.5),
        ("1.250,5", 1250.5),
        ("8.5%", 0.085),
        ("0,630", 0.63),
        ("1.050", 1.05),
        (" \u22120.12 ", -0.12),
        (".5", 0.5),
        ("2E6", 2e6),
    ],
)
def test_usual_spellings(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1,050", "write 1050 or 1.050"),
        ("1.5m", "write 1.5M"),
        ("1,2,3", "such as"),
        ("1 5", "such as"),
        ("nan", "such as"),
        ("1e999", "such as"),
        ("", "such as"),
    ],
)
def test_what_is_ambiguous_or_no_number_says_what_to_write(text, advice):
    with pytest.raises(InputError, match=advice):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("15m", "m", 15),
        ("1.5k", "mm", 1500),
        ("1,2 m", "mm", 1200),
        ("9\u2033", "mm", 228.6),
        ("50'", "m", 15.24),
        ("1300 g", "kg", 1.3),
        ("350KG", "kg", 350),
        ("100 lbs.", "kg", 45.359237),
        ("16 oz", "g", 453.59237),
        ("72 dm2", "m²", 0.72),
        ("72dm²", "m²", 0.72),
        ("100 sq. ft", "m²", 9.290304),
        ("144 in^2", "m²", 0.09290304),
        ("25 m/s", "km/h", 90),
        ("100 knots", "km/h", 185.2),
        ("100 mph", "km/h", 160.9344),
        ("100 fpm", "m/s", 0.508),
        ("\u22122.5°", "deg", -2.5),
        ("1e-1 rad", "deg", pytest.approx(5.729578)),
    ],
)
def test_a_number_takes_any_unit_of_its_kind(text, unit, number):
    assert parse_number(text, unit) == number


@pytest.mark.parametrize(
    ("text", "unit", "advice"),
    [
        ("15 kg", "m", "must be a length.* is a mass"),
        ("10 m", "m²", "must be an area.* is a length"),
        ("20 mm", "x/c", "takes no unit"),
        ("3 stone", "kg", "oz or lb"),
        ("5 ft 3 in", "m", "must be a length"),
        ("0.3%", "mm", "must be a length"),
        ("1,300 g", "kg", "write 1300 or 1.300"),
        ("1e308 km", "mm", "must be a length"),
    ],
)
def test_a_wrong_unit_is_refused(text, unit, advice):
    with pytest.raises(InputError, match=advice):
        parse_number(text, unit)


def test_whole_numbers():
    assert parse_whole("1.5k") == 1500
    with pytest.raises(InputError, match="whole number"):
        parse_whole("1.5")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_printed_number_reads_back(number):
    assert parse_number(repr(number)) == number


@given(st.text("0123456789.,' -+ekM%", max_size=12))
def test_any_text_gives_a_finite_number_or_a_clear_error(text):
    with suppress(InputError):
        assert isfinite(parse_number(text))
