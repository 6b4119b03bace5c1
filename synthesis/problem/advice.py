"""Sentences that tell the user which inputs to add to a study, so that something can be checked.

Each asks for everything at once, including the inputs that the new ones need or replace, so that following it brings no
error. A limit is unfounded if its value is zero only because the inputs that it rests on are zero or missing.

The study is the user's input file, and its scenarios are operating conditions. A need is an input's name, or a tuple of
names of which any one will do. A way is a list of inputs that together meet a need, and a basis is a way to give an
unfounded limit a value. A sentence reads, for example, " Give a and b (with c) or d to check it."
"""

from collections.abc import Collection, Iterator, Sequence

from objectives.machine import Companions, Needs, lacking
from synthesis.physics import declared_outputs
from synthesis.problem import Problem


def listed(names: Sequence[str]) -> str:
    """Join names as prose does: "a, b and c"."""
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


class Advice:
    """A writer of such sentences for one problem. `given` are the inputs that its study has in all scenarios."""

    def __init__(self, problem: Problem, given: set[str]) -> None:
        self.given, self._problem = given, problem
        cases = problem.precedence.scenarios.values()
        self._zeros = {name for inputs in cases for name, value in inputs.fixed.items() if _is_zero(value)}

    def give(self, needs: Needs, subjects: Collection[str] = ()) -> str:
        """Return a sentence, after a space, that asks for the needs that are not met. It is empty if all are.

        `subjects` are the names of the unchecked items that have these needs.
        """
        missing = [own for need in needs if self.given.isdisjoint(own := (need,) if isinstance(need, str) else need)]
        if not missing:
            return ""
        names = [own[0] for own in missing if len(own) == 1]
        names += self._also_needed(names)
        bases = list(dict.fromkeys(self._bases(names, subjects)))
        # A choice is not offered twice, where each way to give a limit a value also settles it.
        choices = [
            [[name] for name in own]
            for own in missing
            if len(own) > 1 and not any(all(set(own) & set(way) for way in ways) for ways in bases)
        ]
        items = [
            *(f"{name} (other than 0)" if name in self._zeros else name for name in names),
            *(self._either(ways, names) for ways in choices),
            *(f"{self._either(ways, names)} (other than 0)" for ways in bases),
        ]
        replaced = self._replaced(names)
        return f" Give {listed(items)}{f', in place of {listed(replaced)},' if replaced else ''} to check it."

    def give_any(self, inputs: Sequence[str]) -> str:
        """Return a sentence, after a space, that asks for any one of the inputs on which a value could rest."""
        return f" Give {self._either(_ways(inputs), ())}, other than 0, to check it."

    def _either(self, ways: Sequence[Sequence[str]], asked: Sequence[str]) -> str:
        """Word the alternatives, each with what it needs beyond the inputs that are `asked` for anyway."""
        words = []
        for first, *rest in ways:
            rest += self._also_needed([*asked, first, *rest])
            replaced = [name for name in self._replaced([*asked, first, *rest]) if name not in self._replaced(asked)]
            notes = [f"{lead} {listed(own)}" for lead, own in (("with", rest), ("in place of", replaced)) if own]
            words.append(f"{first} ({', '.join(notes)})" if notes else first)
        return " or ".join(words)

    def _companions(self, names: Collection[str]) -> list[Companions]:
        """Return the machine's rules on what else must change in a study that gains these inputs."""
        machine, known = self._problem.study.machine, {*self.given, *names}
        declared = machine.companions if machine else ()
        return [own for own in declared if own.name in names and not lacking(own.when, known)]

    def _also_needed(self, names: Sequence[str]) -> list[str]:
        """Return the inputs that these need, and that those need in turn."""
        wanted = (
            name
            for own in self._companions(names)
            for name in (*own.needs, *own.nonzero)
            if name not in self.given or (name in own.nonzero and name in self._zeros)
        )
        more = [name for name in dict.fromkeys(wanted) if name not in names]
        return [*more, *self._also_needed([*names, *more])] if more else []

    def _replaced(self, names: Collection[str]) -> list[str]:
        """Return the given inputs that must go if these are added."""
        return list(dict.fromkeys(n for own in self._companions(names) for n in own.replaces if n in self.given))

    def _bases(self, names: Sequence[str], subjects: Collection[str]) -> Iterator[tuple[tuple[str, ...], ...]]:
        """Yield the ways to give a basis to each of the subjects' limits that these inputs would leave unfounded."""
        study, unfounded = self._problem.study, self._problem.unfounded
        if study.definition is None:
            return
        known = {*self.given, *names}
        limited = {limit.name for limit in study.definition.limits}.difference(study.turned_off)
        outputs = (q for q in declared_outputs(study.machine) if q.name in limited)
        new = [q.name for q in outputs if lacking(q.needs, self.given) and not lacking(q.needs, known)]
        # Where the inputs do get something checked, a further limit is left to a line of its own.
        for limit in (name for name in new if name in unfounded and (name in subjects or unfounded.keys() >= set(new))):
            ways = tuple(tuple(name for name in way if name not in names) for way in _ways(unfounded[limit]))
            if all(ways):
                yield ways


def _ways(inputs: Sequence[str]) -> list[list[str]]:
    """Split each alternative, such as "a with b", into its names."""
    return [own.split(" with ") for own in inputs]


def _is_zero(value: object) -> bool:
    """Return whether a value is the number 0, and not a curve or a text."""
    return isinstance(value, int | float) and value == 0
