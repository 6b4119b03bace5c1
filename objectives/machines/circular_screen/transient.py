"""The circular screen in time: one unbalanced shaft on a sprung body, set up for the screens' shared simulation.

A `design` maps each parameter's name to an array of one value, in SI units.
"""

from collections.abc import Mapping

from objectives.machine import Batch, Motion, Termination, VerificationRun
from objectives.machines.circular_screen.steady import SCREEN, body_of
from objectives.machines.screen import simulation
from objectives.machines.screen.start import shaker_of
from objectives.machines.screen.suspension import clearance_of

_STILL_TURNING = Termination(
    "still turning", "the rotor had not stopped by the end, so the largest travel may be still to come", works=True
)


def _setup(design: Batch) -> simulation.Setup:
    design = SCREEN.suspended(design)
    body = body_of(design)
    return simulation.Setup(
        shaker_of(design, body), clearance_of(design, body), design["deck_slope"].item(), _STILL_TURNING
    )


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the steady running and the coast-down."""
    return simulation.simulate(_setup(design), settings)


def verify(design: Batch, model: str) -> VerificationRun:
    """Check the start and the stop by simulation, and measure the stroke and the throw number."""
    run = simulation.verify(_setup(design))
    return run._replace(measured={name: value for name, value in run.measured.items() if name != "speed"})
