"""Decides whether a lb or a kg in a study's own constant or variable is a mass or a force.

Only the study's formulas can tell, by their dimensions. So it is read with masses first, and then with some as forces.

For example, k = "200 lb/in" must be a force per length for `sqrt(k/m)` to be a rate. A study is the user's input file,
and a `Scope` is the state of one reading of it. A question is a warning that a formula's value may be wrong. A unit's
`atoms` are the names of the units of which it is made. `attempt` returns an InputError in place of raising it.
"""

import itertools
from collections.abc import Callable, Collection
from dataclasses import replace

from synthesis.errors import InputError, attempt, unless_error
from synthesis.study.sections.scope import Scope
from synthesis.study.study import Study
from synthesis.study.units.dimension import Unit, mechanical

_MOST_TRIED = 40
"""The most sets of names that are tried as forces. Each costs a reading of the study, and n names have 2^n sets."""
_PER_LENGTH, _PER_AREA = mechanical(1, -1, 0), mechanical(1, -2, 0)

# Reads the study with these names as forces. It returns None unless the dimensions of the formulas then work.
Trial = Callable[[Collection[str]], Study | InputError | None]


def with_weights_settled(new_scope: Callable[[Collection[str]], Scope], assemble: Callable[[Scope], Study]) -> Study:
    """Return the study with masses, unless only forces make its dimensions work.

    Where both do, and a force is likely, the study gains a question. `new_scope` starts a reading that takes the given
    names as forces, and `assemble` carries it out.
    """

    def works(found: Study | InputError, scope: Scope) -> bool:
        return (isinstance(found, Study) or scope.has_wrong_turns) and not scope.odd_dimensions

    def trial(forces: Collection[str]) -> Study | InputError | None:
        found = attempt(assemble, scope := new_scope(forces))
        return found if works(found, scope) else None

    found = attempt(assemble, first := new_scope(()))
    units = first.masses_or_forces if first.rules.reviews_formulas else {}
    doubtful = likely = [name for name, unit in units.items() if _is_mostly_a_force(unit)]
    names = likely + [name for name, unit in units.items() if name not in likely and "pound" in unit.atoms]
    if works(found, first):
        doubtful = [name for name in names if _is_in_doubt(name, first, unless_error(found), trial)]
    elif names:
        subsets = itertools.chain([likely], *(itertools.combinations(names, k) for k in range(1, len(names) + 1)))
        others = filter(None, (trial(forces) for forces in itertools.islice(subsets, _MOST_TRIED) if forces))
        if other := min(others, key=lambda other: _unusual(other) if isinstance(other, Study) else 0, default=None):
            found, doubtful = other, []
    study, questions = unless_error(found), [_question(first, name) for name in doubtful]
    return replace(study.with_warnings(*questions), questions=(*study.questions, *questions))


def _is_mostly_a_force(unit: Unit) -> bool:
    """Return whether the unit is like lb/in for a stiffness, or like lb/in² or kg/cm² for a stress."""
    short = any(atom in ("inch", "centimeter", "millimeter") for atom in unit.atoms)
    return short and unit.dimension in (_PER_LENGTH, _PER_AREA)


def _unusual(study: Study) -> int:
    """Return how many of the study's formulas give an unusual dimension."""
    return sum(not study.entries[name].declared.dimension.is_usual for name in study.formulas)


def _is_in_doubt(name: str, scope: Scope, study: Study, trial: Trial) -> bool:
    """Return whether a name that works as a mass also works as a force, and is likely to be one."""
    unit = scope.masses_or_forces[name]
    in_pounds = "pound" in unit.atoms and len(unit.atoms) > 1
    if not (_is_mostly_a_force(unit) or (in_pounds and _unusual(study))):
        return False
    other = trial([name]) or trial(list(scope.masses_or_forces))
    likelier = isinstance(other, Study) and _unusual(other) < _unusual(study)
    return other is not None and (_is_mostly_a_force(unit) or likelier)


def _question(scope: Scope, name: str) -> str:
    """Return the warning that a name is taken as a mass, but may be a force."""
    unit, section = (
        scope.masses_or_forces[name],
        "constants" if name in scope.document.section("constants") else "variables",
    )
    mass, force = ("lbm", "lbf") if "pound" in unit.atoms else ("a unit such as kg/m", "kgf")
    return (
        f"{scope.document.place(section, name)}: {name}: {unit.label} is taken to hold a mass, but may hold a force, "
        f"as a stiffness or a stress does. Write {force} for a force, or {mass} for a mass."
    )
