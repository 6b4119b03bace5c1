"""The ways in which a time-domain simulation of the crank press can end, each with its message to the user."""

from objectives.machine import Termination

UNASSEMBLED = Termination("unassembled", "it can't be assembled, or its motor's data don't fit", works=False)
NO_RUN_UP = Termination(
    "no run-up", "the motor has not brought the flywheel up to speed, so no work was done", works=False
)
NEVER_UP = Termination(
    "no run-up", "the motor can't bring the press up to speed from rest, even with the ram idling", works=False
)
STALLS_IN = Termination(
    "stalls", "the press stalls in working stroke {stroke}: the motor and the flywheel are too weak", works=False
)
STALLS = Termination("stalls", "the press stalls: the motor and the flywheel are too weak", works=False)
TOO_SHORT = Termination(
    "too short", "the flywheel runs up, but the run ends before a working stroke", False, "duration"
)
WORKS_ONCE = Termination("works", "the flywheel runs up, and the press makes 1 working stroke", works=True)
WORKS = Termination("works", "the flywheel runs up, and the press makes {strokes} working strokes", works=True)
UNSETTLED = Termination("unsettled", "its speed has not settled yet", works=True)
REPEATS = Termination("repeats", "the press settles on a stroke that repeats", works=True)
