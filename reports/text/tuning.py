"""The result of `tune` in words: its best design against the textbook's, and how exact each variable must be."""

from reports.text.formatting import Grid, percent
from synthesis.results.result import Result
from synthesis.results.summary import printed

_NO_CHANGE = 1e-4  # a smaller relative change is within the four digits that are shown


def textbook_grid(result: Result) -> Grid:
    """Return the table of the best design beside the one that the machine's textbook rule gives."""
    assert result.baseline is not None
    study, both = result.study, (result.designs, result.baseline)
    [objective] = study.objectives
    rows: list[tuple[str, ...]] = [
        (name, printed(study, result.designs, 0, name), study.show(name, result.baseline.values[name].item(0)))
        for name in result.supplied
    ]
    if objective.name not in result.supplied:
        values = (designs.objectives[objective.name].value.item(0) for designs in both)
        rows.append((objective.name, *(study.show(objective.name, value, 5) for value in values)))
    rows.append(("limits", *("met" if d.feasible[0] else f"FAILS {d.failure(0)}" for d in both)))
    return Grid(("", "best", "textbook"), rows)


def tuning_lines(result: Result) -> list[str]:
    """Return the gains over the textbook's design and the study's own, and each variable's band around its best."""
    study, lines = result.study, []
    [objective] = study.objectives
    if result.gain is not None and study.machine and study.machine.textbook:
        rule, better = study.machine.textbook.description, "higher" if objective.sense == "max" else "lower"
        if result.gain > _NO_CHANGE:
            lines.append(f"Gain: {objective.name} is {percent(result.gain)} {better} than by {rule}.")
        elif result.gain > -_NO_CHANGE:
            lines.append(f"No gain: the best {objective.name} is the same as by {rule}.")
        else:
            lines.append(f"No gain: {rule} does better on {objective.name}, but breaks a limit or leaves a range.")
    if given := result.as_given:
        before = study.show(objective.name, given) + (" at worst" if result.designs.cases else "")
        rise = (result.designs.objectives[objective.name].value.item(0) - given) / abs(given)
        tuned = f"{percent(abs(rise))} {'higher' if rise > 0 else 'lower'}" if abs(rise) > _NO_CHANGE else "the same"
        lines.append(f"As the study gives it, {objective.name} is {before}. Tuned, it is {tuned}.")
    for curve in result.curves:
        low, high = (study.show(curve.name, end) for end in curve.band)
        band = f"{curve.name} from {low} to {high}"
        lines.append(f"With {band}, the limits hold and {objective.name} is within 10 % of its best.")
    return lines
