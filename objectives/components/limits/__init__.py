"""The built-in limits of the parts that are machines of their own."""

from objectives.components.limits import bearing, coil_spring, conveying, flywheel, vibrator

LIMITS = (*bearing.LIMITS, *coil_spring.LIMITS, *conveying.LIMITS, conveying.STROKE, *flywheel.LIMITS, *vibrator.LIMITS)
