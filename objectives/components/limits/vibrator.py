"""The limits of a vibrator, alone or in a machine."""

from constraints.limit import default, hard

LIMITS = (
    hard("unbalance_setting", "the vibrator's weights can't be set to so much unbalance", max=1),
    hard("swing_ratio", "the motor can't swing its unbalance over: the rotor never turns", max=1),
    default("power_utilisation", "the motor gives more than its rated power, and overheats", max=1),
)
