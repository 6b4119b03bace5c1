"""Studies of the machine in machines/sprung_block.py, and the closed forms of their results."""

import math

from testbed import ROOT

MACHINE_FILE = ROOT / "testbed" / "machines" / "sprung_block.py"
MASS, FORCE, SPEED, MOST_SAG, G = 100.0, 50.0, 10 * math.pi, 0.02, 9.80665
THREE = {"front": 6.0, "middle": 5.5, "rear": 5.0}  # each spring's active coils

_SPRING = """{0}_count = 1
{0}_wire_diameter = "5 mm"
{0}_coil_diameter = "40 mm"
{0}_active_coils = {1}
{0}_free_length = "80 mm"
{0}_material = "music-wire"
{0}_shear_modulus = "80 GPa"
"""


def study_text(coils, mass=MASS):
    """The search is for the lowest natural frequency within the sag, by the coils of the last spring."""
    return (
        'machine = "sprung-block"\n\n[springs] # from front to back\n'
        + "".join(f'{name} = "floor"\n' for name in coils)
        + f'\n[parameters]\nmass = "{mass} kg"\nforce = "50 N"\nspeed = "300 rpm"\n'
        + "".join(_SPRING.format(*spring) for spring in coils.items())
        + f"\n[variables]\n{list(coils)[-1]}_active_coils = {{ min = 4, max = 8 }}\n"
        + '\n[objectives]\nnatural_frequency = "min"\n\n[constraints]\nsag = { max = "20 mm" }\n'
    )


def rate(coils):
    """G d⁴/(8 D³ n)."""
    return 80e9 * 0.005**4 / (8 * 0.04**3 * coils)


def outputs(coils, mass=MASS):
    """Those of an undamped oscillator on springs in parallel."""
    stiffness = sum(map(rate, coils.values()))
    sag, amplitude = mass * G / stiffness, FORCE / abs(stiffness - mass * SPEED**2)
    found = {"natural_frequency": math.sqrt(stiffness / mass), "sag": sag, "amplitude": amplitude}
    for name, own in coils.items():
        found |= {f"{name}_rate": rate(own), f"{name}_max_force": rate(own) * (sag + amplitude)}
    return found


def best_coils(coils):
    """The last spring's at the optimum, where the block sags by just its limit."""
    return rate(1) / (MASS * G / MOST_SAG - sum(map(rate, list(coils.values())[:-1])))
