"""A sprung system's mounts: sets of like springs at one place, or at a pair of places, between two bodies.

A spring is given by its rates, as a coil spring, or by its maker's curve. Its own axes are x′, y and z′, with z′ along
it. Sag is its static compression along z′, travel is the motion about that, and sway is the motion across it. An array
of places has the shape (places, designs). The mount's quantities get its name as their prefix.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, joined, optional, same_names
from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import PASSAGE_LIMITS, SAG_LIMIT
from objectives.components.shaker.orbit import major_half_axis
from objectives.components.spring.helix import Coil, Duty
from objectives.components.spring.spring_set import Springs
from objectives.machine import (
    ANY,
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Needs,
    Omission,
    Output,
    Parameter,
    Part,
    Quantity,
    ValidationError,
    Values,
)
from objectives.machines.sprung_system.body import coordinates, place_of

TRAVELS = ("start_travel", "stop_travel", "stop_side_travel")

_KINDS = ("stiffness", "curve", "wire_diameter")  # each starts one way to describe the spring
_COIL = ("wire_diameter",)
_STIFFNESS = (30, 1e10)  # the usual range, in N/m
_CURVE = (Quantity("deflection", "mm", "Compression of one spring"), Quantity("force", "N", "Force on one spring"))
_PARAMETERS = (
    *coordinates("the mount {label}"),
    Parameter(
        "spacing",
        "m",
        "Distance along y between the two places of {label}; 0 for one",
        NON_NEGATIVE,
        default=0,
        usual=(0, 10),
    ),
    Parameter("count", "", "Number of springs at each place of {label}", default=1, whole=True, usual=(1, 200)),
    Parameter("tilt", "deg", "Tilt of the axis of {label}, from z towards x", ANY, default=0, usual=(0, 3.2)),
    optional("stiffness", "N/mm", "Stiffness of one {label} spring along its axis, at rest", usual=_STIFFNESS),
    optional(
        "lateral_stiffness", "N/mm", "Stiffness of one {label} spring across its axis", NON_NEGATIVE, usual=_STIFFNESS
    ),
    optional("curve", "", "Table of force against deflection of one {label} spring, from its maker", ANY, curve=_CURVE),
    Parameter("dynamic_factor", "", "Stiffness of {label} in motion over that at rest", default=1, usual=(0.5, 5)),
    Parameter("damping", "N*s/m", "Viscous damping of one {label} spring, along its axis", NON_NEGATIVE, default=0),
    optional("max_load", "N", "Largest running load that the maker allows on one {label} spring"),
    optional("max_travel", "mm", "Largest deflection that the maker allows, with the sag of {label}", usual=(1e-4, 1)),
    optional("preload", "N", "Force that clamps each {label} coil spring, where they work in opposed pairs"),
)
_OUTPUTS = (
    Output("sag", "mm", "Static compression of {label} along its axis, for the worse of a pair", instead="{stiffness}"),
    Output("side_sag", "mm", "Static deflection of {label} across its axis, for the worse of a pair"),
    Output("travel", "mm", "Amplitude of {label} along its axis, for the worse of a pair"),
    Output("side_travel", "mm", "Amplitude of {label} across its axis, for the worse of a pair"),
    Output(
        "dynamic_stiffness", "N/mm", "Stiffness of one {label} spring in motion, along its axis", instead="{stiffness}"
    ),
    Output("static_force", "N", "Static force along the axis at one place of {label}"),
    Output("dynamic_force", "N", "Amplitude of the force along the axis at one place of {label}, with damping"),
    Output("peak_load", "N", "Largest running load on one {label} spring"),
    Output("load_ratio", "", "Largest running load on one {label} spring, over {max_load}", needs=("max_load",)),
    Output("travel_ratio", "", "Sag and largest travel of {label} together, over {max_travel}", needs=("max_travel",)),
)
_CONDITIONS = (
    Output(
        "curve_range", "", "Distance of the sag of {label} within its curve, over that curve's span", needs=("curve",)
    ),
    Output(
        "curve_reserve",
        "",
        "Share of its curve that the largest travel of {label} leaves at the nearer end",
        needs=("curve",),
    ),
)
_LIMITS = (
    hard(
        "curve_range",
        "the static load on {label} is outside {curve}. Add rows, or take another spring",
        min=0,
        quiet=True,
    ),
    default("curve_reserve", "{label} moves beyond an end of its maker's curve, as when it lifts off", min=0),
    default("load_ratio", "{label} carries more than its maker allows", max=1),
    default("travel_ratio", "{label} is deflected further than its maker allows", max=1),
    *(replace(SAG_LIMIT, name=name) for name in ("sag", "side_sag")),
)
_OMISSIONS = (
    Omission("max_load", "whether each {label} spring bears its load", ("max_load",), unless=_COIL),
    Omission(
        "max_travel", "whether each {label} spring has room for its travel", ("max_travel",), unless=(*_COIL, "curve")
    ),
)
_MOST_SHEAR = 0.1  # the static deflection of a coil spring across its axis, over its sag, that needs no note
_CAVEATS = (
    Caveat(
        "sag",
        "The springs of {label} are pulled at rest. Unless they are hangers, check the centre of mass: they will "
        "lift off.",
        when=lambda values: values["sag"] < 0,
    ),
    Caveat(
        "side_sag",
        "The weight also pushes the coil springs of {label} sideways, which their stress leaves out. Tell their maker.",
        _COIL,
        lambda values: values["side_sag"] > _MOST_SHEAR * abs(values["sag"]) and "preload" not in values,
    ),
)
_TOUCHING = 1e-9  # m; stands for the compression of a spring that has none, so that a limit is broken by a number
_ORDERING = ("stiffness", "lateral_stiffness", "max_load", "max_travel")


class Loading(NamedTuple):
    """What the solver has found for one spring at each place of a mount.

    `motion` and `force` are the phasors along x′, y and z′, of the shape (places, 3, designs). The empty machine moves
    `when_empty` times as far. `travels` are the largest motions in the start and the stop, as far as they are known.
    """

    sag: Array
    side_sag: Array
    empty_sag: Array
    static_force: Array
    rate: Array  # along the axis, in motion
    motion: Phasors
    force: Phasors
    when_empty: Array
    travels: dict[str, Array]


def _places(values: Values) -> int:
    return 2 if values["spacing"] else 1


def _lifts(values: Values) -> bool:
    """Return whether a spring that is not a coil spring is stretched in running, in the start or in the stop."""
    travel = max(values.get(name, 0.0) for name in ("travel", *TRAVELS[:2]))
    return "wire_diameter" not in values and travel > values["sag"] >= 0


def _validate(known: Batch) -> ValidationError | None:
    """Refuse a spring that is not described, or that is described in two ways."""
    kinds = [name for name in _KINDS if name in known]
    if not kinds:
        fix = "Give {stiffness} and {lateral_stiffness}, or {curve}, or a coil spring's {wire_diameter} and the rest."
        return ValidationError("stiffness", f"the mount {{label}} needs its spring. {fix}")
    if kinds[1:]:
        return ValidationError(
            kinds[0], f"{{{kinds[0]}}} and {{{kinds[1]}}} both describe the spring of {{label}}. Keep one."
        )
    if kinds == list(_COIL):
        if "preload" in known and len(known["count"]) == 1 and known["count"] % 2:
            return ValidationError("preload", "{preload} clamps springs in opposed pairs. Give an even {count}.")
        message = "the coil spring already sets {lateral_stiffness}. Remove it."
        return ValidationError("lateral_stiffness", message) if "lateral_stiffness" in known else None
    if "lateral_stiffness" not in known:
        fix = "Give {lateral_stiffness}, of one spring across its axis."
        return ValidationError(kinds[0], f"the mount {{label}} also needs its stiffness sideways. {fix}")
    if "preload" in known:
        return ValidationError("preload", "{preload} is for the stress in coil springs. Remove it.")
    if "curve" in known and not (np.diff(known["curve"], axis=0) > 0).all():
        fix = "Give each deflection once. It is the free height less the height, and a pressing force is positive."
        return ValidationError("curve", f"the force of {{curve}} must rise with the deflection, from row to row. {fix}")
    return None


@dataclass(frozen=True, kw_only=True)
class Mount(Component):
    """Springs on which the body of the index `upper` stands, and which stand on `lower`."""

    upper: int
    lower: int

    @cached_property
    def coils(self) -> Springs:
        """The springs, where they are given as coil springs."""
        label, rates = f"{self.label} spring", self.names(("stiffness", "lateral_stiffness"))
        return Springs(
            self.prefix, label, connections=same_names("speed"), without=("count",), isolating=True, stiffnesses=rates
        )

    def declare(self) -> Declarations:
        """Return the mount's declarations, but for those of its coil springs and of its travel in a start or a stop."""
        line = Part(
            "{label} spring",
            ("lateral_stiffness",),
            lambda values: values["count"] * _places(values),
            ordering=same_names(*_ORDERING),
            duty=same_names("peak_load", "sag", "travel", "side_travel"),
            working=same_names("dynamic_stiffness", "load_ratio", "travel_ratio"),
            hardest=("peak_load", "max"),
            worded=lambda values: {} if "stiffness" in values else {"force": f"as in {self.name('curve')}"},
        )
        stretched = (
            "The springs of {label} move by more than their sag. They must be fastened at both ends, or lift off."
        )
        return Declarations(
            parameters=_PARAMETERS,
            outputs=_OUTPUTS,
            conditions=_CONDITIONS,
            limits=_LIMITS,
            omissions=_OMISSIONS,
            caveats=(Caveat("travel", stretched, when=_lifts), *_CAVEATS),
            parts=(line,),
            validate=_validate,
        )

    @cached_property
    def declarations(self) -> Declarations:
        """The declarations in the machine's names, with those of the coil springs."""
        coils = self.coils.declarations
        [line] = coils.parts
        line = replace(line, ordering={**line.ordering, "preload": self.name("preload")})
        lines = (line.times(lambda values: _places(self.own(values))),)
        return joined(self.renamed(self.declare()), replace(coils, omissions=(), parts=lines))

    def passage_declarations(self, start: Needs, stop: Needs) -> Declarations:
        """Return the declarations of the travel through the resonances, which has these needs of the machine."""
        label, coil = self.label, (*start, *self.coils.needs)
        outputs = (
            ("start_travel", "mm", f"Largest motion of {label} along its axis in the start", start),
            ("stop_travel", "mm", f"Largest motion of {label} along its axis in the stop", stop),
            ("stop_side_travel", "mm", f"Largest motion of {label} across its axis in the stop", stop),
            ("lift_off_ratio", "", f"Largest travel of {label} over its compression, when empty", coil),
            ("passage_solid_ratio", "", f"Deflection of {label} at the largest travel, over that to solid", coil),
        )
        return Declarations(
            outputs=tuple(Output(self.name(name), unit, text, needs=needs) for name, unit, text, needs in outputs),
            limits=tuple(replace(limit, name=self.name(limit.name)) for limit in PASSAGE_LIMITS),
        )

    def places(self, batch: Batch) -> list[tuple[Array, Array]]:
        """Return each place with its number of springs, the left first. With no spacing, the right one has none."""
        left, count, spacing = place_of(self, batch), batch[self.name("count")], batch[self.name("spacing")]
        if not spacing.any():
            return [(left, count)]
        half = np.array([[0], [0.5], [0]]) * spacing
        return [(left + half, count), (left - half, np.where(spacing > 0, count, 0.0))]

    def coil(self, batch: Batch) -> Coil | None:
        """Return one of its springs, if they are coil springs."""
        return self.coils.coil(batch) if self.coils.given(batch) else None

    def compressions(self, batch: Batch, coil: Coil, sag: Array) -> tuple[Array, Array]:
        """Return the least and the largest static compression of the coil springs at each place."""
        if self.name("preload") not in batch:
            return sag, sag
        clamped = batch[self.name("preload")] / coil.rate
        return clamped - np.abs(sag), clamped + np.abs(sag)

    def evaluate(self, batch: Batch, coil: Coil | None, loading: Loading, body_mass: Array) -> dict[str, Array]:
        """Return its outputs. `body_mass` is the part of its body's mass that one of its places stands for."""
        own = self.own(batch)
        x, y, z = motion = np.moveaxis(loading.motion, 1, 0)
        travel, sway = np.abs(z), major_half_axis(motion[:2])
        # A start ends in the steady motion, and a stop begins with it.
        travels = {
            name: np.maximum(values, sway if "side" in name else travel) for name, values in loading.travels.items()
        }
        largest = np.max([travel, *(travels[name] for name in TRAVELS[:2] if name in travels)], axis=0)
        found = {
            "sag": _largest_in_size(loading.sag),
            "side_sag": loading.side_sag.max(axis=0),
            "travel": travel.max(axis=0),
            "side_travel": sway.max(axis=0),
            "dynamic_stiffness": loading.rate.max(axis=0),
            "static_force": own["count"] * _largest_in_size(loading.static_force),
            "dynamic_force": own["count"] * np.abs(loading.force[:, 2]).max(axis=0),
            "peak_load": (np.abs(loading.static_force) + np.abs(loading.force[:, 2])).max(axis=0)
            + own.get("preload", 0.0),
            **{name: values.max(axis=0) for name, values in travels.items()},
        }
        least, most = (
            (loading.sag, np.abs(loading.sag)) if coil is None else self.compressions(batch, coil, loading.sag)
        )
        if "max_load" in own:
            found["load_ratio"] = found["peak_load"] / own["max_load"]
        if "max_travel" in own:
            found["travel_ratio"] = (np.abs(most) + largest).max(axis=0) / own["max_travel"]
        if "curve" in own:
            first, last = own["curve"][[0, -1], 0]
            room = np.minimum(least - first, last - least)
            found["curve_range"] = room.min(axis=0) / (last - first)
            found["curve_reserve"] = (room - largest).min(axis=0) / (last - first)
        if coil is None:
            return self.prefixed(found)
        # The sway's phase to the travel, whose cosine is largest where the two stress the same side of a coil.
        in_line = np.hypot((z * x.conj()).real, (z * y.conj()).real) / np.maximum(travel * sway, 1e-300)
        phase = np.arccos(np.minimum(in_line.max(axis=0), 1))
        return self.prefixed(found) | self._coil_outputs(
            batch, coil, loading, (found["side_travel"], phase), largest, body_mass
        )

    def _coil_outputs(
        self, batch: Batch, coil: Coil, loading: Loading, sway: tuple[Array, Array], largest: Array, body_mass: Array
    ) -> dict[str, Array]:
        """Return the outputs of the coil springs, for the larger sag of a pair together with its larger travel."""
        travel = coil.amplification(batch["speed"]) * np.abs(loading.motion[:, 2])
        largest, swing = np.maximum(largest, travel), travel.max(axis=0)
        most = self.compressions(batch, coil, loading.sag)[1]
        mean, overload = most.max(axis=0), coil.rate * (most + largest).max(axis=0)
        duty = Duty(coil.rate * (mean - swing), coil.rate * (mean + swing), 1.0, *sway, overload)
        found = self.coils.evaluate(batch, coil, duty, batch["speed"], body_mass)
        least = np.minimum(*(self.compressions(batch, coil, sag)[0] for sag in (loading.sag, loading.empty_sag)))
        rising = loading.when_empty * travel
        return found | self.prefixed(
            {
                "contact": ((least - rising) / np.maximum(np.abs(least) + rising, 1e-300)).min(axis=0),
                "lift_off_ratio": (loading.when_empty * largest / np.maximum(least, _TOUCHING)).max(axis=0),
                "passage_solid_ratio": coil.solid_ratio(overload),
            }
        )


def _largest_in_size(values: Array) -> Array:
    """Return the value of the place at which it is furthest from zero."""
    return np.asarray(np.where(np.abs(values[-1]) > np.abs(values[0]), values[-1], values[0]))
