"""The plain text of a run's outcome, which the JSON and the public API carry. `reports` adds the advice."""

from objectives.machine import Outcome
from synthesis.study.study import Study


def clause(study: Study, outcome: Outcome) -> str:
    """The declared meaning of its ending, with the readings in the study's units."""
    readings = {name: study.unit_of(name, unit).show(value, 3) for name, (value, unit) in outcome.readings.items()}
    return outcome.termination.meaning.format_map(readings)


def sentences(study: Study, outcome: Outcome) -> str:
    clauses = (clause(study, outcome), *(remark.meaning for remark in outcome.remarks))
    # A name of the study keeps its small first letter.
    return " ".join(f"{text if '_' in text.split()[0] else text[0].upper() + text[1:]}." for text in clauses)
