"""Rules that keep the results of earlier releases readable, and today's results fit for programs written then.

Such a program may take every column of a result as a number. So what a machine has gained since the first release is
left out where it says nothing, and would only add text or a column with no values.
"""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from objectives.machine import Array, Batch
from synthesis.compat.units import as_first_release
from synthesis.study.study import Study


def units_as_of(release: int) -> AbstractContextManager[None]:
    """Return a context in which units are read as they were by the release that stored a result."""
    return as_first_release() if release == 1 else nullcontext()


def without_idle_choices(study: Study, values: Batch) -> dict[str, Array]:
    """Return the columns without each gained choice that the study does not set, and that is at its default."""
    gained = {p.name for p in (study.machine.parameters if study.machine else ()) if p.choices and p.since > 1}
    unset = gained - {*study.values, *study.overrides, *study.varied}
    return {name: column for name, column in values.items() if name not in unset or column.any()}


def without_empty_outputs(study: Study, values: Batch) -> dict[str, Array]:
    """Return the columns without each gained output that has no value for any design."""
    gained = {output.name for output in (study.machine.outputs if study.machine else ()) if output.since > 1}
    return {name: column for name, column in values.items() if name not in gained or not np.isnan(column).all()}
