"""Searches that can be interrupted on the way."""

from testbed.studies import CIRCLES

# A machine of the user's own, slow enough to be killed half-way.
SLOW_MACHINE = """
import os, time
from objectives.machine import ANY, Machine, Model, Output, Parameter

def evaluate(batch):
    if "HURRY" not in os.environ:
        time.sleep(0.03)
    return {"f": batch["x"] ** 2 + batch["y"] ** 2, "g2": (batch["x"] - 2) ** 2 + batch["y"] ** 2}

parameters = (Parameter("x", "", "x", ANY), Parameter("y", "", "y", ANY))
MACHINE = Machine("slow", "", parameters, (Output("f", "", "f"), Output("g2", "", "g")), (Model("only", evaluate),))
"""
SLOW_STUDY = 'machine = "slow"\n' + CIRCLES[: CIRCLES.index("[formulas]")] + CIRCLES[CIRCLES.index("[objectives]") :]


def interrupt_at(count):
    def progress(used, budget):
        if used >= count:
            raise KeyboardInterrupt

    return progress
