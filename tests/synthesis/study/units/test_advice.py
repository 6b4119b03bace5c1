"""A unit that a message suggests can be typed, and is then read as the message meant it."""

import itertools
import math
import re

import pytest

from synthesis.errors import InputError
from synthesis.machines import find_machine
from synthesis.study.units import vocabulary
from synthesis.study.units.currencies import CURRENCIES
from synthesis.study.units.parsing import declared_unit, parse_unit
from synthesis.study.units.quantities import read_quantity
from testbed import REFERENCES

MACHINES = sorted(path.stem for path in (REFERENCES).iterdir())
POUND, G = 0.45359237, 9.80665
TONS = (1000, 2000 * POUND, 2240 * POUND)
# Each word, with a unit of its kind and its sizes in SI.
WORDS = [
    ("ton", "kg", TONS), ("tons", "kg", TONS), ("Ton", "kg", TONS), ("ton", "N", [G * t for t in TONS]),
    ("tonf", "N", [G * t for t in TONS]), ("Mm", "m", (1e-3, 1e6)), ("gr", "kg", (1e-3, POUND / 7000)),
    ("grs", "kg", (1e-3, POUND / 7000)), ("grad", "rad", (math.pi / 180, math.pi / 200)),
    ("grads", "rad", (math.pi / 180, math.pi / 200)), ("год", "s", (3600, 365.25 * 86400)),
    ("mn", "N", (1e-3, 1e6)), ("мн", "N", (1e-3, 1e6)), ("mw", "W", (1e-3, 1e6)), ("mj", "J", (1e-3, 1e6)),
    ("mv", "V", (1e-3, 1e6)), ("mwh", "J", (3.6, 3.6e9)), ("MOHM", "ohm", (1e-3, 1e6)),
]  # fmt: skip
# A unit around the word, the same in SI, its factor, and the word's power.
FORMS = [
    ("{}", "{}", 1, 1), ("{}/h", "{}/s", 1 / 3600, 1), ("{}*ft", "{}*m", 0.3048, 1), ("kV/{}", "V/{}", 1e3, -1),
    ("{} per cm²", "{}/m^2", 1e4, 1), ("m^2/({}·K)", "m^2/{}/K", 1, -1), ("{}^2*A", "{}^2*A", 1, 2),
    ("k€/{}", "EUR/{}", 1e3, -1), ("{}/m*s", "s*{}/m", 1, 1), ("{}/(mm^2)^2", "{}/m^4", 1e12, 1),
    ("A*{}^(1/2)", "A*{}^(1/2)", 1, 0.5), ("{}*A/gpm", "{}*A*s/m^3", 60 / (231 * 0.0254**3), 1),
]  # fmt: skip


def refusal(read, *arguments):
    with pytest.raises(InputError) as error:
        read(*arguments)
    return str(error.value)


def offers(message):
    meanings = re.search(r"it may be (.*)\. Write", message)[1]
    return re.findall(r"(\S+) \((?:[^()]*, )?(\S+) in SI\)", meanings)


@pytest.mark.parametrize(("word", "kind", "sizes"), WORDS)
def test_each_reading_that_is_offered_is_read_as_itself(word, kind, sizes):
    for form, in_si, factor, power in FORMS:
        if kind == "rad" and power == 0.5:
            continue
        wanted = parse_unit(in_si.format(kind))
        offered = offers(refusal(parse_unit, form.format(word), wanted))
        read = [parse_unit(text, wanted).factor for text, _ in offered]
        assert sorted(read) == pytest.approx(sorted(factor * size**power for size in sizes), rel=1e-12, abs=0), form
        assert read == pytest.approx([float(size) for _, size in offered], rel=1e-8, abs=0)


def test_any_ambiguous_pair_of_words_has_offers_that_can_be_typed():
    """Each is read with amperes beside it, as a chance pair may be a rate, which must also have the right angle."""
    folded = {word.lower() for word in vocabulary._SYMBOLS if word[0] == "M"}
    words, met = [*vocabulary._AMBIGUOUS, *sorted(folded), "mnm", "MNMM", "lb", "tph", "Nm", "kgm^2", "ms^-1"], 0
    for first, mark, second in itertools.product(words, "*/", words):
        try:
            parse_unit(first + mark + second)
        except InputError as error:
            for text, size in offers(str(error)) if "in SI" in str(error) else ():
                met += 1
                assert parse_unit(f"({text})*A^5").factor == pytest.approx(float(size), rel=1e-8, abs=0), text
    assert met > 1000


