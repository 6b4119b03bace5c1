"""The vibrating table in steady rotation: its outputs for a batch of designs, and the curves of one.

A crank of the length l, at the angle φ and the speed ω, lifts a platform by a rod of the length l1, and slides a load
along it by one of the length l2. Their masses are m, m1 and m2, the load's is M, and f is the guides' friction
coefficient. The motor's torque at the crank is a − b ω. A batch maps each parameter's name to an array with one value
for each design, in SI units.

The periodic solver finds ω over one turn, as a `Turn`. Its arrays have the shape (cells, nodes), on a collocation grid
of crank angles. A pose is the kinematics at one node, where dX, dY and dV are the derivatives by φ of the load's
position and of the potential energy. If the solver fails, `turn.share` is the share of the load that it reached. "The
paper" is Iskakov, Bissembayev and Jamalov (2018); see docs/machines/vibrating-table.md.
"""

import math

import numpy as np

from objectives.components.bearing import Bearing
from objectives.components.flywheel import Flywheel
from objectives.machine import GRAVITY, Array, Batch, Mask, Series, Trace
from objectives.machines.vibrating_table.mechanism import (
    CORNERS,
    FIELDS,
    Table,
    friction,
    friction_at_rest,
    joint_loads,
    load_acceleration,
    load_position,
    pin_force,
    pose_at,
    single_table,
    table_of,
    weight_torque,
)
from objectives.machines.vibrating_table.poses import balance_at, directions_on, poses_in, poses_on, stored
from objectives.numerics.compilation.kernels import Record, Records, blank, inlined, jitable, kernel, records, run_batch
from objectives.numerics.periodic.collocation import extremes, integral, nodes_of, on_nodes, resample, resampled_angles
from objectives.numerics.periodic.grid import first_grid
from objectives.numerics.periodic.solution import SOLVED, STALLED, Grid, Shape, Turn, no_shape, speeds
from objectives.numerics.periodic.solver import solve_turn
from objectives.numerics.roots import bisect

FLYWHEEL = Flywheel("flywheel_", "flywheel", since=2)
BEARING = Bearing(
    "bearing_",
    "crank pin bearing",
    connections={"speed": "mean_speed"},
    without=("count", "bore", "friction"),
    load="Steady load that wears the crank pin's bearing as its varying load does",
    since=2,
)

_SURELY_STARTS = 1.001  # a start_ratio that is above 1 by more than its own error
_BOUNDARY_HALVINGS = 14  # the bisections for the heaviest load that starts: finer than a chart can show
_EDGES, _CORNER = first_grid(CORNERS)
_RESULTS = (
    "mean_speed",
    "min_speed",
    "max_speed",
    "excitation_ratio",
    "start_ratio",
    "peak_torque",
    "rms_drive_torque",
    "mean_power",
    "peak_pin_force",
    "bearing_load",
    "peak_acceleration",
    "steady_rotation",
    "convergence",
)


def evaluate(batch: Batch, published: bool) -> dict[str, Array]:
    """Return all outputs and conditions. `published` takes the paper's approximate equation of motion."""
    found = run_batch(_solve_all, records(batch, FIELDS), _RESULTS, published)
    l, l1, l2 = batch["crank_length"], batch["lift_rod_length"], batch["push_rod_length"]
    swing = found["max_speed"] - found["min_speed"]
    if "rated_torque" in batch:
        found["thermal_load"] = found["rms_drive_torque"] / (batch["gear_ratio"] * batch["rated_torque"])
    found |= FLYWHEEL.evaluate(batch, found["mean_speed"])
    found |= BEARING.evaluate(batch, found["bearing_load"], found["mean_speed"])
    return found | {
        "non_uniformity": swing / found["mean_speed"],
        "speed_amplitude": swing / 2,
        "acceleration_ratio": found["peak_acceleration"] / GRAVITY,
        "stroke": 2 * l,
        "lift_pressure_angle": np.arcsin(l / l1),
        "push_pressure_angle": np.arcsin(l1 / l2),
        "lift_rod_assembly": l1 / l,
        "push_rod_assembly": l2 / l1,
    }


@kernel
def _solve_all(designs: Records, results: Records, published: bool) -> Shape:
    """Fill in each design's results. Return the last one's motion, which spares `describe` a kernel of its own."""
    shape, grid = no_shape(), Grid(_EDGES.copy(), _CORNER.copy())  # Numba's globals are read-only
    directions = directions_on(grid)
    for i in range(len(designs)):
        table, result = table_of(designs[i], published), results[i]
        sliding = table.f * table.M * GRAVITY * table.l
        result.excitation_ratio = (table.a - sliding) / weight_torque(table)
        if not table.l < table.l1 < table.l2:
            continue
        turn = solve_turn(poses_on, balance_at, table, grid, poses_in(table, directions), table.a / table.b)
        shape = turn.grid.edges, turn.speed, turn.acceleration
        result.start_ratio = _start_ratio(table, turn)
        if turn.status == SOLVED:
            force = _measure(table, turn, result)
            result.bearing_load = _equivalent_load(
                turn.grid.edges, force, result.peak_pin_force, designs[i].bearing_kind == 1
            )
            result.steady_rotation, result.convergence = result.min_speed / result.mean_speed, 1.0
        elif turn.status == STALLED and (published or result.start_ratio < _SURELY_STARTS):
            result.steady_rotation = turn.share - 1
        else:  # a table that starts from any angle can't stall, so the solver is what failed
            result.convergence = turn.share - 2
    return shape


