"""The paper's vibrating table."""

# The machine of Iskakov, Bissembayev and Jamalov (2018).
PAPER = {
    "crank_length": 0.1, "lift_rod_length": 1, "push_rod_length": 2, "load_mass": 70, "crank_mass": 2,
    "lift_rod_mass": 2.5, "push_rod_mass": 3, "stall_torque": 600, "torque_slope": 300,
}  # fmt: skip
