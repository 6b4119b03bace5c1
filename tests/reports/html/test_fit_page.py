"""A fit's report, its curves and its summary."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import synthesis
from synthesis.fitting.curves import curves

STUDY = """
[constants]
x = 1
[variables]
a = { min = 0.1, max = 10 }
b = { min = 0.1, max = 10 }
[formulas]
y = "%s"
"""
X, Y = np.arange(1.0, 7), np.array([5.1, 7.9, 11.2, 13.9, 17.1, 19.8])


def fitted(write, formula):
    write(STUDY % formula, "line.toml")
    write("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True)), "runs.csv")
    return synthesis.fit(synthesis.load("line.toml"), "runs.csv")


def test_the_band_of_a_straight_line_is_the_textbooks(write):
    curve, line = curves(fitted(write, "a + b * x"))["y"], stats.linregress(X, Y)
    half = stats.t.ppf(0.975, 4) * line.stderr * np.sqrt(X.var() + (curve.along - X.mean()) ** 2)
    assert curve.model == pytest.approx(line.intercept + line.slope * curve.along)
    assert curve.band == pytest.approx(half, rel=1e-4)


def test_an_unidentified_value_is_no_number_at_a_glance_or_on_the_page(write, synth, rough_figures):
    result = fitted(write, "2 + a * b * x")
    assert repr(result).count("not determined") == result._repr_html_().count("not determined") == 2
    assert synth("fit", "line.toml", "--measured", "runs.csv", "--no-report").code == 0
    assert synth("report", "line-fit").code == 0
    page = Path("line-fit/report.html").read_text(encoding="utf-8")
    assert page.count("not determined") == 2
    assert 'download="fitted.toml"' in page
