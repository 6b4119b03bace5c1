"""A design's verification in words: by time-domain simulation, and on a higher-fidelity model."""

from reports.text.formatting import Grid, change
from synthesis.results.findings import Confirmation
from synthesis.results.result import Result
from synthesis.results.verdict import Verification
from synthesis.study.study import Study
from synthesis.study.units.dimension import format_number


def verification_line(verification: Verification) -> str:
    """Return the sentence that says whether a design passed its verification, and by which means."""
    if not verification.works:
        return f"The proof fails: {verification.reason}."
    findings = []
    if verification.comparisons:
        largest = max(abs(comparison.difference) for comparison in verification.comparisons)
        how = "but differs from the model by up to" if verification.differing else "and agrees with the model within"
        findings.append(f"run in time, it works, {how} {format_number(max(100 * largest, 0.001), 2)} %")
    findings += [f"on the finer model, {verification.finer}, it meets every limit too"] if verification.finer else []
    return f"Proof: {'; '.join(findings)}."


def confirmation_line(confirmation: Confirmation) -> str:
    """Return the sentence that says whether a design meets its limits on the higher-fidelity model."""
    failure = confirmation.design.failure(0)
    verdict = f"FAILS {failure}" if failure else "meets every limit too"
    return f"On the finer model, {confirmation.model}, it {verdict}."


def confirmation_grid(result: Result, index: int, confirmation: Confirmation) -> Grid:
    """Return the table of the outputs of design `index` that differ on the higher-fidelity model."""
    study, rows = result.study, []
    for name, values in confirmation.design.values.items():
        if study.entries[name].role not in ("output", "formula"):
            continue
        coarse, fine = result.designs.values[name].item(index), values.item(0)
        if fine == fine and coarse != fine:
            relative = change(coarse, fine) if coarse else "–"
            rows.append((name, study.show(name, coarse), study.show(name, fine), relative))
    return Grid(("output", study.model or "", confirmation.model, "change"), rows)


def simulation_grid(study: Study, verification: Verification) -> Grid:
    """Return the table of a design's outputs by the model and by simulation, with their relative differences."""
    rows = [
        (name, study.show(name, model, 5), study.show(name, simulated, 5), f"{round(100 * difference, 3) + 0.0:+.3f} %")
        for name, model, simulated, difference in verification.comparisons
    ]
    return Grid(("output", f"model {study.model}", "in time", "difference"), rows)
