"""Expected values are the units' definitions, or Pint's."""

import math
import random
import subprocess
import sys

import pytest

from synthesis import InputError
from synthesis.compat.units import as_first_release
from synthesis.study.units.definitions import DEFINED, atom, pint_atom
from synthesis.study.units.parsing import as_force, declared_unit, parse_unit
from synthesis.study.units.quantities import read_quantity

LB, INCH, FOOT, G, TURN = 0.45359237, 0.0254, 0.3048, 9.80665, math.tau
GALLON, PSI = 3.785411784e-3, LB * G / INCH**2


@pytest.mark.parametrize("name", sorted(DEFINED.keys() - {"piece"}))
def test_our_definitions_agree_with_pint(name):
    ours, theirs = atom(name), pint_atom(name)
    assert ours.factor == pytest.approx(theirs.factor, rel=1e-14)
    assert (ours.dimension, ours.angle) == (theirs.dimension, theirs.angle)


@pytest.mark.parametrize(
    ("si", "factor", "spellings"),
    [
        ("Pa", 1e6, "MPa, Mpa, MPA, mpa, МПа, мпа, Н/мм², 兆帕, megapascals"),
        ("Pa", 133.322387415, "mmHg, mm Hg, мм рт. ст."), ("Pa", G, "mmH2O, mm WS"), ("Pa", 1e6 * PSI, "Mpsi"),
        ("Pa", 1e3 * PSI, "ksi, kpsi, KSI"), ("Pa", PSI, "psi, lbf/sq in"), ("Pa", G * 1e4, "кгс/см2, at"),
        ("J", 3.6e9, "MWh"), ("J", 3.6e6, "kWh, KWH, кВт·ч"), ("J", 1, "Н·м, Нм, нм"), ("N", 1e3, "KN, кН, КН"),
        ("W", 75 * G, "л.с., CV"), ("W", 1e3, "kVA, кВт, квт"), ("m", 1e-3, "мм, 毫米, mms"), ("m", INCH, "ins"),
        ("m/s", 1 / 3.6, "kph, kmh, km/h, kmh-1"), ("m/s^2", 1, "ms-2, ms⁻²"), ("m/s^2", G, "G"),
        ("m^3/s", GALLON / 60, "gpm, GPM, US gal/min"), ("m^6/s^2", (GALLON / 60) ** 2, "gpm^2"),
        ("m^3/s", FOOT**3 / 60, "cfm, cu ft/min"), ("m^3/s", 1e-3 / 60, "L/min, lpm, л/мин"),
        ("m^3", 42 * GALLON, "bbl"), ("kg/s", 1 / 3.6, "tph, т/ч, T/h"), ("kg", 2000 * LB, "short tons"),
        ("kg/m^3", 1e3, "gm/cc"), ("kg*m^2", 1e-3, "gm2"), ("m^2/s", 1e-6, "cSt, cst"), ("Pa*s", 1e-3, "cP, cp, mPas"),
        ("Pa*s", 1, "Pas, kg/ms, kg/m·s"), ("W/m/K", 1, "W/mK, W/m·K, Вт/(м·К)"), ("W/m^2/K", 1, "W/m²K, Wm-2K-1"),
        ("kg/J", 1e-3 / 3.6e6, "g/kWh, g/kW·h"), ("K", 1, "°K"), ("s", 31557600, "years, yr"),
        ("rad", math.pi / 180, "Grad, град"), ("rad", 1, "rads"), ("rad", 1e6 * TURN, "Mrev, million revolutions"),
        ("rad/s", TURN / 60, "об/мин, об/хв, мин⁻¹, 转/分, pcs/min"), ("", 1, "pcs, шт"), ("", 1e-3, "‰"),
        ("EUR", 1e3, "k€, kEUR, K€, T€"), ("EUR/s", 1 / 31557600, "€/a"), ("HUF/kg", 1, "Ft/kg"),
    ],
)  # fmt: skip
def test_a_spelling_is_read_rightly_with_no_dimension_to_go_by(si, factor, spellings):
    for spelling in spellings.split(", "):
        unit = parse_unit(spelling)
        assert unit.dimension == declared_unit(si).dimension, spelling
        assert unit.factor == pytest.approx(factor, rel=1e-12), spelling


