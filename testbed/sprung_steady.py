"""The steady motion of a sprung system in plain NumPy and SciPy. It shares no code with the machine.

q        six coordinates a body: x, y, z of its centre of mass, then roll, pitch and yaw
M, C, K  the matrices of mass, damping and stiffness
ω        the running speed; a complex amplitude a stands for Re(a e^iωt)
θ        a shaft's angle, ωt + its phase
H        the mean torque that the vibration takes from shaft g is Re Σ conj(z_g) H_gh z_h, with z = e^(i phase)
"""

import cmath
import itertools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.optimize import root

if TYPE_CHECKING:
    from testbed.sprung_systems import System

Array = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Parameters = dict[str, float]

GRAVITY = 9.80665
MIRROR = np.array([1.0, -1.0, 1.0])
STARTS_PER_PHASE = 6  # a torque is a sinusoid in each phase, so this puts several starts between two roots
SAME_PHASE = 1e-5  # rad, between two roots that count as one
NEGLIGIBLE = 1e-9  # of the largest torque in H


class Mount(NamedTuple):
    gauges: Array  # [place, direction, q]: the springs' extension along their axis, then their two motions across it
    rate: float  # at one place, along the axis and at rest


class Rotor(NamedTuple):
    name: str  # of its exciter, which the two of a pair share
    shaft: int
    phase: float  # ahead of its shaft
    load: Phasors  # on q, over ω², with its shaft at phase 0
    height: complex  # its unbalance times its height above the axis is Re(height e^iθ)


class Model(NamedTuple):
    M: Array
    C: Array
    K: Array
    frequencies: Array
    mounts: dict[str, Mount]
    sags: dict[str, Array]  # at each place
    rotors: list[Rotor]  # the left one of a pair first; any geared ones are on shaft 0
    forces: Phasors  # on q, in phase with shaft 0


def _vector(p: Parameters, name: str) -> Array:
    return np.array([p.get(f"{name}_{axis}", 0.0) for axis in "xyz"])


def _places(p: Parameters, name: str) -> list[Array]:
    """Return the place of a single part, or the left and the right place of a pair."""
    middle, half = _vector(p, name), np.array([0.0, p.get(f"{name}_spacing", 0.0) / 2, 0.0])
    return [middle + half, middle - half] if half[1] else [middle]


def _motion(system: "System", body: str, place: Array) -> Array:
    """Return the matrix from q to the displacement of a place on a body."""
    bodies = list(system.structure["bodies"])
    matrix = np.zeros((3, 6 * len(bodies)))
    if body != "ground":
        x, y, z = (place - _vector(system.parameters, body)).tolist()
        first = 6 * bodies.index(body)
        matrix[:, first : first + 6] = [[1, 0, 0, 0, z, -y], [0, 1, 0, -z, 0, x], [0, 0, 1, y, -x, 0]]
    return matrix


def _mass_and_weight(system: "System") -> tuple[Array, Array]:
    p, bodies = system.parameters, list(system.structure["bodies"])
    M, weight = np.zeros((6 * len(bodies), 6 * len(bodies))), np.zeros(6 * len(bodies))
    for first, body in zip(itertools.count(0, 6), bodies):
        mass = p[f"{body}_mass"]
        M[first : first + 6, first : first + 6] = np.diag([mass, mass, mass, *_vector(p, f"{body}_inertia")])
        M[first + 3, first + 5] = M[first + 5, first + 3] = -p.get(f"{body}_inertia_xz", 0.0)
        weight[first + 2] = -GRAVITY * mass
    if "goods_mass" in p:
        place = np.array([p.get(f"goods_{axis}", p.get(f"{bodies[0]}_{axis}", 0.0)) for axis in "xyz"])
        goods = _motion(system, bodies[0], place)
        M += p["goods_coupling"] * p["goods_mass"] * goods.T @ goods
        weight -= GRAVITY * p["goods_mass"] * goods[2]
    return M, weight


def _unbalance_direction(p: Parameters, name: str) -> Phasors:
    """Return u − i axis × u, whose product with e^iθ has the unbalance's direction as its real part."""
    axis = _vector(p, f"{name}_axis")
    if f"{name}_force_angle" in p:
        axis = np.array([-math.sin(p[f"{name}_force_angle"]), 0.0, math.cos(p[f"{name}_force_angle"])])
    x, y, z = (axis / math.hypot(*axis)).tolist() if axis.any() else (0.0, 1.0, 0.0)
    level = math.hypot(x, y)
    if level < NEGLIGIBLE:
        return np.array([1, -1j * z, 0])
    return np.array([(-z * x - 1j * y) / level, (-z * y + 1j * x) / level, level])


