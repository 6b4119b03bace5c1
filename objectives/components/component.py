"""The interface of a machine's components, and the assembly of a machine from them.

A component, such as a bearing, declares its quantities once, under its own names (`life`). A machine gives it a prefix
(`front_bearing_`), under which its parameters, outputs, limits, notes and parts-list line join the machine's own.

Conditions are values that only limits use, and alternatives are inputs that may be given in place of a parameter.
Omissions are subjects that are listed as not checked, caveats are notes for the builder, and companions are the inputs
that must come with another. `known` maps each parameter that a study gives to its known values.

For example, with `Bearing("front_bearing_", "front bearing", connections={"speed": "speed"}, ...)`, `life` becomes
`front_bearing_life`, `speed` stays `speed`, and "the {label} needs {bore}" reads "the front bearing needs
front_bearing_bore".
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from constraints.limit import ByChoice, Limit
from objectives.machine import (
    Alternative,
    Batch,
    Caveat,
    Companions,
    Machine,
    Model,
    Needs,
    Omission,
    Output,
    Parameter,
    Part,
    Quantity,
    ValidationError,
)

Declared = TypeVar("Declared", bound=Quantity)
Value = TypeVar("Value")

optional = partial(Parameter, optional=True)  # declares a parameter that a study may leave out


@dataclass(frozen=True, kw_only=True)
class Declarations:
    """What a component, or any other share of a machine, adds to the `Machine` fields of the same names."""

    parameters: tuple[Parameter, ...] = ()
    outputs: tuple[Output, ...] = ()
    conditions: tuple[Quantity, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    limits: tuple[Limit, ...] = ()
    omissions: tuple[Omission, ...] = ()
    companions: tuple[Companions, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    parts: tuple[Part, ...] = ()
    validate: Callable[[Batch], ValidationError | None] = lambda known: None


_KINDS = tuple(kind.name for kind in fields(Declarations) if kind.name != "validate")


@dataclass(frozen=True)
class Component:
    """One component in one machine. A subclass gives `declare`, and an `evaluate` that takes the component's duty.

    `label` is its name in words, such as "isolation spring". `connections` has the machine's name for each value that
    is not prefixed, such as the speed. The machine itself declares those in `without`, if it has them at all.
    `since` is the release in which the machine gained the component.
    """

    prefix: str
    label: str
    _: KW_ONLY
    connections: Mapping[str, str] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    since: int = 1

    def declare(self) -> Declarations:
        """Return the declarations in the component's own names. A text writes such a name as {name}, or {label}."""
        raise NotImplementedError

    @cached_property
    def declarations(self) -> Declarations:
        """The declarations in the machine's names."""
        return self.renamed(self.declare())

    def name(self, own: str) -> str:
        """Return the machine's name for one of the component's."""
        return self.connections.get(own, self.prefix + own)

    def names(self, own: tuple[str, ...]) -> tuple[str, ...]:
        """Return the machine's names for several of the component's."""
        return tuple(map(self.name, own))

    def own(self, values: Mapping[str, Value]) -> Mapping[str, Value]:
        """Return the machine's values under the component's own names."""
        return _OwnValues(values, self)

    def prefixed(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """Return the component's values under the machine's names."""
        return {self.name(own): value for own, value in values.items()}

    def renamed(self, own: Declarations) -> Declarations:
        """Return declarations that are written in the component's names, in those of the machine."""

        def validate(known: Batch) -> ValidationError | None:
            error = own.validate(self.own(known))
            return error and ValidationError(self.name(error.parameter), self._text(error.message))

        return Declarations(
            parameters=self._quantities(own.parameters),
            outputs=self._quantities(own.outputs),
            conditions=self._quantities(own.conditions),
            alternatives=tuple(map(self._alternative, own.alternatives)),
            limits=tuple(map(self._limit, own.limits)),
            omissions=tuple(map(self._omission, own.omissions)),
            companions=tuple(map(self._companions, own.companions)),
            caveats=tuple(map(self._caveat, own.caveats)),
            parts=tuple(map(self._part, own.parts)),
            validate=validate,
        )

    def _text(self, text: str) -> str:
        """Return a text with {label} and each {name} filled in."""
        return re.sub(r"\{(\w+)\}", lambda match: self.label if match[1] == "label" else self.name(match[1]), text)

    def _needs(self, needs: Needs) -> Needs:
        return tuple(self.name(need) if isinstance(need, str) else self.names(need) for need in needs)

    def _quantities(self, quantities: tuple[Declared, ...]) -> tuple[Declared, ...]:
        return tuple(self._quantity(quantity) for quantity in quantities if quantity.name not in self.without)

    def _quantity(self, own: Declared) -> Declared:
        changes: dict[str, Any] = {"description": self._text(own.description), "since": max(self.since, own.since)}
        if isinstance(own, Output):
            changes["rests_on"] = tuple(map(self.names, own.rests_on))
            changes |= {"needs": self._needs(own.needs), "instead": self._text(own.instead)}
        if isinstance(own, Parameter) and own.adds_to:
            changes["adds_to"] = self.name(own.adds_to)
        return replace(own, name=self.name(own.name), **changes)

    def _alternative(self, own: Alternative) -> Alternative:
        parameter = self._quantity(own.parameter)
        return replace(own, parameter=parameter, replaces=self.name(own.replaces), uses=self.names(own.uses))

    def _limit(self, own: Limit) -> Limit:
        bounds, hard = (tuple(replace(b, reason=self._text(b.reason)) for b in kind) for kind in (own.bounds, own.hard))
        if by := own.by_choice:
            own = replace(own, by_choice=ByChoice(self.name(by.choice), by.values, self.name(by.mixed)))
        return replace(own, name=self.name(own.name), bounds=bounds, hard=hard, no_value=self._text(own.no_value))

    def _omission(self, own: Omission) -> Omission:
        """Rename an omission. One with no name is about the whole component, and is named after it."""
        own = replace(own, unless=self.names(own.unless), unless_zero=own.unless_zero and self.name(own.unless_zero))
        name, subject = self.name(own.name).rstrip("_"), self._text(own.subject)
        return replace(own, name=name, subject=subject, needs=self._needs(own.needs), when=self._needs(own.when))

    def _companions(self, own: Companions) -> Companions:
        own = replace(own, nonzero=self.names(own.nonzero), replaces=self.names(own.replaces))
        return replace(own, name=self.name(own.name), needs=self.names(own.needs), when=self._needs(own.when))

    def _caveat(self, own: Caveat) -> Caveat:
        needs = self._needs(own.needs)
        return Caveat(self.name(own.name), self._text(own.text), needs, lambda values: own.when(self.own(values)))

    def _part(self, own: Part) -> Part:
        groups = (own.ordering, own.duty, own.working)
        ordering, duty, working = ({key: self.name(name) for key, name in group.items()} for group in groups)
        line = replace(own, name=self._text(own.name), ordering=ordering, duty=duty, working=working)
        return replace(line, needs=self._needs(own.needs), count=lambda values: own.count(self.own(values)))


class _OwnValues(Mapping[str, Value]):
    """A machine's values, looked up by a component's own names.

    Each kind of lookup is passed on and nothing is copied, as the values that a caveat gets read as NaN where one is
    missing. A copy would lose that, and `Mapping`'s own `in` and `get` would find every name.
    """

    def __init__(self, values: Mapping[str, Value], component: Component) -> None:
        self._values, self._component = values, component

    def __getitem__(self, own: str) -> Value:
        return self._values[self._component.name(own)]

    def __contains__(self, own: object) -> bool:
        return self._component.name(str(own)) in self._values

    def get(self, own: str, default: Any = None) -> Any:
        """Return a value, or the default where the machine has none."""
        return self._values.get(self._component.name(own), default)

    def __iter__(self) -> Iterator[str]:
        unprefixed = (name.removeprefix(self._component.prefix) for name in self._values)
        return (own for own in dict.fromkeys((*self._component.connections, *unprefixed)) if own in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def listed(own: Iterable[str]) -> str:
    """Return a component's names as a list within one of its texts."""
    return ", ".join(f"{{{name}}}" for name in own)


def same_names(*own: str) -> dict[str, str]:
    """Return a mapping of each name to itself, for a `Part` or for `connections`."""
    return {name: name for name in own}


def joined(*components: Component | Declarations) -> Declarations:
    """Return all that several components declare, in the order given."""
    shares = [own.declarations if isinstance(own, Component) else own for own in components]
    kinds: dict[str, Any] = {kind: tuple(item for own in shares for item in getattr(own, kind)) for kind in _KINDS}
    return Declarations(
        **kinds, validate=lambda known: next(filter(None, (own.validate(known) for own in shares)), None)
    )


def assemble(machine: Machine, *components: Component | Declarations) -> Machine:
    """Return the machine with all that its components declare, after its own declarations and in the order given."""
    added = joined(*components)
    kinds: dict[str, Any] = {kind: (*(getattr(machine, kind) or ()), *getattr(added, kind)) for kind in _KINDS}
    # What no input can settle closes the list.
    kinds["omissions"] = tuple(sorted(kinds["omissions"], key=lambda own: not (own.needs or own.when or own.by_limit)))

    def validate(known: Batch, model: str) -> ValidationError | None:
        return (machine.validate(known, model) if machine.validate else None) or added.validate(known)

    return replace(machine, validate=validate, **kinds)


def first_released_in(release: int, machine: Machine) -> Machine:
    """Return a machine that came in this release. It has always had what its components had gained by then."""

    def original(own: Any) -> Any:
        return replace(own, since=1) if 1 < own.since <= release else own

    kinds: dict[str, Any] = {
        kind: tuple(map(original, getattr(machine, kind))) for kind in ("parameters", "outputs", "conditions", "limits")
    }
    alternatives = tuple(replace(own, parameter=original(own.parameter)) for own in machine.alternatives)
    return replace(machine, alternatives=alternatives, **kinds)


def standalone(name: str, description: str, model: Model, declarations: Declarations) -> Machine:
    """Return a machine that is one component alone, from declarations in that component's names."""
    component = Component("", name.replace("-", " "))
    return assemble(Machine(name, description, (), (), (model,)), component.renamed(declarations))