def test_tons_an_hour_are_offered_as_people_write_them():
    message = refusal(read_quantity, "50 ton/h", parse_unit("t/h"))
    assert [text for text, _ in offers(message)] == ["t/h", "short_ton/h", "long_ton/h"]


# What is typed, and each spelling in its message with the same unit in SI.
SUGGESTED = {
    "T": {"t": "1000 kg", "tesla": "1 kg/s^2/A"}, "Ft": {"ft": "0.3048 m", "HUF": "1 HUF"},
    "Ft/h": {"ft/h": "0.00508 m/min", "HUF/h": "24 HUF/day"}, "nm": {"N*m": "1 J", "nanometer": "1e-9 m"},
    "ns": {"N*s": "1 kg*m/s", "nanosecond": "1e-9 s"}, "gm": {"g": "0.001 kg", "g*m": "0.001 kg*m"},
    "kt": {"kilotonne": "1e6 kg", "knot": "1852 m/h"}, "a": {"year": "365.25 day", "A": "1 A"},
    "mt": {"t": "1000 kg", "m": "1 m"}, "C": {"K": "1 K", "coulomb": "1 A*s", "farad": "1 A*s/V"},
    "k*m": {"kN": "1000 N", "k€": "1000 EUR", "K": "1 K"},
    "barrel": {"bbl": "42 gal", "beer_barrel": "31 gal"},
    "cwt": {"short_hundredweight": "100 lb", "long_hundredweight": "112 lb"},
    "mbtu": {"kBtu": "1000 Btu", "MMBtu": "1e6 Btu"}, "th": {"tph": "1000 kg/h", "thou": "0.001 in"},
    "grade": {"%": "0.01", "gon": "0.9 deg"}, "mpa.s": {"mPa*s": "0.001 Pa*s", "MPa*s": "1e6 Pa*s"},
    "1/s": {"rad/s": "1 rad/s", "Hz": "1 rev/s", "rpm": "1 rev/min"}, "°C": {"K": "1 K"}, "°R": {"K": "1 K"},
    "Nm3": {"m^3": "1000 L"}, "кгсм/": {"N*m": "1 J", "kg*m^2": "1 N*m*s^2"},
    **{f"{code}m": {f"M{code}": f"1e6 {code}", f"{code}/m": f"0.01 {code}/cm"} for code in sorted(CURRENCIES)},
}  # fmt: skip


def test_the_other_suggestions_mean_what_they_say():
    assert SUGGESTED.keys() >= vocabulary.UNSETTLED.keys()
    assert all(
        any(vocabulary._meanings(t.split("*")[0]) == m for t in SUGGESTED) for m in vocabulary._MEANINGS.values()
    )
    for typed, suggested in SUGGESTED.items():
        message = refusal(parse_unit, typed)
        for text, meant in suggested.items():
            unit, (value, same) = parse_unit(text), read_quantity(meant, None)
            assert text in message and unit.factor == pytest.approx(value, rel=1e-9, abs=0), (typed, text)
            assert same is None or unit.dimension == same.dimension


def test_each_word_that_may_be_suggested_for_a_misspelling_is_a_unit():
    for word in (*vocabulary._SYMBOLS, *vocabulary._NAMES):
        if near := re.search(r"Did you mean (.*)\?", vocabulary.refusal(word + "q")):
            parse_unit(near[1])


@pytest.mark.parametrize("name", MACHINES)
def test_the_sample_for_a_missing_or_wrong_unit_is_accepted(name):
    machine = find_machine(name).machine
    for wanted in {declared_unit(own.unit) for own in (*machine.parameters, *machine.outputs) if own.unit}:
        assert parse_unit(re.search(r"such as (.*)\.$", refusal(parse_unit, "K", wanted))[1], wanted) == wanted
        for raw, number in (("many", 1.5), (2500000, 2.5e6))[: 1 + bool(wanted.dimension)]:
            sample = re.search(r'like "(.*)"', refusal(read_quantity, raw, wanted))[1]
            assert read_quantity(sample, wanted).value == pytest.approx(number * wanted.factor)
