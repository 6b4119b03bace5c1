"""The factors here are the units' definitions: 1 lb = 0.45359237 kg, 1 in = 25.4 mm, g = 9.80665 m/s²."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthesis import InputError
from synthesis.study.units.parsing import declared_unit
from synthesis.study.units.quantities import read_quantity

LB, INCH, G, RPM = 0.45359237, 0.0254, 9.80665, math.pi / 30


def read(text, declared):
    return read_quantity(text, declared_unit(declared)).value


@pytest.mark.parametrize(
    "text",
    [
        "1440rpm", "1440 RPM", "1440 Rpm", "1440 rev/min", "1440 rev per min", "1440 revolutions per minute",
        "1440 r/min", "1440 U/min", "1440 min-1", "1440 min^-1", "1440 min⁻¹", "1440 1/min", "1440/min", "1440 CPM",
        "1440 vpm", "1440 spm", "1440 strokes per minute", "1440 cycles/min", "1440 r.p.m.", "24 Hz", "24 hz",
        "24 rev/s", "8640 deg/s", "1 440 rpm",
    ],
)  # fmt: skip
def test_rates(text):
    assert read(text, "rpm") == pytest.approx(1440 * RPM, rel=1e-12)


@pytest.mark.parametrize(
    ("declared", "factor", "spellings"),
    [
        ("N*m", 1, ["Nm", "N.m", "N-m", "N·m", "NM", "nm", "N m", "N*m", "N⋅m", "newton meters", "Newton-metre", "J"]),
        ("N*m", 1e3, ["kNm", "KNm", "kN·m"]),
        ("N*m", 1e-3, ["mNm", "Nmm", "mN*m"]),
        ("N*m", LB * G * INCH, ["inch-pounds", "in-lb", "lb-in", "in.lbs", "lbf*in", "pound inches"]),
        ("N*m", 12 * LB * G * INCH, ["ft-lb", "lb·ft", "foot-pounds"]),
        ("N*m", G, ["kgm", "kgf*m", "kpm"]),
        ("kg*m^2", 1, ["kgm²", "kg-m^2", "kgm2", "kg.m2", "kg m²", "Kg*m**2"]),
        ("kg*m^2", LB * (12 * INCH) ** 2, ["lb-ft²", "lb*ft^2"]),
        ("kg*m", 1e-3, ["Kg.mm", "kgmm", "kg-mm"]),
        ("kg*m", 1e-2, ["cmkg", "kgcm", "cm·kg"]),
        ("N*s/m", 1, ["Ns/m", "N·s/m", "N/(m/s)", "kg/s", "N s m-1"]),
        ("N*m/rad", 180 / math.pi, ["Nm/°", "N*m/deg", "Nm per degree"]),
        ("N*m*s/rad", 1 / RPM, ["Nm/rpm", "N*m/(1/min)"]),
        ("N/mm", LB * G / INCH, ["pounds per inch", "lb/in", "lbs/inch"]),
        ("N/mm", G * 1e3, ["kg/mm"]),
        ("deg", math.pi / 180, ["°", "deg", "degrees", "º"]),
        ("mm", INCH, ['"', "in", "inches", "″"]),
        ("mm", 1e-3, ["mm", "MM", "millimetres"]),
        ("mm", 1e-6, ["µm", "um", "microns"]),
        ("kg", 1, ["Kg", "kgs", "KG", "kilos"]),
        ("kg", LB, ["lbs", "lb", "LBS", "pounds"]),
        ("kg", 1e-3, ["g"]),
        ("kg", 1e3, ["t", "tonnes"]),
        ("N", LB * G, ["lb", "lbs"]),
        ("N", G, ["kg"]),
        ("N", 1e-3, ["mN"]),
        ("N", 1e6, ["MN"]),
        ("m/s^2", G, ["g", "G"]),
        ("kW", 1e3, ["KW", "kw", "kW"]),
        ("kW", 550 * 12 * INCH * LB * G, ["hp", "HP"]),
        ("ohm", 1, ["Ohm", "Ω", "\u2126", "ohms"]),
        ("", 0.01, ["%"]),
    ],
)
def test_spellings_of_units(declared, factor, spellings):
    for spelling in spellings:
        for text in (f"2.5 {spelling}", f"2.5{spelling}", f"2,5\u00a0{spelling}"):
            assert read(text, declared) == pytest.approx(2.5 * factor, rel=1e-12), text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("7.35*10^5 N/m", 7.35e5), ("7,35×10⁵ N/m", 7.35e5), ("7.35 x 10^5 N/m", 7.35e5), ("7.35E+05 N/m", 7.35e5),
        ("−2 N/m", -2), ("1\u202f200 N/m", 1200), ("1,200.5 N/m", 1200.5), ("1.200,5 N/m", 1200.5),
        ("0,125 N/m", 0.125), ("1 1/2 N/m", 1.5), ("½ N/m", 0.5), (".5 N/m", 0.5), ("1'200 N/m", 1200),
    ],
)  # fmt: skip
def test_spellings_of_numbers(text, value):
    assert read(text, "N/mm") == pytest.approx(value, rel=1e-12)


def test_a_ratio_may_be_written_to_one():
    assert read("4,5:1", "") == 4.5


@pytest.mark.parametrize(
    ("text", "declared", "readings"),
    [
        ("1,200 kg", "kg", ["1.2", "1200"]),
        ("1 ton", "kg", ["1000", "907"]),
        ("94 1/s", "rpm", ["rad/s", "Hz"]),
        ("94 s^-1", "rpm", ["rad/s", "Hz"]),
        ("5 mn", "N", ["millinewton", "meganewton"]),
    ],
)
def test_what_is_ambiguous_is_refused_with_both_readings(text, declared, readings):
    with pytest.raises(InputError, match="ambiguous") as error:
        read(text, declared)
    assert all(reading in str(error.value) for reading in readings)


@pytest.mark.parametrize(
    ("raw", "declared", "words"),
    [
        (0.1, "mm", '"0.1 mm"'), (40, "deg", '"40 deg"'), ("3 kg", "mm", "a mass, but this is a length"),
        ("3 furlongz", "mm", "not a known unit"), ("mm", "mm", "not a number"), (True, "mm", "not a number"),
        (math.nan, "", "finite"), ("1e400 mm", "mm", "finite"), ("5 deg", "", "not a unit"),
        ("9**9**9 mm", "mm", "unit"), ("20 °C", "deg", "Use K"),
    ],
)  # fmt: skip
def test_a_bad_quantity_is_refused_with_its_cause(raw, declared, words):
    with pytest.raises(InputError, match=words):
        read(raw, declared)


@given(st.text("0123456789.,eE+-*/^() mkgNsrpinHz°²⁻%", max_size=30), st.sampled_from(["mm", "rpm", "N*m", "", "deg"]))
def test_any_text_gives_a_finite_value_or_a_clear_error(text, declared):
    try:
        assert math.isfinite(read(text, declared))
    except InputError as error:
        assert error.message.endswith((".", "?"))
