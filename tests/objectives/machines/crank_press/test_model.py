import math

import numpy as np
import pytest

import synthesis
from objectives.components import induction
from objectives.machines.crank_press import elastic, mechanism, springs, verification
from objectives.numerics.compilation.kernels import record, records
from testbed import random_designs
from testbed.designs import batch_of_one, describe, outputs, simulate, verify
from testbed.machines.crank_press import CIRCUIT, LOSSLESS, MODELS, NAME, NAMEPLATE, without
from testbed.studies import study_of


def test_the_modelica_motor_gives_its_rated_torque_on_its_curve_and_by_its_fluxes():
    """The Modelica Standard Library's default squirrel-cage machine."""
    omega, magnetizing = 100 * math.pi, 3 * math.sqrt(1 - 0.0667)
    data = {"line_voltage": 100 * math.sqrt(3), "stator_resistance": 0.03, "rotor_resistance": 0.04}
    data |= dict.fromkeys(("stator_leakage_inductance", "rotor_leakage_inductance"), (3 - magnetizing) / omega)
    machine = induction.motor_of(
        record(batch_of_one(NAME, CIRCUIT | data | {"magnetizing_inductance": magnetizing / omega}), induction.FIELDS)
    )
    speed = 1440.45 * math.pi / 30
    stator, rotor, torque = induction.flux_rates(machine, speed, *induction.steady_fluxes(machine, speed))
    assert induction.steady_torque(machine, speed)[0] == pytest.approx(161.4, abs=0.05)
    assert torque == pytest.approx(161.4, abs=0.05) and abs(stator) + abs(rotor) < 1e-9


def slider_lever(design, angle):
    R, L = design["crank_length"], design["rod_length"]
    return R * np.cos(angle) * (1 + R * np.sin(angle) / np.sqrt(L**2 - (R * np.cos(angle)) ** 2))


@pytest.mark.parametrize("design", [CIRCUIT, NAMEPLATE | {"work_shape": "constant", "flywheel_inertia": 5}])
def test_the_rigid_presss_energy_balances(design):
    found, stroke = outputs(NAME, design), describe(NAME, design, "rigid")["stroke"]
    angle, speed = stroke["crank_angle"] - math.pi / 2, stroke["speed"]
    R, L, travel = design["crank_length"], design["rod_length"], design["work_travel"]
    drag = design["bearing_drag"] * design["gear_ratio"] ** 2 + design["ram_drag"] * slider_lever(design, angle) ** 2
    fine = np.linspace(0, math.pi / 2, 2_000_001)
    distance = L + R - R * np.sin(fine) - np.sqrt(L**2 - (R * np.cos(fine)) ** 2)
    shape = 1 if design["work_shape"] == "constant" else np.sin(math.pi * distance / travel)
    friction = design["friction_arm"] * np.trapezoid(design["work_force"] * shape * (distance < travel), fine)
    losses = np.trapezoid(drag * speed, angle) + friction
    assert found.mean_power * 2 * math.pi / found.mean_speed == pytest.approx(found.work_per_stroke + losses, rel=1e-4)


@pytest.mark.parametrize("design", [CIRCUIT, NAMEPLATE | {"work_shape": "constant"}])
def test_the_elastic_presss_energy_balances_with_its_dampers(design):
    from scipy.integrate import solve_ivp

    found, batch = outputs(NAME, design, "elastic"), batch_of_one(NAME, design)
    press = mechanism.press_of(record(batch, mechanism.FIELDS), np.empty((0, 2)))
    start = {"start_speed": np.array([found.max_speed]), "start_acceleration": np.zeros(1)}
    results = records({"mean_speed": np.zeros(1)}, elastic.RESULTS)
    times, states, _ = elastic.solve_all(records(batch | start, elastic.FIELDS), results, np.empty((0, 2)))

    def rates_with_energy(_, state):
        rates, law = np.empty(12), mechanism.law_at_angle(press, state[0])
        springs.elastic_rates(mechanism.Drive(press, law), state, rates)
        force, ram = mechanism.pose_under(press, state[0], law).F, state[springs.RAM_SPEED]
        dampers = np.dot(press.springs[3:], rates[1:4] ** 2)
        drag = press.b2 * state[springs.FLYWHEEL_SPEED] ** 2 + press.b4 * ram**2
        return [*rates, force * ram + press.arm * force * rates[0] + dampers + drag]

    spent = solve_ivp(rates_with_energy, (0, times[-1]), [*states[0], 0], "DOP853", rtol=1e-8, atol=1e-11).y[-1, -1]
    assert found.mean_power * 2 * math.pi / found.mean_speed == pytest.approx(spent, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("model", "tolerance"), [("rigid", 1e-3), ("elastic", 5e-3)])