def _exciters(system: "System") -> tuple[list[Rotor], Phasors]:
    p, exciters = system.parameters, system.structure["exciters"]
    rotors, forces = [], np.zeros(6 * len(system.structure["bodies"]), complex)
    free_shafts = itertools.count(int(any(f"{name}_phase" in p for name in exciters)))
    for name, bodies in exciters.items():
        if f"{name}_force" in p:
            angle, place = p.get(f"{name}_force_angle", 0.0), _vector(p, name)
            relative = _motion(system, bodies[0], place) - _motion(system, bodies[1], place)
            forces += p[f"{name}_force"] * np.array([math.cos(angle), 0.0, math.sin(angle)]) @ relative
            continue
        phase = p.get(f"{name}_phase", 0.0)
        unbalance = p[f"{name}_unbalance"] * cmath.exp(1j * phase) * _unbalance_direction(p, name)
        for place, image in zip(_places(p, name), (unbalance, MIRROR * unbalance), strict=False):
            shaft = 0 if f"{name}_phase" in p else next(free_shafts)
            rotors.append(Rotor(name, shaft, phase, image @ _motion(system, bodies[0], place), image[2]))
    return rotors, forces


def model_of(system: "System") -> Model:
    """Assemble the matrices and the loads, and settle the machine on its springs."""
    p, mounts = system.parameters, {}
    M, weight = _mass_and_weight(system)
    K_at_rest, K, C = np.zeros((3, *M.shape))
    for name, (upper, lower) in system.structure["mounts"].items():
        sin, cos = math.sin(p.get(f"{name}_tilt", 0.0)), math.cos(p.get(f"{name}_tilt", 0.0))
        directions = np.array([[sin, 0, cos], [cos, 0, -sin], [0, 1, 0]])
        gauges = directions @ [_motion(system, upper, at) - _motion(system, lower, at) for at in _places(p, name)]
        along, across, count = p[f"{name}_stiffness"], p[f"{name}_lateral_stiffness"], p.get(f"{name}_count", 1)
        stiffness = count * np.einsum("pdi,d,pdj->ij", gauges, [along, across, across], gauges)
        K_at_rest += stiffness
        K += p.get(f"{name}_dynamic_factor", 1.0) * stiffness
        C += p.get(f"{name}_damping", 0.0) / along * stiffness
        mounts[name] = Mount(gauges, count * along)
    squares, modes = eigh(K, M, check_finite=False)
    frequencies, momenta = np.sqrt(squares), M @ modes
    C += 2 * p.get("damping_ratio", 0.0) * (momenta * frequencies) @ momenta.T
    settled = np.linalg.solve(K_at_rest, weight)
    sags = {name: -mount.gauges[:, 0] @ settled for name, mount in mounts.items()}
    return Model(M, C, K, frequencies, mounts, sags, *_exciters(system))


def shaft_sums(rotors: list[Rotor], values: list[float] | list[complex] | list[Phasors]) -> NDArray[np.inexact]:
    """Add up one value for each rotor over each shaft."""
    shafts = np.array([rotor.shaft for rotor in rotors])
    sums: NDArray[np.inexact] = np.eye(shafts.max() + 1)[:, shafts] @ np.array(values)
    return sums


def shaft_totals(p: Parameters, rotors: list[Rotor], quantity: str) -> Array:
    """Add up a parameter of the rotors, such as "torque_slope", over each shaft."""
    return shaft_sums(rotors, [p.get(f"{rotor.name}_{quantity}", 0.0) for rotor in rotors]).astype(float)


def shares_and_biases(p: Parameters, rotors: list[Rotor]) -> tuple[Array, Array]:
    """Return each shaft's share of the load, and the torque that the mismatch adds to it."""
    slopes = shaft_totals(p, rotors, "torque_slope")
    shares = slopes / slopes.sum() if slopes.all() else np.full(len(slopes), 1 / len(slopes))
    free = [rotor.shaft for rotor in rotors if f"{rotor.name}_phase" not in p]
    if not free:
        return shares, np.zeros(1)
    return shares, p.get("torque_mismatch", 0.0) * ((np.arange(len(shares)) == free[0]) - shares)


def wrapped(angle: float) -> float:
    """Return the same angle in (−π, π]."""
    return math.pi - (math.pi - angle) % math.tau


def _phases_of_two(H: Phasors, shares: Array, biases: Array) -> list[Array]:
    """The second shaft's excess load is mean + Re(swing e^(i phase)), and is stable where it rises through 0."""
    mean = shares[0] * H[1, 1].real - shares[1] * H[0, 0].real - biases[1]
    swing = shares[0] * H[1, 0].conjugate() - shares[1] * H[0, 1]
    if abs(swing) <= max(abs(mean), NEGLIGIBLE * np.abs(H).max()):
        return []
    return [np.array([0.0, -math.acos(-mean / abs(swing)) - cmath.phase(swing)])]


