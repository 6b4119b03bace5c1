"""The reference designs, and the plumbing for calling a machine's own functions on one design."""

import tomllib

import numpy as np

import synthesis
from synthesis.machines import find_machine
from synthesis.physics import defaults
from testbed import REFERENCES


def references(machine):
    return tomllib.loads((REFERENCES / f"{machine}.toml").read_text())["case"]


def outputs(machine, parameters, model=None, structure=None):
    return synthesis.evaluate(machine, parameters, model, structure=structure).iloc[0]


def batch_of_one(machine, parameters):
    declared = find_machine(machine).machine
    choices = {p.name: p.choices for p in declared.parameters}
    values = {n: choices[n].index(v) if isinstance(v, str) else v for n, v in parameters.items()}
    return {name: np.atleast_1d(np.asarray(value, float)) for name, value in (defaults(declared) | values).items()}


def verify(machine, parameters, model):
    return find_machine(machine).machine.dynamics.verify(batch_of_one(machine, parameters), model).measured


@np.errstate(all="ignore")
def simulate(machine, parameters, model, **settings):
    return find_machine(machine).machine.dynamics.simulate(batch_of_one(machine, parameters), model, settings)


def describe(machine, parameters, model):
    traces = find_machine(machine).machine.describe(batch_of_one(machine, parameters), model)
    return {name: {key: series.values for key, series in trace.items()} for name, trace in traces.items()}