@jitable
def _start_ratio(table: Table, turn: Turn) -> float:
    """Return the stall torque over the largest resistance of the table at rest."""
    resistance = on_nodes(len(turn.speed))
    for node in range(nodes_of(resistance)):
        for cell in range(len(resistance)):
            pose = stored(turn.poses, cell, node)
            resistance[cell, node] = pose.dV + friction_at_rest(table, pose)
    return table.a / extremes(resistance)[1]


@jitable
def _measure(table: Table, turn: Turn, result: Record) -> Array:
    """Fill in `result` from the periodic motion, and return the load on the crank pin at each node."""
    cells = len(turn.speed)
    force, shake, loss = on_nodes(cells), on_nodes(cells), on_nodes(cells)
    for node in range(nodes_of(force)):
        for cell in range(cells):
            pose, speed = stored(turn.poses, cell, node), turn.speed[cell, node]
            across, up = load_acceleration(pose, speed, turn.acceleration[cell, node])
            loads = joint_loads(table, pose, across, GRAVITY + up)
            force[cell, node], shake[cell, node] = pin_force(loads), math.sqrt(across**2 + up**2)
            # Over a turn the motor's work equals the friction's, which has no large terms that cancel.
            loss[cell, node] = table.a - table.b * speed if table.published else friction(table, pose, loads)
    mean, low, high = speeds(turn)
    result.mean_speed, result.min_speed, result.max_speed = mean, low, high
    result.peak_torque = max(abs(table.a - table.b * low), abs(table.a - table.b * high))
    result.mean_power = integral(turn.grid.edges, loss) * mean / (2 * math.pi)
    # The time mean of (a − b ω)² is (a − b mean)² + b² × the variance of ω, and that of ω² is mean × ∫ω dφ/2π.
    variance = mean * max(integral(turn.grid.edges, turn.speed) / (2 * math.pi) - mean, 0.0)
    result.rms_drive_torque = math.sqrt((table.a - table.b * mean) ** 2 + table.b**2 * variance)
    result.peak_pin_force = extremes(force)[1]
    result.peak_acceleration = extremes(shake)[1]
    return force


@jitable
def _equivalent_load(edges: Array, force: Array, peak: float, ball: bool) -> float:
    """Return the bearing's equivalent load (ISO 281), by the mean of the force's p-th power over the crank's angle.

    The exponent p is 3 for balls and 10/3 for rollers.
    """
    power = on_nodes(len(force))
    for node in range(1, nodes_of(force)):
        for cell in range(len(force)):
            x = force[cell, node] / peak
            power[cell, node] = x * x * x * (1.0 if ball else _cube_root(x))
    return float(peak * (integral(edges, power) / (2 * math.pi)) ** (1 / 3 if ball else 3 / 10))


@inlined
def _cube_root(x: float) -> float:
    """Return a cube root by Halley's method, which vectorises. For 0 ≤ x ≤ 1, x³ times its error is under 1e-10."""
    return _halley_step(x, _halley_step(x, math.sqrt(math.sqrt(x)) + 1e-30))


@inlined
def _halley_step(x: float, root: float) -> float:
    cube = root * root * root
    return root * (cube + 2 * x) / (2 * cube + x)


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return one design's motion over a turn, and the boundary of the loads with which it starts."""
    table = single_table(design, model)
    edges, speed, acceleration = _solve_all(records(design, FIELDS), blank(1, _RESULTS), table.published)
    angle, speed, acceleration = resampled_angles(edges), resample(speed), resample(acceleration)
    poses = [pose_at(table, phi) for phi in angle]
    x, y = load_position(table, angle)
    shake = np.array([load_acceleration(*state) for state in zip(poses, speed, acceleration, strict=True)])
    turn = {
        "angle": Series(angle, "deg"),
        "speed": Series(speed, "rpm"),
        "acceleration": Series(acceleration, "rad/s^2"),
        "torque": Series(table.a - table.b * speed, "N*m"),
        "x": Series(x, "mm"),
        "y": Series(y, "mm"),
        "velocity_x": Series(speed * [pose.dX for pose in poses], "m/s"),
        "velocity_y": Series(speed * [pose.dY for pose in poses], "m/s"),
        "acceleration_x": Series(shake[:, 0], "m/s^2"),
        "acceleration_y": Series(shake[:, 1], "m/s^2"),
    }
    return {"turn": turn, "boundary": _boundary(design, table)}


def _boundary(design: Batch, table: Table) -> Trace:
    """Return, for each crank length, the heaviest load that passes the paper's Eq. 44, and the heaviest that starts."""
    crank = np.linspace(0.4 * table.l, min(2.5 * table.l, 0.98 * table.l1), 40)
    links = table.m / 2 + table.m1 + table.m2
    excited = (table.a / (GRAVITY * crank) - links) / (1 + table.f)
    batch = {name: np.repeat(values, len(crank)) for name, values in design.items()} | {"crank_length": crank}

    def stalls(load: Array) -> Mask:
        designs = records(batch | {"load_mass": load}, FIELDS)
        return ~(run_batch(_solve_all, designs, _RESULTS, False)["start_ratio"] >= 1)

    light, _ = bisect(stalls, np.zeros_like(crank), table.a / (GRAVITY * crank), _BOUNDARY_HALVINGS)
    return {
        "crank_length": Series(crank, "mm"),
        "excited_load": Series(np.maximum(excited, 0), "kg"),
        "starting_load": Series(light, "kg"),
    }
