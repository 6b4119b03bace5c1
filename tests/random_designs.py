"""Seeded random designs of each machine, in SI, over the ranges that engineers build."""

import numpy as np


def spread(rng, low, high, count):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def tables(count, seed=1):
    """From no flywheel to a heavy one, and from 2 to 150 rad/s without load."""
    rng = np.random.default_rng(seed)
    crank, load, speed = spread(rng, 0.005, 0.15, count), spread(rng, 10, 700, count), spread(rng, 2, 150, count)
    crank = np.minimum(crank, 100 / speed**2)  # about 10 g at most
    lift = crank * spread(rng, 1.3, 15, count)
    torque = load * crank * (9.81 * spread(rng, 1.3, 10, count) + 0.2 * crank * speed**2)
    flywheel = np.where(rng.random(count) < 0.3, 0, load * crank**2 * spread(rng, 0.1, 3000, count))
    return {
        "crank_length": crank,
        "lift_rod_length": lift,
        "push_rod_length": lift * spread(rng, 1.2, 4, count),
        "load_mass": load,
        "crank_mass": load * rng.uniform(0, 0.05, count),
        "lift_rod_mass": load * rng.uniform(0, 0.05, count),
        "push_rod_mass": load * rng.uniform(0, 0.05, count),
        "stall_torque": torque,
        "torque_slope": torque / speed,
        "gear_ratio": np.ones(count),
        "motor_inertia": np.zeros(count),
        "flywheel_inertia": flywheel,
        "sliding_friction": rng.uniform(0, 0.2, count),
        "pivot_friction": rng.uniform(0, 0.06, count),
    }


def one_of(batch, index):
    return {name: values[index : index + 1] for name, values in batch.items()}