def test_random_designs_agree_with_the_motion_in_time(seed, model, tolerance):
    batch = random_designs.presses(10, seed, circuit=seed % 2)
    design = random_designs.one_of(batch, np.flatnonzero(synthesis.evaluate(NAME, batch).torque_utilisation < 0.85)[0])
    found = outputs(NAME, design, model)
    for name, value in verify(NAME, design, model).items():
        assert found[name] == pytest.approx(value, rel=tolerance), name


def test_with_stiff_springs_the_elastic_press_tends_to_the_rigid_one():
    names = ["mean_speed", "min_speed", "max_speed", "non_uniformity", "mean_power", "peak_torque", "rms_torque"]
    stiff = {name: 1000 * NAMEPLATE[name] for name in mechanism.STIFFNESSES}
    stiff |= {name: 30 * NAMEPLATE[name] for name in mechanism.DAMPINGS}
    rigid, springy = outputs(NAME, NAMEPLATE), outputs(NAME, NAMEPLATE | stiff, "elastic")
    np.testing.assert_allclose(springy[names].astype(float), rigid[names].astype(float), rtol=5e-4)


@pytest.mark.parametrize("model", MODELS)
def test_with_a_heavy_flywheel_the_non_uniformity_is_the_handbooks(model):
    design = NAMEPLATE | LOSSLESS | {"flywheel_inertia": 5000, "ram_mass": 1, "rod_mass": 0, "work_shape": "constant"}
    design |= {"ram_stiffness": 1e10, "ram_damping": 1e4} if model == "elastic" else {}
    R, L, travel = design["crank_length"], design["rod_length"], design["work_travel"]
    height = L + R - travel
    working = math.acos((height**2 + R**2 - L**2) / (2 * height * R))
    swing = design["work_force"] * travel * (1 - working / (2 * math.pi))
    inertia = (design["motor_inertia"] * design["belt_ratio"] ** 2 + 5000) * design["gear_ratio"] ** 2
    found = outputs(
        NAME, design | ({"shaft_stiffness": 1e9, "shaft_damping": 3e4} if model == "elastic" else {}), model
    )
    assert found.non_uniformity == pytest.approx(swing / (inertia * found.mean_speed**2), rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_a_curve_that_samples_a_half_sine_gives_its_results(model):
    share = np.linspace(0, 1, 201)
    curve = np.column_stack([CIRCUIT["work_travel"] * share, CIRCUIT["work_force"] * np.sin(math.pi * share)])
    measured = outputs(NAME, without(CIRCUIT, "work_force", "work_travel") | {"work_curve": curve}, model)
    np.testing.assert_allclose(
        *(o.drop("failure").astype(float) for o in (measured, outputs(NAME, CIRCUIT, model))), rtol=1e-3
    )


@pytest.mark.parametrize("model", MODELS)
def test_with_no_work_force_the_press_idles(model):
    found = outputs(NAME, without(CIRCUIT, "work_travel") | LOSSLESS | {"work_force": 0}, model)
    free = CIRCUIT["supply_frequency"] / (2 * CIRCUIT["belt_ratio"] * CIRCUIT["gear_ratio"])
    assert found.work_per_stroke == 0 and found.mean_power == pytest.approx(0, abs=0.01)
    assert found.mean_speed == pytest.approx(free, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_motor_too_weak_is_a_failed_limit_that_says_so_and_stalls_in_time(model):
    weak = NAMEPLATE | {"rated_power": 400, "flywheel_inertia": 3, "bearing_drag": 0}
    found = outputs(NAME, weak, model)
    assert "too weak" in found.failure and math.isnan(found.mean_speed)
    assert "stalls" in simulate(NAME, weak, model, strokes=40).outcome.termination.meaning


@pytest.mark.parametrize("model", MODELS)
def test_a_motor_given_by_its_circuit_overheats_above_its_rated_torque(model):
    rms = verify(NAME, CIRCUIT, model)["rms_torque"]
    table = synthesis.evaluate(NAME, CIRCUIT | {"rated_torque": [rms / 2, 2 * rms]}, model)
    assert list(table.thermal_load) == pytest.approx([2, 0.5], rel=1e-3)


def test_an_overloaded_motor_given_by_its_circuit_fails_on_heat(synth, write):
    ran = synth("check", write(study_of(NAME, CIRCUIT | {"rated_torque": 5})))
    assert ran.code == 1 and "overheats" in ran.out


def test_a_crank_with_no_inertia_is_the_limit_of_a_light_one():
    none, light = (outputs(NAME, CIRCUIT | {"rod_mass": 0, "crank_inertia": J}, "elastic") for J in (0, 2e-3))
    assert none.peak_shaft_torque == pytest.approx(light.peak_shaft_torque, rel=1e-3)
    assert math.isnan(none.natural_frequency_3) and none.natural_frequency_2 == pytest.approx(light.natural_frequency_2)


@pytest.mark.parametrize("model", MODELS)
def test_from_switching_on_it_reaches_the_steady_stroke(model):
    motion = simulate(NAME, CIRCUIT, model)
    assert motion.works and motion.trace["speed"].values[0] == 0
    assert motion.summary["mean_speed"].value == pytest.approx(outputs(NAME, CIRCUIT, model).mean_speed, rel=1e-4)


def test_the_spectrum_has_the_cranks_harmonics_and_peaks_at_the_rams_frequency():
    idle = describe(NAME, CIRCUIT | {"work_force": 0, "flywheel_inertia": 1e3}, "rigid")["elastic_spectrum"]
    R, L, speed = CIRCUIT["crank_length"], CIRCUIT["rod_length"], idle["frequency"][0]
    assert idle["ram_acceleration"][:2] == pytest.approx([R * speed**2, R**2 / L * speed**2], rel=0.01)
    working = describe(NAME, CIRCUIT | {"work_shape": "constant"}, "rigid")["elastic_spectrum"]
    ram = math.sqrt(CIRCUIT["ram_stiffness"] / (CIRCUIT["ram_mass"] + CIRCUIT["rod_mass"] / 2))
    assert working["frequency"][10 + working["ram_acceleration"][10:].argmax()] == pytest.approx(ram, rel=0.05)


def test_a_design_that_passes_only_on_the_rigid_model_fails(synth, write):
    ran = synth(
        "check", write(study_of(NAME, CIRCUIT) + '[constraints]\npeak_acceleration = { max = "1 g" }'), "--json"
    )
    assert ran.code == 1 and "finer model, elastic, it fails peak_acceleration" in ran.json["designs"][0]["failure"]
    assert ran.json["confirmation"]["model"] == "elastic" and not ran.json["confirmation"]["feasible"]


@pytest.mark.parametrize(
    ("design", "model", "words"),
    [
        (CIRCUIT | {"rated_power": 7500}, "rigid", "both by its circuit.*give rated_torque"),
        (NAMEPLATE | {"rated_torque": 50}, "rigid", "rated_torque is for a motor given by its circuit"),
        (without(NAMEPLATE, "breakdown_ratio"), "rigid", "lacks breakdown_ratio"),
        (NAMEPLATE | {"pole_pairs": 4}, "rigid", "a 4-pole motor has 2"),
        (without(CIRCUIT, "work_force"), "rigid", "the work is not given"),
        (CIRCUIT | {"ram_damping": 0}, "elastic", "never settles"),
    ],
)
def test_parameters_that_do_not_go_together_are_refused(design, model, words):
    with pytest.raises(synthesis.InputError, match=words):
        outputs(NAME, design, model)


def test_a_heavy_ram_on_almost_no_flywheel_is_not_taken_for_a_stall():
    design = NAMEPLATE | {"motor_inertia": 0.0064, "flywheel_inertia": 0.18, "gear_ratio": 1.42, "ram_mass": 6500}
    design |= {
        "belt_ratio": 4.8,
        "rated_speed": 155.2,
        "breakdown_ratio": 1.82,
        "rod_length": 0.16,
        "work_travel": 0.003,
    }
    table = synthesis.evaluate(NAME, design | {"work_force": np.linspace(1e5, 2e5, 300)})
    assert (table.failure == "").all()
    batch = batch_of_one(NAME, design | {"work_force": 2e5})  # it keeps turning, though it can't start from rest
    press = mechanism.press_of(record(batch, mechanism.FIELDS), np.empty((0, 2)))
    in_time = verification.steady_stroke(records(batch, mechanism.FIELDS), press, elastic=False)
    assert table.mean_speed.iloc[-1] == pytest.approx(in_time.mean_speed, rel=1e-4)


def test_friction_takes_power_also_where_the_force_pulls():
    design = without(CIRCUIT, "work_force", "work_travel") | LOSSLESS
    design |= {"work_curve": [[0, -1e5], [0.003, -1e5], [0.003, 0], [0.008, 0], [0.008, 2e5], [0.01, 2e5]]}
    assert np.diff(synthesis.evaluate(NAME, design | {"friction_arm": [0, 0.005]}).mean_power) > 0


def test_one_undamped_design_in_a_batch_fails_by_name():
    table = synthesis.evaluate(NAME, CIRCUIT | {"ram_damping": [0, 2e4]}, "elastic")
    assert [failure.partition(":")[0] for failure in table.failure] == ["elastic_data", ""]


def test_a_short_run_that_ends_before_the_stall_is_not_called_a_success(load):
    simulation = synthesis.simulate(load(study_of(NAME, NAMEPLATE | {"flywheel_inertia": 600, "work_force": 5e6})))
    assert not simulation.works and "6 working strokes" in simulation.outcome and "too weak" in simulation.outcome
