"""Outputs that are zero only because a study leaves out what they rest on, and that so can't show a limit met.

One is the power of a machine that is given no losses.

The study is the user's input file. An output's `rests_on` lists groups of inputs, and any whole group gives it a value.
`precedence` has each scenario's inputs, and `supplied` has samples of those that differ between designs.
"""

from objectives.machine import Batch
from synthesis.physics import declared_outputs
from synthesis.study.precedence import Precedence, known_values
from synthesis.study.study import Study


def unfounded(study: Study, precedence: Precedence, supplied: Batch) -> dict[str, tuple[str, ...]]:
    """Return each such output, with the inputs of which any one would give it a value.

    An input counts as given if it is not always zero. Inputs that are needed together are joined as "a with b".
    """
    if not (outputs := [output for output in declared_outputs(study.machine) if output.rests_on]):
        return {}
    acting = {tolerance.name for tolerance in study.tolerances if tolerance.size and not tolerance.relative}
    for inputs in precedence.scenarios.values():
        known = known_values(study, inputs, supplied)
        acting |= {name for name, values in known.items() if values.any() or not len(values)}
    found = {}
    for output in outputs:
        lacks = [[name for name in group if name not in acting] for group in output.rests_on]
        if fewest := min(map(len, lacks)):
            found[output.name] = tuple(dict.fromkeys(" with ".join(own) for own in lacks if len(own) == fewest))
    return found
