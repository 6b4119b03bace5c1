"""Example machines whose friction, damping or drag is to be found again, and readings from their runs in time."""

import tomllib
from typing import NamedTuple

import numpy as np

import synthesis
from synthesis.fitting.runs import Runs
from synthesis.jobs.fit import estimated
from synthesis.machines import find_machine
from synthesis.study.measurements import read_measurements
from testbed import REFERENCES
from testbed.designs import verify

NOISE = 0.02
_SI = {"mm": "m", "N/mm": "N/m", "kN": "N", "kW": "W", "rpm": "rad/s", "Hz": "rad/s", "deg": "rad"}


class Built(NamedTuple):
    """A reference design with some `changes`, run under each of `conditions`. All values are in SI."""

    machine: str
    reference: int
    changes: dict
    unknowns: dict  # the true value, and the range's two ends
    conditions: dict
    read: tuple


TABLE = Built(
    "vibrating-table",
    0,
    {},
    {"sliding_friction": (0.2, 0, 0.5), "pivot_friction": (0.1, 0, 0.3)},
    {"load_mass": np.linspace(100, 250, 6)},
    ("mean_speed", "non_uniformity", "peak_torque"),
)
BUILT = (
    TABLE,
    Built(
        "crank-press",
        3,
        {},
        {"friction_arm": (0.0064, 0, 0.02)},
        {"work_force": np.linspace(120e3, 240e3, 6)},
        ("non_uniformity", "rms_torque"),
    ),
    Built(
        "anti-resonance",
        1,
        {},
        {"damping_13": (1080, 200, 5000)},
        {"rotor_speed": np.linspace(170, 220, 6)},
        ("amplitude_1", "amplitude_3"),
    ),
    Built(
        "twin-vibrator",
        1,
        {"rotor_inertia": 4, "torque_slope": 300, "torque_mismatch": 0, "force_offset": 0},
        {"damping_ratio": (0.15, 0, 0.4)},
        {"speed": np.linspace(36, 46, 6)},
        ("stroke", "throw_number"),
    ),
    Built(
        "circular-screen",
        0,
        {"rotor_inertia": 6, "torque_slope": 500},
        {"damping_ratio": (0.08, 0, 0.3)},
        {"speed": np.linspace(30, 40, 6)},
        ("stroke", "throw_number"),
    ),
    Built(
        "crank-conveyor",
        1,
        {},
        {"damping_ratio": (0.14, 0, 0.5)},
        {"speed": np.linspace(30, 45, 6)},
        ("rod_force", "mean_power"),
    ),
)


def _design(built):
    text = (REFERENCES / f"{built.machine}.toml").read_text("utf-8")
    case = tomllib.loads(text)["case"][built.reference]
    return case["parameters"] | built.changes, case["model"]


def study_of(built, folder):
    declared = {parameter.name: parameter for parameter in find_machine(built.machine).machine.parameters}
    design, model = _design(built)

    def written(name, value):
        return (
            f'"{value}"' if isinstance(value, str) else f'"{value} {_SI.get(declared[name].unit, declared[name].unit)}"'
        )

    lines = [f'machine = "{built.machine}"', f'model = "{model}"', "[parameters]"]
    lines += [f"{name} = {written(name, value)}" for name, value in design.items() if name not in built.unknowns]
    lines += ["[variables]"]
    lines += [f"{n} = {{ min = {written(n, a)}, max = {written(n, b)} }}" for n, (_, a, b) in built.unknowns.items()]
    (path := folder / f"{built.machine}.toml").write_text("\n".join(lines), "utf-8")
    return synthesis.load(path)


def true_readings(built):
    design, model = _design(built)
    design |= {name: true for name, (true, _, _) in built.unknowns.items()}
    rows = (dict(zip(built.conditions, row, strict=True)) for row in zip(*built.conditions.values(), strict=True))
    runs = [verify(built.machine, design | row, model) for row in rows]
    return {name: np.array([run[name] for run in runs]) for name in built.read}


def noisy(built, readings, seed, stated):
    """A table of runs. If `stated`, it says how uncertain its readings are."""
    rng, table = np.random.default_rng(seed), dict(built.conditions)
    for name, true in readings.items():
        table[name] = true * rng.normal(1, NOISE, len(true))
        if stated:
            table[f"{name} ± %"] = np.full(len(true), 100 * NOISE)
    return table


def trial(built, study, table):
    """Each unknown's miss in halves of its 95 % interval, and the fit. An unidentified one misses infinitely."""
    x, fit = estimated(study, Runs(study, read_measurements(study, table), study.free_variables))
    misses = [
        abs(value - built.unknowns[name][0]) / (fit.coverage * error) if error else np.inf
        for value, (name, error) in zip(x, fit.standard_errors.items(), strict=True)
    ]
    return np.array(misses), fit
