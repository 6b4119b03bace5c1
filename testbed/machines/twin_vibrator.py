"""A twin vibrator that several tests start from."""

SCREEN = {
    "mass": 1200, "inertia": 2500, "unbalance": 2, "speed": 100, "drive_distance": 1.2, "drive_half_spacing": 0.4,
    "force_offset": 0.04, "force_angle": 0.8, "stiffness_x": 3e5, "stiffness_y": 5e5, "spring_half_span": 1.5,
    "deck_length": 4.5, "damping_ratio": 0.05, "rotor_inertia": 0.3, "torque_slope": 10, "coast_torque": 6,
}  # fmt: skip
