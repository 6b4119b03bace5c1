"""A machine whose names are hidden behaves as before, through hooks that the renaming has never heard of."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

import synthesis
from objectives.machine import Machine, Model, Output, Parameter
from reports.view import View
from synthesis.compat.renaming import PREFIX, renamed, study_names
from synthesis.machines import Definition, built_in, example, quantities
from synthesis.pipeline.examination import examine


@dataclass(frozen=True)
class Wear:
    name: str
    needs: tuple[str, ...]
    depths: Callable


@dataclass(frozen=True, kw_only=True)
class Worn(Machine):
    """A machine with a field that no real one has."""

    wear: Wear


WORN = Worn(
    "slide",
    "A slide that wears.",
    (Parameter("load", "N", "Load"), Parameter("hardness", "Pa", "Hardness", default=4.0, since=2)),
    (Output("depth", "mm", "Depth of wear", since=2),),
    (Model("plain", lambda batch: {"depth": batch["load"] / batch["hardness"]}),),
    wear=Wear("depth", ("load", "hardness"), lambda batch: {"depth": 10 * batch["load"] / batch["hardness"]}),
)


def test_a_new_hook_sees_the_machines_names_and_answers_in_the_studys(write):
    text = 'machine = "slide"\n[parameters]\nload = "8 N"\n[constants]\nhardness = 55\ndepth = "1 kg"'
    study = synthesis.load(write(text), machine=Definition(WORN))
    found, wear = synthesis.check(study).designs.values, study.machine.wear
    assert (found["hardness"], found["depth"], found["machine_depth"]) == (55, 1, 8 / 4)
    assert (wear.name, wear.needs) == ("depth", ("load", "machine_hardness"))
    assert wear.depths(found) == {"machine_depth": 10 * 8 / 4}


def test_a_hook_never_gets_the_studys_value_for_a_parameter_that_is_not_given():
    with pytest.raises(KeyError, match="hardness"):
        renamed(WORN, {"hardness"}).wear.depths({"load": 8.0, "hardness": 55.0})


@pytest.mark.parametrize("name", built_in())
def test_labels_and_own_names_outlast_the_hiding_of_every_gained_name(name):
    def labels(machine):
        parts = [(part.name, part.hardest, *part.ordering, *part.duty, *part.working) for part in machine.parts]
        notes = [own.name for own in (*machine.caveats, *(machine.omissions or ()))]
        return parts, notes, machine.charts, [(p.choices, p.curve) for p in machine.parameters]

    machine = built_in()[name].machine
    hidden = renamed(machine, {own.name for own in quantities(machine) if own.since > 1})
    assert labels(hidden) == labels(machine)
    assert list(study_names(hidden)) == list(study_names(machine)) == [own.name for own in quantities(machine)]


def test_an_example_gives_the_same_under_the_hidden_names(load, write):
    gained = [own.name for own in quantities(built_in()["anti-resonance"].machine) if own.since > 1]
    text, tables = example("anti-resonance")
    text += f"\n# {' '.join(gained)}"  # a name is hidden if the text has it anywhere with the prefix

    def examined(prefix):
        def prefixed(content):
            return re.sub(rf"\b({'|'.join(gained)})\b", rf"{prefix}\1", content)

        for table, content in tables.items():
            write(prefixed(content), table)
        return examine(synthesis.optimize(load(prefixed(text)), evaluations=1000), 0)

    plain, hidden = examined(""), examined(PREFIX)
    assert plain.moves and plain.result.parts and not set(gained) & set(hidden.values)
    np.testing.assert_equal(View(hidden).values, View(plain).values)
    assert (hidden.result.parts, hidden.result.notes) == (plain.result.parts, plain.result.notes)
    drawings = [own.result.study.machine.draw(View(own)) for own in (plain, hidden)]
    assert repr(drawings[0]) == repr(drawings[1])
