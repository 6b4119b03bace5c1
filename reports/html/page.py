"""The HTML pages, each one file that works offline, with the files that go beside it."""

import base64
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import NamedTuple

import jinja2

from objectives.chart import Chart, Plot, panel
from reports.drawing.dxf import dxf
from reports.figures import charts, search, style
from reports.figures import fit as fit_figures
from reports.figures import sweep as sweep_figures
from reports.figures.style import TitledFigure
from reports.html import explorer
from reports.tables import columns, spreadsheet
from reports.text import calculation, fit, parts, phrases
from reports.text.flags import with_flags
from reports.text.phrases import Grid
from reports.view import View
from synthesis.fitting.as_built import fitted_file
from synthesis.pipeline.examination import Examined, examine
from synthesis.results.result import Result, Simulation, Sweep
from synthesis.results.verdict import Verification
from synthesis.store.folder import Files
from synthesis.store.writing import version
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.writing import design_file

_MOST_RESIDUALS = 300


class Image(NamedTuple):
    name: str
    title: str
    caption: str
    svg: bytes
    png: bytes


def _images(figures: Iterable[TitledFigure]) -> list[Image]:
    with style.styled():
        return [Image(chart.name, chart.title, chart.caption, *style.saved(chart.figure)) for chart in figures]


def _data_url(content: bytes | str, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content.encode() if isinstance(content, str) else content).decode()}"


def _page(name: str, study: Study, images: Iterable[Image], **content: object) -> Files:
    for image in images:
        yield f"figures/{image.name}.svg", image.svg
        yield f"figures/{image.name}.png", image.png
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reports.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"data_url": _data_url, "with_flags": with_flags}
    environment.globals["asset"] = lambda file: (resources.files("reports.html") / "templates" / file).read_text(
        encoding="utf-8"
    )
    yield (
        "report.html",
        environment.get_template(name).render(study=study, phrases=phrases, version=version(), **content),
    )


def result_page(result: Result, index: int) -> Files:
    return _fit_page(result) if result.fit else _design_page(result, index)


def _fit_page(result: Result) -> Files:
    figures = _images(fit_figures.figures(result))
    content = {
        "result": result,
        "words": fit,
        "fitted_file": fitted_file(result),
        "most_rows": _MOST_RESIDUALS,
        "warnings": result.warnings,
        "unchecked": result.unchecked,
    }
    return _page("fit.html", result.study, figures, figures=figures, **content)


def _design_page(result: Result, index: int) -> Files:
    examined = examine(result, index)
    result, study = examined.result, result.study
    drawing, figures, cad = [], _images(search.figures(result, index)), None
    view, machine = View(examined), study.machine
    if machine and machine.draw and examined.moves:
        sketch = machine.draw(view)
        drawing = _images(charts.figures([Chart("drawing", "Drawing", lambda view: sketch)], view))
        if layout := sketch if sketch.to_scale else machine.layout and machine.layout(view):
            cad = dxf(layout)
            yield "design.dxf", cad
    if machine and examined.traces:
        figures += _images(charts.figures(machine.charts, view))
    for name, trace in examined.traces.items():
        yield f"curves/{name}.csv", spreadsheet.trace(study, trace)

    rows, table = explorer.shown_rows(result, index), explorer.table_columns(result)
    explores = len(rows) > 1 and bool(table)
    yield from _page(
        "result.html",
        study,
        [*drawing, *figures],
        result=result,
        index=index,
        examined=examined,
        warnings=list(_warnings(result)),
        unchecked=result.unchecked,
        workings=calculation.workings(study, result.designs, index),
        inputs=_inputs(result),
        drawing=next(iter(drawing), None),
        figures=figures,
        cad=cad,
        parts_list=parts,
        parts_file=spreadsheet.parts(result, index),
        design_file=design_file(study, result.inputs(index)),
        sensitivities=_sensitivity_grid(examined),
        proof=(proof := result.proof(index)),
        comparisons=proof and _proof_grid(study, proof),
        outputs=[name for name in columns.main_outputs(study, result.designs) if name not in result.designs.objectives],
        explorer=explorer.explorer_data(result, table, rows, index) if explores else None,
        rows=rows,
        table=table,
        plotly=explorer.plotly_script() if explores else "",
    )


def _inputs(result: Result) -> list[str]:
    """What to build: what the search chose, or else all that the study gives."""
    origins = Precedence(result.study).nominal.origins
    names = result.design_names or [name for name, origin in origins.items() if origin not in ("default", "formula")]
    return [name for name in names if name in result.designs.values and name not in result.designs.objectives]


def _warnings(result: Result) -> Iterator[str]:
    if result.interrupted:
        yield "The search was stopped early, so better designs may exist. Go on with --resume."
    yield from result.warnings
    if result.rejected:
        rows = phrases.count(len(result.rejected), "row")
        yield f"{rows} of the table could not be read. The first: {result.rejected[0].error}"


def _sensitivity_grid(examined: Examined) -> Grid:
    """The inputs that move anything, the strongest first."""

    def strength(changes: Iterable[float]) -> float:
        return max((abs(change) for change in changes if change == change), default=0.0)

    ranked = sorted(examined.sensitivities.items(), key=lambda item: -strength(item[1].values()))
    goals = [goal for goal in (ranked[0][1] if ranked else ()) if strength(changes[goal] for _, changes in ranked)][:6]
    rows = [
        (name, *(phrases.percent(changes[g], signed=True) if not abs(changes[g]) < 5e-5 else "0" for g in goals))
        for name, changes in ranked
        if strength(changes[goal] for goal in goals) >= 5e-5
    ]
    return Grid(("+1 % of", *goals), rows)


def _proof_grid(study: Study, proof: Verification) -> Grid:
    rows = [
        (name, study.show(name, model, 5), study.show(name, in_time, 5), f"{round(100 * difference, 3) + 0.0:+.3f} %")
        for name, model, in_time, difference in proof.comparisons
    ]
    return Grid(("output", f"model {study.model}", "in time", "difference"), rows)


def sweep_page(sweep: Sweep) -> Files:
    figures, feasible = _images(sweep_figures.figures(sweep)), sweep.designs.feasible
    names = " and ".join(axis.name for axis in sweep.axes)
    outcome = f"A sweep over {names}: {feasible.sum():,} of {len(feasible):,} points meet every limit."
    content = {
        "outcome": outcome,
        "works": feasible.any(),
        "summary": None,
        "warnings": sweep.warnings,
        "unchecked": sweep.unchecked,
    }
    return _page("figures.html", sweep.study, figures, figures=figures, **content)


def simulation_page(simulation: Simulation) -> Files:
    study, motion = simulation.study, simulation.motion
    plots = {name: Plot(motion.trace, "time", [panel(*own, label=name)], "") for name, own in motion.plots.items()}
    figures = _images(TitledFigure(name, name, "", charts.draw(plot, study, {}, {})) for name, plot in plots.items())
    content = {
        "outcome": phrases.outcome_text(simulation),
        "works": simulation.works,
        "summary": phrases.summary_grid(simulation),
        "warnings": simulation.warnings,
        "unchecked": (),
    }
    return _page("figures.html", study, figures, figures=figures, **content)