def _phases_of_many(H: Phasors, shares: Array, biases: Array) -> list[Array]:
    """Search from a grid of starts for the phases at which all shafts lag alike, and keep the stable ones."""
    scale = np.abs(H).max()

    def lags(free: Array) -> tuple[Array, Array]:
        """Return the speed that each shaft loses against shaft 0, to a common factor, and its Jacobian."""
        z = np.exp(1j * np.append(0.0, free))
        terms = z.conj()[:, None] * H * z / scale
        lag = (terms.real.sum(axis=1) - biases / scale) / shares
        jacobian = (np.diag(terms.imag.sum(axis=1)) - terms.imag) / shares[:, None]
        return lag[1:] - lag[0], jacobian[1:, 1:] - jacobian[0, 1:]

    found: list[Array] = []
    for start in itertools.product(np.arange(STARTS_PER_PHASE) * math.tau / STARTS_PER_PHASE, repeat=len(H) - 1):
        free = root(lags, start, jac=True, tol=1e-12).x
        residual, jacobian = lags(free)
        stable = np.abs(residual).max() < NEGLIGIBLE < np.linalg.eigvals(jacobian).real.min()
        if stable and all(np.abs(np.exp(1j * (free - other[1:])) - 1).max() > SAME_PHASE for other in found):
            found.append(np.append(0.0, free))
    return found


def phase_shifts(rotors: list[Rotor], shaft_phases: Array) -> dict[str, float]:
    """Return each rotor's phase less the first rotor's, and for a pair the right one's less the left one's."""
    phases: dict[str, list[float]] = {}
    for rotor in rotors:
        phases.setdefault(rotor.name, []).append(float(shaft_phases[rotor.shaft]) + rotor.phase)
    return {
        name: wrapped(own[-1] - (own[0] if len(own) == 2 else phases[rotors[0].name][0]))
        for name, own in phases.items()
    }


def _path(name: str, motion: Phasors, speed: float) -> dict[str, float]:
    """Seen from the side, a point's ellipse is the sum of two circles that turn opposite ways."""
    x, y, z = motion.tolist()
    forward, backward = abs(x + 1j * z), abs(x - 1j * z)
    return {
        f"{name}_stroke": forward + backward,
        f"{name}_minor_stroke": abs(forward - backward),
        f"{name}_throw_angle": math.atan2(2 * (x * z.conjugate()).real, abs(x) ** 2 - abs(z) ** 2) / 2 % math.pi,
        f"{name}_side_stroke": 2 * abs(y),
        f"{name}_throw_number": speed**2 * abs(z) / GRAVITY,
    }


def _outputs(system: "System", model: Model, q: Phasors, load: Phasors) -> dict[str, float]:
    p, speed = system.parameters, system.parameters["speed"]
    outputs = {f"natural_frequency_{k}": frequency for k, frequency in enumerate(model.frequencies, 1)}
    outputs["frequency_clearance"] = np.abs(model.frequencies / speed - 1).min()
    outputs["mean_power"] = -speed * np.vdot(load, q).imag / 2
    on_ground = np.abs((load - model.forces + speed**2 * model.M @ q).reshape(-1, 6).sum(axis=0))
    outputs |= zip(("base_force_x", "base_force_y", "base_force"), on_ground[:3], strict=True)
    for own, (body, points) in zip(q.reshape(-1, 6), system.structure["bodies"].items(), strict=True):
        outputs |= zip((f"{body}_roll", f"{body}_pitch", f"{body}_yaw"), np.abs(own[3:]), strict=True)
        outputs |= _path(body, own[:3], speed)
        for point in points:
            outputs |= _path(point, _motion(system, body, _vector(p, point)) @ q, speed)
    for name, mount in model.mounts.items():
        outputs[f"{name}_sag"] = model.sags[name].max()
        outputs[f"{name}_static_force"] = mount.rate * outputs[f"{name}_sag"]
        outputs[f"{name}_travel"] = np.abs(mount.gauges[:, 0] @ q).max()
    return {name: float(value) for name, value in outputs.items()}


def steady(system: "System") -> list[dict[str, float]]:
    """Return the steady outputs for each stable set of phases: none if the rotors don't synchronise."""
    model, speed = model_of(system), system.parameters["speed"]
    impedance = model.K + 1j * speed * model.C - speed**2 * model.M
    if not model.rotors:
        return [_outputs(system, model, np.linalg.solve(impedance, model.forces).astype(complex), model.forces)]

    rotor_loads = speed**2 * shaft_sums(model.rotors, [rotor.load for rotor in model.rotors])
    loads = rotor_loads.astype(complex)
    loads[0] += model.forces
    responses = np.linalg.solve(impedance, loads.T)
    phase_sets = [np.zeros(1)]
    if len(loads) > 1:
        solve = _phases_of_two if len(loads) == 2 else _phases_of_many
        phase_sets = solve(0.5j * rotor_loads.conj() @ responses, *shares_and_biases(system.parameters, model.rotors))
    return [
        _outputs(system, model, responses @ np.exp(1j * phases), np.exp(1j * phases) @ loads)
        | {f"{name}_phase_shift": shift for name, shift in phase_shifts(model.rotors, phases).items()}
        for phases in phase_sets
    ]
