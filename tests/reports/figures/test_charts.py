"""The drawing of declared charts, read back from Matplotlib's axes."""

import math

import numpy as np
import pytest

from objectives.chart import FULL_TURN, Axis, Curve, Level, Panel, Plot, Point, Scaled, panel
from objectives.machine import Series
from reports.figures.charts import draw
from testbed.studies import CIRCLES

ANGLE = np.linspace(0, math.tau, 5)
TURN = {
    "angle": Series(ANGLE, "deg"),
    "lift": Series(np.array([0, 0.001, 0.002, 0.001, 0]), "mm"),
    "sway": Series(np.array([0.004, 0, -0.004, 0, 0.004]), "m"),
}


@pytest.fixture
def drawn(load):
    """Draws one panel, for a design with these values in SI."""

    def drawn(only, trace=TURN, x="angle", x_axis=FULL_TURN, **values):
        return draw(Plot("turn", x, [only], "", x_axis), load(CIRCLES), values, {"turn": trace}).axes[0]

    return drawn


def test_the_curves_of_a_panel_share_the_unit_of_the_first(drawn):
    axes = drawn(panel("lift", "sway", label="travel"))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("angle [°]", "travel [mm]")
    assert axes.lines[1].get_xydata() == pytest.approx(np.array([[0, 4], [90, 0], [180, -4], [270, 0], [360, 4]]))
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["lift", "sway"]
    assert list(axes.get_xticks()) == [0, 90, 180, 270, 360]


def test_points_levels_and_limits_are_the_designs_values_in_the_units_of_the_axes(drawn):
    items = [Curve("lift"), Point(math.pi, "peak"), Level("sag"), Level(math.pi / 2, vertical=True)]
    axes = drawn(Panel(items, Axis(low=0, high=Scaled(3, "peak"))), peak=0.002, sag=0.0005)
    _, point, level, vertical = axes.lines
    assert point.get_xydata()[0] == pytest.approx([180, 2])
    assert (level.get_ydata()[0], vertical.get_xdata()[0]) == pytest.approx((0.5, 90))
    assert axes.get_ylim() == pytest.approx((0, 6)) and axes.get_legend() is None


def test_what_a_design_lacks_is_left_out(drawn):
    items = [Curve("lift", "lift"), Curve("gap", "gap"), Point("stop", 0.001), Level("sag", "sag"), Level("slack")]
    axes = drawn(Panel(items), TURN | {"gap": Series(np.full(5, np.nan), "mm")}, slack=0.0)
    assert [line.get_label() for line in axes.lines] == ["lift"]


def test_a_panel_to_scale_has_one_unit_on_both_axes(drawn):
    axes = drawn(Panel([Curve("sway")], to_scale=True), x="lift", x_axis=Axis())
    assert axes.get_ylabel() == "sway [mm]" and axes.get_aspect() == 1
    assert axes.lines[0].get_ydata()[0] == pytest.approx(4)


def test_a_long_curve_is_thinned_out_but_keeps_its_peak_and_a_loop_is_kept_whole(drawn):
    angle, spike = np.linspace(0, math.tau, 100_000), np.zeros(100_000)
    spike[31_337] = 1
    trace = {"angle": Series(angle, "deg"), "x": Series(np.cos(angle), "m"), "spike": Series(spike, "m")}
    thinned = drawn(panel("spike"), trace).lines[0].get_ydata()
    assert len(thinned) <= 4000 and thinned.max() == 1
    assert len(drawn(panel("spike"), trace, "x", Axis()).lines[0].get_ydata()) == len(angle)
