"""Components as machines of their own."""

from dataclasses import replace

from objectives.components import bearing, conveying, flywheel, vibrator
from objectives.components.limits import LIMITS
from objectives.components.spring import coil_spring

MACHINES = tuple(replace(m.MACHINE, limits=LIMITS) for m in (bearing, coil_spring, conveying, flywheel, vibrator))
