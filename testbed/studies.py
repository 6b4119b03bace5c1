"""Study files that several tests start from."""

# The machine of Iskakov, Bissembayev and Jamalov (2018).
PAPER_TABLE = """machine = "vibrating-table"

[parameters]
crank_length = "100 mm"
lift_rod_length = "1 m"
push_rod_length = "2 m"
load_mass = "70 kg"
crank_mass = "2 kg"
lift_rod_mass = "2.5 kg"
push_rod_mass = "3 kg"
stall_torque = "600 N*m"
torque_slope = "300 N*m*s"
"""

TABLE = """title = "Grain table"
machine = "vibrating-table"

[parameters]
load_mass = "120 kg"
crank_mass = "3 kg"
stall_torque = "240 N*m"
torque_slope = "8 N*m*s"
sliding_friction = 0.08
pivot_friction = 0.02

[constants]
rod_density = "6 kg/m"

[variables]
crank_length = { min = "10 mm", max = "60 mm" }
lift_rod_length = { min = "40 mm", max = "600 mm" }
push_rod_length = { min = "80 mm", max = "1.2 m" }
flywheel_inertia = { min = "0 kg*m^2", max = "12 kg*m^2" }

[formulas]
lift_rod_mass = "rod_density * lift_rod_length"
push_rod_mass = "rod_density * push_rod_length"
height = "crank_length + lift_rod_length"

[objectives]
non_uniformity = "min"
stroke = "max"
flywheel_inertia = "min"

[constraints]
mean_speed = { min = "260 rpm" }
peak_pin_force = { max = "7 kN" }
height = { max = "400 mm" }
"""

SCREEN = """machine = "anti-resonance"

[parameters]
mass_1 = "300 kg"
mass_2 = "290 kg"
mass_3 = "1200 kg"
stiffness_13 = "3000 N/mm"
stiffness_3 = "300 N/mm"
damping_13 = "600 N*s/m"
damping_23 = "600 N*s/m"
damping_3 = "2400 N*s/m"
load_count = 1
load_mass = "2 kg"
load_radius = "40 mm"
race_radius = "150 mm"
load_drag = "3 N*s/m"
rotor_speed = "1440 rpm"
"""

# The data of Yatsun, Filimonikhin et al. (2020).
PAPER_SCREEN = {
    "n13": 1, "n23": 1, "n3": 0.5, "h13": 0.01, "h23": 0.01, "h3": 0.01,
    "rho1": 1, "rho3": 0.25, "beta": 2, "epsilon": 0.02, "n": 3,
}  # fmt: skip

TUMBLER = """machine = "tumbler"

[parameters]
fork_length = "100 mm"
speed = "40 rpm"

[variables]
container_length = { min = "110 mm", max = "240 mm" }
link_length = { min = "10 mm", max = "400 mm" }
reach = { min = "20 mm", max = "700 mm" }

[objectives]
container_length = "max"
reach = "min"
"""

# Two circles: the front is the segment between their centres, (0, 0) and (2, 0), on which √f + √g = 2.
CIRCLES = """[variables]
x = { min = -1, max = 3 }
y = { min = -1, max = 2 }

[formulas]
f = "x^2 + y^2"
g2 = "(x - 2)^2 + y^2"

[objectives]
f = "min"
g2 = "min"
"""


def study_of(machine, parameters):
    """A study's text from plain numbers in SI."""
    from synthesis.machines import find_machine
    from synthesis.study.units.parsing import declared_unit
    from synthesis.study.writing import structure_text

    definition = find_machine(machine)
    units = {p.name: declared_unit(p.unit) for p in definition.machine.parameters}
    lines = (f'{n} = "{v if isinstance(v, str) else units[n].exact(v)}"\n' for n, v in parameters.items())
    return f'machine = "{machine}"\n{structure_text(definition.structure)}[parameters]\n{"".join(lines)}'


BEAM = """[constants]
force = "100 N"
[variables]
width = { min = "1 mm", max = "50 mm" }
[formulas]
stress = "force / width^2"
[objectives]
width = "min"
[constraints]
stress = { max = "4 MPa" }
[scenarios.empty]
force = "100 N"
[scenarios.full]
force = "400 N"
[tolerances]
width = "0.5 mm"
force = "10 %"
"""


AWKWARD = ["</script><b>x", "$5 & $6", "=1+1", "Грохот 振动", "[red]_a"]


def write_awkward_study(write):
    write("name,size\n" + "".join(f"{name},{k}\n" for k, name in enumerate(AWKWARD, 1)), "parts.csv")
    goals = '[formulas]\nцена = "1 / size"\n[objectives]\nsize = "min"\nцена = "min"\n'.replace("\nцена", '\n"цена"')
    return write(f'title = "{" ".join(AWKWARD)}"\n[variables]\npart = {{ catalogue = "parts.csv" }}\n{goals}')
