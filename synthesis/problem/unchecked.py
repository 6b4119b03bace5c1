"""The "Not checked" list of a result: all that a design's verdict says nothing about.

It has first the items that a further input in the study would settle, each with advice, and then one line for the rest.

The study is the user's input file. An `Omission` is a machine's declaration of something that it may leave unchecked.
It applies if the study gives the inputs in `when` and none in `unless`, and no scenario sets `unless_zero` to 0. It is
settled by the inputs in `needs`, or if `by_limit` by a limit. A hard limit is one that can't be turned off.
"""

from collections.abc import Iterator, Sequence

from objectives.machine import Needs, Omission, lacking
from synthesis.errors import InputError
from synthesis.physics import declared_outputs
from synthesis.problem import Problem
from synthesis.problem.advice import Advice, listed
from synthesis.problem.fidelity import higher_fidelity_problem
from synthesis.results import verdict
from synthesis.results.designs import Designs
from synthesis.results.findings import Unchecked


def unchecked(problem: Problem, designs: Designs, more: Sequence[Unchecked] = ()) -> tuple[Unchecked, ...]:
    """Return the list for these designs. `more` are the items that the calling command has found itself."""
    cases = problem.precedence.scenarios.values()
    given = set.intersection(*(set(inputs.origins) for inputs in cases))
    omissions = [own for own in _omissions(problem) if given.isdisjoint(own.unless) and not lacking(own.when, given)]
    omissions = [own for own in omissions if not any(inputs.fixed.get(own.unless_zero) == 0 for inputs in cases)]
    asked, advice = [own for own in omissions if lacking(own.needs, given)], Advice(problem, given)
    fixes = {own.needs: advice.give(own.needs, [o.name for o in asked if o.needs == own.needs]) for own in asked}
    return (
        *(Unchecked(own.name, f"{_sentence(own.subject)}{fixes[own.needs]}") for own in asked),
        *(
            Unchecked(own.name, f"{_sentence(own.subject)} Put a limit on {own.name} under [constraints] to check it.")
            for own in omissions
            if own.by_limit and own.name not in problem.limits
        ),
        *_unfounded(problem, advice, {own.name for own in asked}),
        *_turned_off(problem, designs),
        *_unverified(problem, designs, advice, [own.needs for own in asked]),
        *more,
        *(Unchecked(own.name, _sentence(own.subject)) for own in omissions if not own.needs and not own.by_limit),
    )


def _sentence(subject: str) -> str:
    """Return a phrase with a capital and a full stop."""
    return f"{subject[:1].upper()}{subject[1:].rstrip('.')}."


def _omissions(problem: Problem) -> tuple[Omission, ...]:
    """Return what the machine says that it may leave unchecked, or else each limit whose output is optional."""
    if (definition := problem.study.definition) is None:
        return ()
    machine, limited = definition.machine, {limit.name for limit in definition.limits}
    if machine.omissions is not None:
        return machine.omissions
    optional = (q for q in declared_outputs(machine) if q.needs and q.name in limited)
    return tuple(Omission(q.name, f"the limit on {q.name}", q.needs) for q in optional)


def _unfounded(problem: Problem, advice: Advice, taken: set[str]) -> Iterator[Unchecked]:
    """Yield the limits whose values are zero only for want of inputs, with one line for all that lack the same.

    Each line gets a name that no other has `taken`.
    """
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, inputs in problem.unfounded.items():
        if name in problem.limits:
            groups.setdefault(inputs, []).append(name)
    for inputs, names in groups.items():
        subject = f"The limits on {listed(names)}, whose values rest" if names[1:] else "This limit, whose value rests"
        name = min(names, key=lambda own: own in taken)
        yield Unchecked(name, f"{subject} on nothing.{advice.give_any(inputs)}")


def _turned_off(problem: Problem, designs: Designs) -> Iterator[Unchecked]:
    """Yield the limits that the study turns off. A hard one stays, and one that a design breaks has been checked."""
    for name in (name for name in problem.study.turned_off if name not in problem.absent):
        fix = f"Remove the line {name} = false to check it."
        if name not in designs.limits:
            yield Unchecked(name, f"The study turns this limit off. {fix}")
        elif not verdict.broken(designs.margins[name]).any():
            yield Unchecked(name, f"The study turns its default limit off, so only the hard one holds. {fix}")


def _unverified(problem: Problem, designs: Designs, advice: Advice, asked: list[Needs]) -> Iterator[Unchecked]:
    """Yield what could not be verified, by simulation or on the higher-fidelity model.

    `asked` are the inputs that the other lines ask for. Those that belong together are asked for together.
    """
    machine, given = problem.study.machine, advice.given
    if machine and machine.dynamics and (missing := lacking(machine.dynamics.needs, given)):
        wholes = (needs for needs in asked if set(missing) <= set(lacking(needs, given)))
        whole = min(wholes, key=lambda needs: len(lacking(needs, given)), default=machine.dynamics.needs)
        yield Unchecked("proof", f"The motion in time.{advice.give(whole)}")
        return
    if obstacles := [found.obstacle for found in designs.verifications.values() if found.obstacle]:
        which = f" of {len(obstacles)} of the designs" if len(designs.verifications) > 1 else ""
        yield Unchecked("proof", f"The motion in time{which} could not be followed: {obstacles[0].rstrip('.')}.")
    if machine and isinstance(error := higher_fidelity_problem(problem), InputError):
        model = machine.model(machine.model(problem.model).finer or "")
        fix = advice.give(model.needs) or f" It can't be run: {error.message}"
        yield Unchecked(model.name, f"The limits on this finer model.{fix}")
