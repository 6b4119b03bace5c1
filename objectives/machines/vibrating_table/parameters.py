"""The vibrating table's own parameters, beside those of its flywheel's rim and its bearing.

A crank lifts a platform by one rod, and slides a load along it by another. Each parameter has its name, the unit to
show it in, its description and its allowed range, which is by default the positive numbers. `since` is the release that
brought a name, and `usual` is the range, in SI, outside which a unit was probably mistyped.
"""

from objectives.components.component import optional
from objectives.machine import NON_NEGATIVE, Parameter, Range

PARAMETERS = (
    Parameter("crank_length", "mm", "Length of the crank, which is half the stroke", usual=(5e-4, 1)),
    Parameter("lift_rod_length", "mm", "Length of the rod that raises the platform", usual=(5e-3, 10)),
    Parameter("push_rod_length", "mm", "Length of the rod that slides the load", usual=(1e-2, 20)),
    Parameter("load_mass", "kg", "Mass of the load on the platform", usual=(0.2, 5e4)),
    Parameter("crank_mass", "kg", "Mass of the crank, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("lift_rod_mass", "kg", "Mass of the lift rod, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("push_rod_mass", "kg", "Mass of the push rod, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("stall_torque", "N*m", "Torque of the motor at standstill", usual=(1e-2, 1e5)),
    Parameter("torque_slope", "N*m*s/rad", "Fall of the motor's torque with its speed", usual=(1e-5, 1e5)),
    optional("rated_torque", "N*m", "Torque that the motor can give without overheating", usual=(1e-3, 1e5), since=2),
    Parameter("gear_ratio", "", "Gear ratio: motor speed over crank speed", default=1, usual=(0.05, 1e3)),
    Parameter(
        "flywheel_inertia",
        "kg*m^2",
        "Inertia of the flywheel, on the crank's shaft",
        NON_NEGATIVE,
        default=0,
        usual=(0, 2e4),
    ),
    Parameter("motor_inertia", "kg*m^2", "Inertia on the motor's shaft", NON_NEGATIVE, default=0, usual=(0, 100)),
    Parameter("sliding_friction", "", "Friction coefficient in both guides", NON_NEGATIVE, default=0, usual=(0, 1)),
    Parameter(
        "pivot_friction", "", "Radius of a joint's friction circle over the crank's length", Range(0, 1), default=0
    ),
)
