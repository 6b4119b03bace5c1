"""`synthesis.evaluate` on one thread, with all outputs, against the plain baselines.

A baseline on `solve_ivp` runs with its fastest method, at the loosest tolerance at which it is as accurate as
we are. Both are judged by their largest error in any output, against a tight run in time.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

import synthesis
from benchmarks.timing import header, row, seconds
from objectives.components.conveying import time_stepping
from objectives.machine import Batch
from synthesis.machines import find_machine
from synthesis.physics import defaults
from testbed import baselines, random_designs
from testbed.baselines import Outputs

_CLOSE_ENOUGH = 3e-4  # a baseline need not be more accurate than this, even where we are

Baseline = Callable[[Batch], Outputs]


def _error(found: Sequence[Outputs], true: Sequence[Outputs]) -> float:
    pairs = zip(found, true, strict=True)
    return max(abs(mine[name] / value - 1) for mine, own in pairs for name, value in own.items() if name in mine)


def _as_accurate(
    solve: Callable[..., Outputs], designs: list[Batch], true: list[Outputs], error: float
) -> tuple[str, Baseline]:
    fits = []
    for method in ("RK45", "LSODA"):
        for rtol in (size * 10.0**power for power in range(-4, -10, -1) for size in (1, 0.3)):
            baseline = partial(solve, method=method, rtol=rtol)
            if _error(list(map(baseline, designs)), true) <= max(error, _CLOSE_ENOUGH):
                fits.append(
                    (seconds(lambda b=baseline: list(map(b, designs)), 1), f"{method}, rtol {rtol:g}", baseline)
                )
                break
    return min(fits, key=lambda fit: fit[0])[1:]


def _compare(
    name: str, model: str, batch: Batch, count: int, baseline: Callable[..., Outputs], label: str = ""
) -> None:
    """Both are timed on the same `count` working designs, which we take many times over."""
    machine, size = find_machine(name).machine, len(next(iter(batch.values())))
    batch = {key: np.full(size, value) for key, value in defaults(machine).items()} | dict(batch)
    table = synthesis.evaluate(name, batch, model)
    sound = (table.failure == "") & (table.get("torque_utilisation", 0) < 0.85)
    rows = np.flatnonzero(sound)[:count]
    designs, ours = [random_designs.one_of(batch, k) for k in rows], [table.iloc[k] for k in rows]
    if label:
        error = _error(ours, [baseline(design) for design in designs])
    else:
        true = [machine.dynamics.verify(design, model).measured for design in designs]
        error = _error(ours, true)
        label, baseline = _as_accurate(baseline, designs, true, error)
    copies = 10 if model == "elastic" else 20_000 // count
    many = {key: np.tile(values[rows], copies) for key, values in batch.items()}
    own, plain = np.inf, np.inf
    for _ in range(3):  # in turns, so that both see the same load on the machine
        own = min(own, seconds(lambda: synthesis.evaluate(name, many, model), 1) / (copies * count))
        plain = min(plain, seconds(lambda: list(map(baseline, designs)), 1) / count)
    row(
        f"{name}, {model}",
        f"{1e6 * own:.3g}",
        f"{1 / own:,.0f}",
        f"{error:.0e}",
        label,
        f"{1e3 * plain:.3g}",
        f"{plain / own:,.0f}",
    )


def main() -> None:
    header("model", "µs a design", "designs a second", "largest error", "baseline", "its ms a design", "ratio")
    _compare("vibrating-table", "exact", random_designs.tables(100), 30, baselines.table)
    _compare("crank-press", "rigid", random_designs.presses(100), 30, baselines.rigid_press)
    _compare("crank-press", "elastic", random_designs.presses(20, circuit=True), 5, baselines.elastic_press)
    _compare(
        "anti-resonance-scaled", "averaged", random_designs.scaled_screens(200), 50, baselines.screen, "grid and Brent"
    )
    wires = random_designs.springs(100) | {"material": np.full(100, 3.0), "surface": np.zeros(100)}
    _compare("coil-spring", "exact", wires, 50, baselines.spring, "plain Python")
    _compare("twin-vibrator", "averaged", random_designs.conveyors(100), 50, baselines.conveyor, "Brent")

    def closure(design: Batch) -> Outputs:
        return find_machine("tumbler").machine.dynamics.verify(design, "exact").measured

    _compare("tumbler", "exact", random_designs.tumblers(20), 10, closure, "loop closure, 1024 steps")

    def small_steps(design: Batch) -> Outputs:
        turn = design["stroke"] / 2 * design["speed"] * np.cos(np.arange(256) * 2 * np.pi / 256)
        return {"conveying_speed": time_stepping.steady_means(design, turn)[0]}

    def in_time(design: Batch) -> Outputs:
        return find_machine("crank-conveyor").machine.dynamics.verify(design, "exact").measured

    decks = random_designs.decks(200, throw=(0.8, 6))
    _compare("conveying", "exact", decks, 200, small_steps, "compiled, 16,384 steps a turn")
    _compare("crank-conveyor", "exact", random_designs.troughs(30), 30, in_time, "LSODA, and those steps")
    # A few designs hop for long before they repeat, and only a large sample has its share of them.
    many = random_designs.decks(20_000)
    own = seconds(lambda: synthesis.evaluate("conveying", many)) / 20_000
    row("conveying, 20,000 different designs", f"{1e6 * own:.3g}", f"{1 / own:,.0f}", *[""] * 4)
    _compare("bearing", "exact", random_designs.bearings(100), 50, baselines.bearing, "plain Python")
    _compare("flywheel", "exact", random_designs.flywheels(100), 50, baselines.flywheel, "plain Python")

    def from_rest(design: Batch) -> Outputs:
        return find_machine("circular-screen").machine.dynamics.verify(design, "exact").measured

    screens = random_designs.circular_screens(200)
    _compare("circular-screen", "exact", screens, 100, from_rest, "the whole start, compiled")
