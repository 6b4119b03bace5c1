import itertools
import math

import numba
import numpy as np
import pytest

import synthesis
from testbed.front_quality import quality
from testbed.problems import GEAR_TRAIN, TRUSS, truss_front
from testbed.studies import CIRCLES, TABLE, TUMBLER


def dominated(costs):
    lead = costs[:, None] - costs[None]
    return ((lead >= 0).all(axis=2) & (lead > 0).any(axis=2)).any(axis=1)


def test_the_table_gives_a_hundred_feasible_designs_that_pass_when_read_back(synth, write):
    ran = synth("optimize", write(TABLE), "--json", "--no-report")
    designs = ran.json["designs"]
    costs = np.array([list(design["objectives"].values()) for design in designs]) * [1, -1, 1]
    assert ran.code == 0 and ran.json["evaluations"] == 20_000
    assert len(designs) == 100 and all(design["feasible"] for design in designs) and not dominated(costs).any()
    assert (
        ran.json["recommended"] == np.square((costs - costs.min(axis=0)) / np.ptp(costs, axis=0)).sum(axis=1).argmin()
    )
    again = synth("check", "study.toml", "--designs", "study-optimize/front.csv", "--json")
    assert again.code == 0 and again.err == "" and len(again.json["designs"]) == 100


def test_a_seed_gives_the_same_front_on_any_number_of_threads(load):
    study, threads = load(TABLE), numba.get_num_threads()
    front = synthesis.optimize(study, evaluations=3000).front
    numba.set_num_threads(1)
    try:
        assert synthesis.optimize(study, evaluations=3000).front.equals(front)
    finally:
        numba.set_num_threads(threads)
    assert not synthesis.optimize(study, evaluations=3000, seed=2).front.equals(front)


def test_the_truss_front_is_exact_even_and_whole(load):
    fronts = (synthesis.optimize(load(TRUSS), seed=seed).front for seed in range(1, 6))
    behind, hole, ends = np.median([quality(f[["volume", "stress"]].to_numpy(), truss_front()) for f in fronts], axis=0)
    assert behind <= 1e-4 and hole <= 8e-3 and ends <= 1e-3


@pytest.mark.parametrize("third", ["", 'non_uniformity = "min"'])
def test_every_tumbler_on_the_front_has_the_papers_smallest_drive(load, third):
    front = synthesis.optimize(load(TUMBLER + third)).front
    smallest = 1 / (1 - math.cos(math.radians(40)) / math.cos(math.radians(25)))
    np.testing.assert_allclose(front.reach, smallest * front.slider_stroke, rtol=1e-4)
    assert [front.container_length.min(), front.container_length.max()] == pytest.approx([0.11, 0.24], rel=1e-6)


def test_a_front_in_pieces_is_found_on_both_sides_of_its_gap(load):
    front = synthesis.optimize(
        load(CIRCLES.replace("[objectives]", 'off = "abs(x - 1)"\n[objectives]') + "[constraints]\noff = { min = 0.5 }")
    ).front
    assert np.abs(front.y).max() < 1e-3 and len(front) == 100
    assert [front.x[front.x < 1].max(), front.x[front.x > 1].min()] == pytest.approx([0.5, 1.5], abs=1e-3)


def test_designs_with_no_value_never_reach_the_front(load):
    front = synthesis.optimize(load(CIRCLES.replace('f = "x^2 + y^2"', 'f = "x^2 + y^2 + 0 * sqrt(x - 0.5)"'))).front
    assert front.x.min() == pytest.approx(0.5, abs=1e-3) and front.f.notna().all()


@pytest.mark.parametrize("count", [3, 5])
def test_many_objectives_end_on_the_simplex(load, count):
    names = [f"x{k}" for k in range(count)]
    text = "[variables]\n" + "".join(f"{name} = {{ min = 0, max = 1 }}\n" for name in names)
    text += f'[formulas]\ntotal = "{" + ".join(names)}"\n[constraints]\ntotal = {{ min = 1 }}\n[objectives]\n'
    front = synthesis.optimize(load(text + "".join(f'{name} = "min"\n' for name in names))).front
    assert len(front) == 100 and np.median(front.total) < 1 + 1e-6 and front.total.max() < 1.01


def test_one_objective_gives_the_constrained_optimum_and_what_holds_it(load):
    result = synthesis.optimize(
        load(CIRCLES.replace('g2 = "min"', "[constraints]\ng2 = { max = 1 }\ny = { min = -5 }"))
    )
    assert list(result.front.f) == pytest.approx([1], rel=1e-6) and result.front.g2[0] <= 1
    assert [(hold.name, hold.kind, hold.side) for hold in result.holds] == [("g2", "limit", "max")]


def test_a_target_is_met_and_its_distance_is_what_is_reported(synth, write):
    text = '[variables]\nx = { min = "0 m", max = "3 m" }\n[formulas]\narea = "x^2"\n'
    text += '[objectives]\narea = { target = "2 m^2" }'
    [design] = synth("optimize", write(text), "--json", "--no-report").json["designs"]
    assert design["parameters"]["x"] == pytest.approx(math.sqrt(2), rel=1e-7) and design["objectives"]["area"] < 1e-6


DISCRETE = """[variables]
a = { min = "1 mm", max = "10 mm", step = "0.5 mm" }
b = { choices = [1, 2, 3, 5, 8] }
part = { catalogue = "parts.csv" }
[formulas]
cost = "price * b + a / size"
strength = "a * b * size"
[objectives]
cost = "min"
strength = "max"
[constraints]
cost = { max = 40 }
"""


def test_a_discrete_study_gives_exactly_the_front_of_enumeration(load, write):
    parts = {"small": (2, 1.1), "medium": (3, 2.3), "large": (7, 6.1)}
    write(
        "name,size [mm],price\n" + "".join(f"{name},{size},{price}\n" for name, (size, price) in parts.items()),
        "parts.csv",
    )
    grid = itertools.product(np.arange(1, 10.1, 0.5), [1, 2, 3, 5, 8], parts.values())
    costs = np.array([(price * b + a / size, -a * b * size) for a, b, (size, price) in grid])
    costs = costs[costs[:, 0] <= 40]
    result = synthesis.optimize(load(DISCRETE))
    np.testing.assert_allclose(
        result.front[["cost", "strength"]] * [1, -1e6], np.unique(costs[~dominated(costs)], axis=0)
    )
    assert set(result.front.part) <= set(parts) and ("cost", "limit") in [hold[:2] for hold in result.holds]
    assert len(synthesis.optimize(load(DISCRETE + "[search]\ndesigns = 7")).front) == 7


def test_sandgrens_gear_train_reaches_1e_9(load):
    assert np.median([synthesis.optimize(load(GEAR_TRAIN), seed=seed).front.error[0] for seed in range(1, 6)]) <= 1e-9


@pytest.mark.parametrize("evaluations", [1, 7, 150])
def test_a_tiny_budget_is_kept_to(load, evaluations):
    result = synthesis.optimize(load(CIRCLES), evaluations=evaluations)
    assert result.evaluations == evaluations and result.feasible