def test_what_the_first_release_read_rightly_keeps_its_value():
    right = {
        "furlong": 660 * 1200 / 3937, "megajoule": 1e6, "kilodyne": 0.01, "stone": 14 * LB, "fortnight": 1209600,
        "poundal": LB * FOOT, "hectare": 1e4, "µF": 1e-6, "mT": 1e-3, "mbar": 100, "kcal": 4184, "erg": 1e-7,
        "slug": LB * G / FOOT, "mph": 0.44704, "Mt": 1e9, "cc": 1e-6, "klbf": 1e3 * LB * G, "arcmin": TURN / 21600,
        "troy_ounce": 0.0311034768, "mAh": 3.6, "ml": 1e-6, "µsec": 1e-6, "Torr": 101325 / 760, "reyn": PSI,
        "angstrom": 1e-10, "yd": 0.9144, "hPa": 100, "gon": TURN / 400, "mdeg": TURN / 360e3, "ftlbf": FOOT * LB * G,
    }  # fmt: skip
    pairs = random.Random(1)
    for _ in range(200):
        first, second = pairs.sample(sorted(right), 2)
        text, factor = f"{first}*{second}*m^7", right[first] * right[second]  # m^7, so that it is never a rate
        assert parse_unit(text).factor == pytest.approx(factor, rel=1e-12), text
        with as_first_release():
            assert parse_unit(text).factor == pytest.approx(factor, rel=1e-12), text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1.5 mt", "tonnes .* or metres"), ("5 gr", "gram, .* or grain"), ("5 grad", "degree .* or gon"),
        ("20 C", "temperature"), ("20 °С", "Use K"), ("500 °R", "Use K"), ("5 k", "thousand"), ("$5m", "millions"),
        ("50 nm", "nanometer"), ("900 Ft", "forints"), ("1.2 T", "tesla"), ("5 Nm3/h", "normal conditions"),
        ("5 mpa.s", "ambiguous"), ("5 мн", "ambiguous"), ("4 poles", '"poles" is not a known'), ("3 dB", "not a known"),
        ("2 ct", "not a known"), ("2 mtonne", "ambiguous"), ("3 kilogramm", "Did you mean kilogram"),
    ],
)  # fmt: skip
def test_what_could_be_misread_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=words):
        read_quantity(text, None)


@pytest.mark.parametrize(("text", "wanted", "factor"), [("nm", "mm", 1e-9), ("Ft", "mm", FOOT), ("T", "kg", 1e3)])
def test_the_wanted_dimension_settles_a_word_with_two_meanings(text, wanted, factor):
    assert parse_unit(text, parse_unit(wanted)).factor == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "value", "label"),
    [
        ("12 zł", 12, "PLN"), ("zł 12", 12, "PLN"), ("12 грн.", 12, "UAH"), ("Kč12", 12, "CZK"), ("Ft 12", 12, "HUF"),
        ("¥12", 12, "¥"), ("12 k¥", 12e3, "¥"), ("kr. 12", 12, "kr"), ("₹12", 12, "INR"), ("12 тыс. руб.", 12e3, "RUB"),
        ("$1.5M", 1.5e6, "USD"), ("€5k", 5e3, "EUR"), ("-€.5", -0.5, "EUR"), ("€-5", -5, "EUR"), ("R$ 5", 5, "BRL"),
        ("CHF 12/kg", 12, "CHF/kg"), ("5 €/m", 5, "EUR/m"),
    ],
)  # fmt: skip
def test_money_stands_before_or_after_its_number(text, value, label):
    measure = read_quantity(text, None)
    assert (measure.value, measure.unit.dimension.label) == (value, label)
    assert parse_unit(label).dimension == measure.unit.dimension


def test_the_first_release_is_followed_only_within_its_context():
    assert parse_unit("Grad").factor == math.pi / 180
    with as_first_release():
        assert parse_unit("Grad").factor == pytest.approx(1e9)
        assert read_quantity("1.5 mt", parse_unit("kg")).value == pytest.approx(1.5)
        assert parse_unit("Mrev").factor == pytest.approx(1e6 * TURN)
    assert parse_unit("Grad").factor == math.pi / 180


def test_a_mass_has_another_reading_as_a_force():
    for text, si, factor in [("lb/in", "N/m", LB * G / INCH), ("kg/cm²", "Pa", G * 1e4), ("кгм", "J", G)]:
        force = as_force(parse_unit(text))
        assert (force.dimension, force.factor) == (parse_unit(si).dimension, pytest.approx(factor, rel=1e-12))
    assert [as_force(declared_unit(text)) for text in ("lbm/in", "lbf", "mm", "g", "")] == [None] * 5


def test_common_units_need_no_pint():
    program = (
        "import sys; from synthesis.study.units.parsing import parse_unit\n"
        "for text in 'mm kg*m^2 rpm Nms/rad kW MPa lb/in ohm mH gpm € % deg Hz t/h hp V'.split(): parse_unit(text)\n"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
