"""A sprung system's structure: its bodies, points, mounts and exciters, as read from a study's three sections."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

from objectives.machines.sprung_system.body import GROUND, Body, Point
from objectives.machines.sprung_system.exciters import Force, Rotor
from objectives.machines.sprung_system.mount import Mount
from objectives.structure import Structure, StructureError

_MOST = {"bodies": 8, "mounts": 64, "exciters": 16}
_MOST_POINTS = 64  # on all bodies together
_FEWER = {
    "bodies": "Join the bodies that move together into one.",
    "mounts": "Give like springs as one mount, with its count and its spacing.",
    "exciters": "Give two mirrored rotors as one, with its spacing.",
}


class Side(NamedTuple):
    """One unbalance: a single rotor with the `sign` 1, or the left (1) or the right (−1) of a pair."""

    rotor: Rotor
    sign: int


Shaft = tuple[Side, ...]  # all that turns with one angle: a free rotor, or all the geared ones


def shaft_name(shaft: Shaft, given: Collection[str]) -> str:
    """Return a shaft's name: that of its first rotor, with the side for one of a free pair."""
    (rotor, sign), *others = shaft
    return f"{rotor.label}_{'left' if sign > 0 else 'right'}" if rotor.is_pair(given) and not others else rotor.label


@dataclass(frozen=True)
class System:
    """The components of one machine. The bulk material lies on the first body."""

    bodies: tuple[Body, ...]
    points: tuple[Point, ...]  # each body's centre of mass, and then the points that the study lists
    mounts: tuple[Mount, ...]
    rotors: tuple[Rotor, ...]
    forces: tuple[Force, ...]

    @cached_property
    def held(self) -> frozenset[int]:
        """The indices of the bodies that stand on the ground, if only through other bodies. The rest are free."""
        held = {GROUND}
        for _ in self.bodies:
            held.update(*(ends for mount in self.mounts if held & (ends := {mount.upper, mount.lower})))
        return frozenset(held - {GROUND})

    def shafts(self, given: Collection[str]) -> list[Shaft]:
        """Return the shafts of a study that gives these inputs. The first has the first rotor."""
        shafts: dict[Side | None, list[Side]] = {}
        for rotor in self.rotors:
            for side in (Side(rotor, sign) for sign in ((1, -1) if rotor.is_pair(given) else (1,))):
                shafts.setdefault(None if rotor.is_geared(given) else side, []).append(side)
        return list(map(tuple, shafts.values()))


def system_of(structure: Structure) -> System:
    """Return the components that a structure lists. Raise StructureError if they make no machine."""
    _check_sizes(structure)
    _check_names(structure)
    names = list(structure["bodies"])
    bodies = tuple(Body(f"{name}_", name) for name in names)
    centres = (Point(f"{name}_", name, body=k, is_centre=True) for k, name in enumerate(names))
    points = (Point(f"{own}_", own, body=k) for k, name in enumerate(names) for own in structure["bodies"][name])
    mounts = tuple(_mounts(structure))
    dampers = tuple(mount.name("damping") for mount in mounts)
    rotors, forces = [], []
    for name, listed in structure["exciters"].items():
        ends = _ends(structure, "exciters", name)
        if len(listed) == 1:
            rotors.append(Rotor(f"{name}_", name, body=ends[0], mass=bodies[ends[0]].name("mass"), dampers=dampers))
        else:
            forces.append(Force(f"{name}_", name, upper=ends[0], lower=ends[1]))
    return System(bodies, (*centres, *points), mounts, tuple(rotors), tuple(forces))


def _mounts(structure: Structure) -> Iterator[Mount]:
    for name, listed in structure["mounts"].items():
        if len(listed) != 2:
            fix = f'Write {name} = ["{(listed or tuple(structure["bodies"]))[0]}", "ground"].'
            raise StructureError(
                f"{name} must list the body that stands on it, and then the one that it stands on. {fix}",
                "mounts",
                name,
            )
        upper, lower = _ends(structure, "mounts", name)
        yield Mount(f"{name}_", name, upper=upper, lower=lower)


def _ends(structure: Structure, section: str, name: str) -> list[int]:
    """Return the indices of the one or two bodies that a mount or an exciter lists."""
    indices = {body.casefold(): k for k, body in enumerate(structure["bodies"])} | {"ground": GROUND}
    listed, first = structure[section][name], next(iter(structure["bodies"]))
    if not 1 <= len(listed) <= 2:
        fix = f'Write {name} = "{first}" for a rotor, or {name} = ["{first}", "ground"] for a force.'
        raise StructureError(f"{name} must list one body or two. {fix}", section, name)
    for body in (body for body in listed if body.casefold() not in indices):
        close = get_close_matches(body.casefold(), indices, 1)
        fix = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(indices)}, or add it under [bodies]."
        raise StructureError(f'{name} lists "{body}", which is not a body. {fix}', section, name)
    ends = [indices[body.casefold()] for body in listed]
    if len(set(ends)) < len(ends):
        fix = "Name two different bodies, of which the second may be ground."
        raise StructureError(f"{name} joins {listed[0]} to itself, where it does nothing. {fix}", section, name)
    if ends[0] == GROUND:
        fix = "Name the body first, and ground second." if ends[1:] else "Name the body that carries it."
        raise StructureError(f"{name} acts on the ground, which does not move. {fix}", section, name)
    return ends


def _check_sizes(structure: Structure) -> None:
    """Refuse a structure with no body or no exciter, or with more than the solver is meant for."""
    if not structure["bodies"]:
        raise StructureError('a sprung system needs a body. List one under [bodies], like deck = ["feed"].', "bodies")
    if not structure["exciters"]:
        fix = f'List one under [exciters], like drive = "{next(iter(structure["bodies"]))}".'
        raise StructureError(f"a sprung system needs an exciter. {fix}", "exciters")
    for section, most in _MOST.items():
        if len(names := list(structure[section])) > most:
            cause = f"there are {len(names)} {section}, and the most is {most}"
            raise StructureError(f"{cause}. {_FEWER[section]}", section, names[most])
    if (count := sum(map(len, structure["bodies"].values()))) > _MOST_POINTS:
        raise StructureError(f"there are {count} points, and the most is {_MOST_POINTS}. Keep fewer.", "bodies")


def _check_names(structure: Structure) -> None:
    """Refuse a name that is used twice, that is reserved, or that no parameter's name could start with."""
    taken = {"ground": "the ground", "goods": "the bulk material"}
    entries = [(section, key, key) for section in _MOST for key in structure[section]]
    entries += [("bodies", key, point) for key, points in structure["bodies"].items() for point in points]
    for section, key, name in entries:
        if not name.isidentifier():
            fix = f"Use letters, digits and _, and start with a letter. For a body with no points, write {key} = []."
            raise StructureError(f'"{name}" can\'t be the name of a point. {fix}', section, key)
        if name.casefold() in taken:
            cause = f"{name} is already the name of {taken[name.casefold()]}"
            raise StructureError(f"{cause}, so both would have the parameter {name}_x. Rename it.", section, key)
        taken[name.casefold()] = f"an entry under [{section}]" if name == key else f"a point on {key}"
