"""The curves of one crank press, for its report: its stroke, its motor, its natural frequencies and its spectra.

A trace is a table of named series, each with its unit.

An induction motor drives a flywheel by a belt, and that drives a ram by a gear and a slider-crank. A `design` maps each
parameter's name to an array of one value, in SI units. The motor has p pole pairs and the supply frequency `omega0`. i
and n are the ratios of the belt and the gear, and `dPi` is the ram's travel per radian of the crank. A stroke starts at
the crank angle `RETRACTED`.
"""

import math

import numpy as np

from objectives.components.induction import steady_torque
from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.crank_press import elastic, rigid
from objectives.machines.crank_press.mechanism import (
    DAMPINGS,
    FIELDS,
    RETRACTED,
    STIFFNESSES,
    Press,
    pose_at,
    rigid_loads,
    single_press,
)
from objectives.machines.crank_press.springs import ANGLE, MOTOR_SPEED
from objectives.machines.crank_press.steady import natural_frequencies
from objectives.numerics.compilation.kernels import blank, records, run_batch
from objectives.numerics.cycle import elapsed_time
from objectives.numerics.periodic.collocation import resample, resampled_angles

_MOST_ROWS = 20_000  # the most rows in a stroke's curves, which are stored with a result
_MANY_STEPS = 50_000  # a stroke with this many time steps is sampled only at their ends, to save memory
_FEWEST_HARMONICS, _MOST_HARMONICS = 60, 4000  # enough for a chart, and not too many to store
_BANDWIDTH = 1.3  # a spectrum's range over the highest natural frequency, to show both sides of that peak
_FFT_POINTS = 2**17  # samples in a stroke: over 30 in a period of the highest harmonic


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return the traces of one design by their names, or none for a press without a drive.

    The spectrum is the elastic model's wherever the springs and dampers are given, as the rigid model can't ring.
    """
    if "pole_pairs" not in design:
        return {}
    press = single_press(design)
    speed = np.linspace(0, 1.02, 511) * press.motor.omega0 / press.motor.p
    torque = np.array([steady_torque(press.motor, value)[0] for value in speed])
    traces: dict[str, Trace] = {"motor": {"motor_speed": Series(speed, "rpm"), "torque": Series(torque, "N*m")}}
    highest = 0.0
    if all(name in design for name in STIFFNESSES):
        angle = RETRACTED + np.linspace(0, 2 * math.pi, 181)
        frequencies = natural_frequencies(design, np.array([pose_at(press, phi).dPi for phi in angle]))
        traces["frequencies"] = {"crank_angle": Series(angle - RETRACTED, "deg")} | {
            f"natural_frequency_{k}": Series(values, "Hz") for k, values in enumerate(frequencies, 1)
        }
        highest = np.nanmax(frequencies)
    has_springs = all(name in design and design[name].item() > 0 for name in (*STIFFNESSES, *DAMPINGS))
    elastic_stroke = _elastic_stroke(design, press) if has_springs else None
    stroke = elastic_stroke if elastic_stroke and model == "elastic" else _rigid_stroke(design, press)
    rows = slice(None, None, -(-len(stroke["time"].values) // _MOST_ROWS))
    traces["stroke"] = {name: Series(values[rows], unit) for name, (values, unit) in stroke.items()}
    traces["elastic_spectrum" if elastic_stroke else "rigid_spectrum"] = spectrum(
        elastic_stroke or stroke, _BANDWIDTH * highest
    )
    return traces


def _rigid_stroke(design: Batch, press: Press) -> Trace:
    """Return the steady stroke of the rigid model."""
    edges, speed, acceleration = rigid.solve_all(records(design, FIELDS), blank(1, rigid.RESULTS), press.work.curve)
    angle, speed, acceleration = resampled_angles(edges), resample(speed), resample(acceleration)
    loads = [
        rigid_loads(press, pose_at(press, phi), *state) for phi, *state in zip(angle, speed, acceleration, strict=True)
    ]
    return trace_of(elapsed_time(angle, speed), angle, np.array(loads).T, motor_speed=press.i * press.n * speed)


def _elastic_stroke(design: Batch, press: Press) -> Trace | None:
    """Return the steady stroke of the elastic model, or None if it finds none."""
    start = run_batch(rigid.solve_all, records(design, FIELDS), rigid.RESULTS, press.work.curve)
    rows = records({**design, **start}, elastic.FIELDS)
    times, states, loads = elastic.solve_all(rows, blank(1, elastic.RESULTS), press.work.curve)
    if not len(times):
        return None
    points = 4 if len(times) < _MANY_STEPS else 2
    time = resampled_angles(times, points)
    angle, motor_speed = (np.interp(time, times, states[:, k]) for k in (ANGLE, MOTOR_SPEED))
    trace = trace_of(time, angle, np.array([resample(values, points) for values in loads]), motor_speed=motor_speed)
    return {**trace, "ram_deflection": Series(resample(loads[-1], points), "mm")}


def trace_of(time: Array, angle: Array, loads: Array, **speeds: Array) -> Trace:
    """Return the trace of a motion, from a row for each field of Loads. `speeds` are those of further shafts."""
    speed, motor_torque, shaft_torque, ram_acceleration, _ = loads
    return {
        "time": Series(time, "s"),
        "crank_angle": Series(angle - RETRACTED, "deg"),
        **{name: Series(values, "rpm") for name, values in {"speed": speed, **speeds}.items()},
        "motor_torque": Series(motor_torque, "N*m"),
        "shaft_torque": Series(shaft_torque, "N*m"),
        "ram_acceleration": Series(ram_acceleration, "m/s^2"),
    }


def spectrum(stroke: Trace, highest: float) -> Trace:
    """Return the amplitude of each harmonic of the stroke rate, up to the frequency `highest` in rad/s."""
    time = stroke["time"].values
    rate = 2 * math.pi / time[-1]
    harmonics = np.arange(1, int(np.clip(highest / rate, _FEWEST_HARMONICS, _MOST_HARMONICS)) + 1)
    even = np.linspace(0, time[-1], _FFT_POINTS, endpoint=False)
    found = {"frequency": Series(rate * harmonics, "Hz")}
    for name in ("ram_acceleration", "shaft_torque"):
        values, unit = stroke[name]
        found[name] = Series(2 * np.abs(np.fft.rfft(np.interp(even, time, values), norm="forward"))[harmonics], unit)
    return found
