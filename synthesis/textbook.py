"""The textbook design of a study's machine, and the default goal of a tuning, which starts from that design.

A machine may declare a handbook's rule, such as the stiffness that puts a spring at anti-resonance. A stand-in is a
real part, such as a coil spring, that a study may give in place of the value that the rule sets.
"""

from dataclasses import replace

import numpy as np

from objectives.machine import Array, Batch, StandIn, Steps
from synthesis.errors import InputError
from synthesis.problem import Problem
from synthesis.study.study import Objective, Study
from synthesis.study.variables import Continuous, Listed, Stepped, Variable


def stand_in(study: Study) -> StandIn | None:
    """Return the part that the study gives in place of what the rule sets, if it gives one."""
    part = study.machine.textbook.stand_in if study.machine and study.machine.textbook else None
    return part if part and {*study.values, *study.varied, *_taken(study)} & set(part.names) else None


def textbook_design(study: Study, design: Batch) -> dict[str, Array] | None:
    """Return `design`, a batch of one, with the rule's values. Return None if its variables can't take them."""
    if not (study.machine and study.machine.textbook):
        return None
    if part := stand_in(study):
        inputs, rule = _by_the_rule(study, design)
        [wanted] = rule.values()
        matching = part.matching(inputs, wanted.item(0))
        rule = dict([(name, matching[name]) for name in part.sets if name in design][:1])
    else:
        rule = _by_the_rule(study, design)[1] if set(study.machine.textbook.sets) <= set(design) else {}
    declared = [p for p in study.machine.parameters if p.name in rule]
    return dict(design) | rule if rule and all(p.allows(rule[p.name]).all() for p in declared) else None


def with_textbook_goal(study: Study) -> Study:
    """Fill in the variables and the objective that the study leaves out, if its machine has a rule."""
    textbook = study.machine.textbook if study.machine else None
    if textbook is None:
        return study
    if not study.objectives:
        study = study.with_objectives((Objective(textbook.objective, "min"),))
    if study.variables:
        return study
    if part := stand_in(study):
        return replace(study, variables=_from_stock(study, part))
    if not (names := [name for name in textbook.sets if name not in _taken(study)]):
        return study
    rule = _by_the_rule(study, {name: np.ones(1) for name in textbook.sets if name not in study.formulas})[1]
    low, high = textbook.span
    wanted = _usable(study, {name: rule[name] for name in names})
    return replace(study, variables=tuple(Continuous(name, low * own, high * own) for name, own in wanted.items()))


def _taken(study: Study) -> set[str]:
    """Return the names that a formula, an override or a scenario sets, so that a tuning can't."""
    return {*study.formulas, *study.pinned, *(name for case in study.scenarios.values() for name in case)}


def _by_the_rule(study: Study, design: Batch) -> tuple[Batch, dict[str, Array]]:
    """Return the machine's inputs for a batch of one, and the values that the rule gives for them."""
    assert study.machine and study.machine.textbook
    highest = {limit.name: bound.value for limit in study.limits if (bound := limit.bound("max"))}
    with np.errstate(all="ignore"):
        inputs = Problem(study, list(design)).nominal_inputs(design)
        return inputs, dict(study.machine.textbook.design(inputs, highest))


def _usable(study: Study, rule: Batch) -> dict[str, float]:
    """Return the rule's values, and refuse one around which there is no range to tune."""
    wanted = {name: values.item(0) for name, values in rule.items()}
    if needless := [name for name, value in wanted.items() if value == 0]:
        cause = f"{needless[0]} = 0 for these parameters: no size is too small, so there is nothing to tune"
        fix = f"Choose {' and '.join(rule)} and check the design, or give ranges under [variables]."
    elif not all(0 < value < np.inf for value in wanted.values()):
        cause = f"no {next(iter(rule))} for these parameters, so there is no range to tune it in"
        fix = "Run synth check to see which limit they break, or give a range under [variables]."
    else:
        return wanted
    raise InputError(f"the textbook rule gives {cause}. {fix}", study.document.place("parameters"))


def _from_stock(study: Study, part: StandIn) -> tuple[Variable, ...]:
    """Return the variables that choose a stand-in from stock sizes, near the value that the rule asks for."""
    free = [*reversed(part.sets), *(name for name in part.fills if name not in study.values)]
    free = [name for name in free if name not in _taken(study)]
    inputs, rule = _by_the_rule(study, {name: np.ones(1) for name in free})
    [wanted] = _usable(study, rule).values()
    sizes = part.sizes(inputs, wanted, frozenset(free))
    return tuple(_variable(name, sizes[name]) for name in free)


def _variable(name: str, sizes: Array | Steps) -> Variable:
    """Return the variable that takes these sizes: a list, equal steps, or any value in a range."""
    if not isinstance(sizes, Steps):
        return Listed(name, {name: sizes})
    low, high, step = map(float, sizes)
    return Stepped(name, low, step, round((high - low) / step) + 1) if step else Continuous(name, low, high)
