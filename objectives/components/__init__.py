"""The components that machines are built from: springs, bearings, vibrators, motors, flywheels and conveying."""
