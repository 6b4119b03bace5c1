"""The one door to a machine's models: checks that the inputs are complete, and runs a batch."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from objectives.machine import Array, Batch, Machine, Needs, Output, ValidationError, lacking


def defaults(machine: Machine) -> dict[str, float]:
    have = (p for p in machine.parameters if p.default is not None or (p.choices and not p.optional))
    return {p.name: float(p.default or 0) for p in have}


def validation_error(machine: Machine, model: str, known: Batch) -> ValidationError | None:
    """`known` has every parameter that is given, with those of its values that are known in advance."""
    missing = [p for p in machine.parameters if p.name not in known and not p.optional]
    if missing:
        sample = f'{missing[0].name} = "… {missing[0].unit}"' if missing[0].unit else f"{missing[0].name} = …"
        names = ", ".join(parameter.name for parameter in missing)
        message = f"{machine.name} needs a value for {names}. Give each one, like {sample}. {machine.see_also}"
        return ValidationError(missing[0].name, message.strip())
    return machine.validate(known, model) if machine.validate else None


def absence(output: Output, model: str, given: Collection[str]) -> str | None:
    """Why an output does not exist, with the fix, or None if it does."""
    if output.models and model not in output.models:
        return f'only the model {output.models[0]} has {output.name}. Set model = "{output.models[0]}", or remove it.'
    if missing := lacking(output.needs, given):
        return f"{output.name} exists only when {' and '.join(missing)} is given. Give that, or remove it."
    return None


@lru_cache(maxsize=1024)
def _exists(needs: Needs, models: tuple[str, ...], model: str, given: frozenset[str]) -> bool:
    return (not models or model in models) and not lacking(needs, given)


def run_model(machine: Machine, model: str, values: Batch, size: int, peaks: Batch | None = None) -> dict[str, Array]:
    """Every output and condition. A design with a parameter out of its range has none. See `Settled` for `peaks`."""
    batch = {p.name: values[p.name] for p in machine.parameters if p.name in values} | dict(peaks or {})
    numbers = [p for p in machine.parameters if p.name in batch and not p.curve and not p.choices]
    sound = np.ones(size, dtype=bool)
    for parameter in numbers:
        sound &= parameter.allows(batch[parameter.name])
    if not sound.all():
        curves = {p.name for p in machine.parameters if p.curve}
        batch = {name: column if name in curves else column[sound] for name, column in batch.items()}
    with np.errstate(all="ignore"):
        found = machine.model(model).evaluate(batch) if sound.any() else None

    results, missing, whole = {}, np.full(size, np.nan), sound.all()
    given = frozenset(batch)
    for quantity in (*machine.outputs, *machine.conditions):
        column = results[quantity.name] = missing.copy()
        if found is not None and (
            not isinstance(quantity, Output) or _exists(quantity.needs, quantity.models, model, given)
        ):
            column[... if whole else sound] = found[quantity.name]
            column[np.isinf(column)] = np.nan
    for name in (own.name for own in machine.alternatives if own.name in given):
        if found is not None and name in found:  # it was given, but another speed or a tolerance may have moved it
            column = results[name] = missing.copy()
            column[... if whole else sound] = found[name]
            np.copyto(column, values[name], where=np.isclose(column, values[name], 1e-12, 0) | np.isnan(column))
    return results
