"""Plain words for the way in which a time-domain simulation ended, as the JSON and the public API carry them.

The package `reports` adds the advice.
"""

from objectives.machine import Outcome
from synthesis.study.study import Study


def clause(study: Study, outcome: Outcome) -> str:
    """Return the clause that the machine declares for this termination, with its readings in the study's units."""
    readings = {name: study.unit_of(name, unit).show(value, 3) for name, (value, unit) in outcome.readings.items()}
    return outcome.termination.meaning.format_map(readings)


def sentences(study: Study, outcome: Outcome) -> str:
    """Return the termination and the remarks on a simulation as full sentences."""
    clauses = (clause(study, outcome), *(remark.meaning for remark in outcome.remarks))
    # A quantity's name, such as crank_speed, keeps its small first letter.
    return " ".join(f"{text if '_' in text.split()[0] else text[0].upper() + text[1:]}." for text in clauses)
