"""An error names the section and the key that are to blame, so that nobody need parse its message."""

import pickle

import pytest

from synthesis import InputError, check
from synthesis.machines import example
from testbed.studies import PAPER_TABLE

PARTS = '[variables]\npart = { catalogue = "parts.csv" }'


@pytest.mark.parametrize(
    ("more", "section", "key"),
    [
        ('flywheel_inertia = "3 mm"', "parameters", "flywheel_inertia"),
        ('flywheel_inertio = "3 kg*m^2"', "parameters", "flywheel_inertio"),
        ("flywheel_inertia = = 3 '", "parameters", "flywheel_inertia"),
        ("flywheel_inertia = " + "[" * 60, "parameters", "flywheel_inertia"),
        ('[Constants]\nc = "1 zorb"', "constants", "c"),
        ("[variables]\nflywheel_inertia = { min = 2 }", "variables", "flywheel_inertia"),
        (PARTS, "variables", "part"),
        (PARTS.replace("parts.csv", "missing.csv"), "variables", "part"),
        ('[formulas]\na = "b"\nb = "a"', "formulas", "a"),
        ('[formulas]\na = "stroke + load_mass"', "formulas", "a"),
        ('[objectives]\nstroke = "most"', "objectives", "stroke"),
        ('[constraints]\nstroke = { max = "1 kg" }', "constraints", "stroke"),
        ('[scenarios.full]\nload_mass = "1 m"', "scenarios", "full"),
        ('[tolerances]\nload_mass = "150 %"', "tolerances", "load_mass"),
        ("[search]\nseed = -1", "search", "seed"),
        ("[varaibles]", "varaibles", ""),
    ],
)
def test_a_refusal_names_its_section_and_key(load, write, more, section, key):
    write("name,flywheel_inertia [kg*m^2]\nA,1\nB,heavy\n", "parts.csv")
    with pytest.raises(InputError) as raised:
        load(PAPER_TABLE + more)
    assert (raised.value.section, raised.value.key) == (section, key)


def test_a_refusal_of_an_override_names_it(load):
    with pytest.raises(InputError) as raised:
        load(PAPER_TABLE, load_mass="1 m")
    assert (raised.value.section, raised.value.key) == ("overrides", "load_mass")


def test_a_machine_that_refuses_an_override_names_it(load):
    study = load(example("flywheel")[0].partition("[variables]")[0], density="7200 kg/m^3")
    with pytest.raises(InputError, match=r"^`overrides` density: ") as raised:
        check(study)
    assert (raised.value.section, raised.value.key) == ("overrides", "density")


def test_a_refusal_in_a_table_keeps_its_row_and_its_key_between_processes(load, write):
    write("name,flywheel_inertia [kg*m^2]\nA,1\nB,heavy\n", "parts.csv")
    with pytest.raises(InputError, match=r"^parts\.csv, row 3: ") as raised:
        load(PAPER_TABLE + PARTS)
    sent = pickle.loads(pickle.dumps(raised.value))
    assert (str(sent), sent.section, sent.key, sent.place.row) == (str(raised.value), "variables", "part", 3)
