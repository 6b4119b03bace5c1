"""The ways in which a time-domain simulation of the vibrating table can end, each with its message to the user."""

from objectives.machine import Termination

UNASSEMBLED = Termination(
    "unassembled", "it can't be assembled: it needs crank_length < lift_rod_length < push_rod_length", works=False
)
STALLS = Termination("stalls", "the crank stalls: it swings and settles (libration) instead of turning", works=False)
TOO_SHORT = Termination("too short", "the crank has not made a whole turn yet", works=False, setting="duration")
UNSETTLED = Termination("unsettled", "the crank turns, but its speed has not settled yet", works=True)
TURNS = Termination("turns", "the crank turns steadily", works=True)
