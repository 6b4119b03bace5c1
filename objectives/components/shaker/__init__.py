"""Unbalanced shafts on sprung bodies, and their start and stop. Every vibrating screen and `sprung-system` use this.

The bodies are described by their modes, so their number and their kind don't matter. η are the modal coordinates,
scaled to unit mass, with the natural frequencies Ω and the damping matrix C. A shaft is one rotor, or several that are
geared together. Shaft k has the angle θk and the inertia Jk. Its static moment in the modes is Rk(θ), and the potential
energy of its weight is Wk(θ). With a prime for d/dθ:

    η̈ + C η̇ + Ω² η = −Σ (Rk' θ̈k + Rk'' θ̇k²)
    Jk θ̈k + Rk' · η̈ + Wk' = the torque of the motor or of friction

Recoil is the bodies' reaction to a shaft's acceleration, which lowers the shaft's effective inertia. Travel is the
motion of a spring's end from its place at rest. `estimates` is quick enough for a search, `run_up` verifies a design,
and `history` records one run. See "The start and the stop" in docs/machines/circular-screen.md.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import Array

Phasors = NDArray[np.complex128]

MOST_SPEED_DROP = 0.05  # the share of its speed that a rotor may lack; accelerations are then a tenth too low
REACHED = 1.5  # the frequency, over the speed, above which a mode only follows its load and never resonates
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread evenly over 0 to 1


class Shaker(NamedTuple):
    """Sprung bodies with their shafts. The shapes are those of one design; a batch has the design as a first axis.

    A motor's torque is `slope` times its shortfall from `speed`, up to `starting_torque`, plus `bias`. With `slope`
    zero it is switched off, and `coast_torque` slows the shaft.
    """

    natural: Array  # (modes,) Ω
    damping: Array  # (modes, modes) C
    along: Array  # (springs, modes) a spring's extension
    across: Array  # (2 × springs, modes) its sway in two directions, or no rows if that is not wanted
    moments: Phasors  # (shafts, modes) R(θ) is the real part of this times e^{iθ}
    weights: Phasors  # (shafts,) likewise W(θ)
    inertia: Array  # (shafts,) and so are the next four
    slope: Array
    starting_torque: Array  # less friction; infinite for an ideal motor
    coast_torque: Array  # of friction and any brake
    bias: Array
    speed: Any  # a float, or an array in a batch, as is the next
    asymmetry: Any  # how much the shafts' friction may differ. In a perfectly symmetric run, half the modes stay still

    def one(self) -> "Shaker":
        """Return the design of a batch of one."""
        return Shaker._make(field.item() if field.ndim == 1 else np.ascontiguousarray(field[0]) for field in self)

    @property
    def recoil(self) -> Array:
        """The largest share of a shaft's inertia that the recoil can take. At 1 the equations are singular."""
        return np.asarray(((np.abs(self.moments) ** 2).sum(axis=-1) / self.inertia).sum(axis=-1))

    @property
    def own_damping(self) -> Array:
        """The diagonal of C."""
        return np.diagonal(self.damping, axis1=-2, axis2=-1)

    @property
    def is_ideal(self) -> bool:
        """Whether the motors have no limit. The unbalances then have no weight, and a run is no check of the start."""
        return bool(np.isinf(self.starting_torque).any())

    def switched_off(self) -> "Shaker":
        """Return the same machine with its motors switched off."""
        return self._replace(slope=np.zeros_like(self.slope))

    def mass_scaled(self, highest: float) -> tuple["Shaker", Array]:
        """Return a batch with no mode quicker than `highest` times the speed, and the factor on each mode's shape.

        A quicker mode would only shorten the time steps. It gains mass, which leaves its response to a slow load alone.
        """
        cap = highest * self.speed[:, None]
        s = cap / np.maximum(self.natural, cap)
        shapes = {name: getattr(self, name) * s[:, None] for name in ("along", "across", "moments")}
        return self._replace(natural=s * self.natural, damping=self.damping * s[:, None] * s[..., None], **shapes), s
