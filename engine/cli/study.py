"""`rainscale run`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import track

from engine.cli.options import Seed, YearStart, split_list
from engine.cli.output import say
from engine.core.errors import InputError
from engine.core.notes import Caution, listing, merge
from engine.core.randomness import DEFAULT_SEED
from engine.core.settings import Years
from engine.core.table import stacked
from engine.core.variables import VARIABLES
from engine.io.ensembles import ensemble_bytes
from engine.io.export import csv_text, safe_name, write_file
from engine.io.options import ReadOptions
from engine.io.sources import load
from engine.report.document import report_html
from engine.report.workbook import workbook_bytes
from engine.study.basin import with_basin
from engine.study.chain import StationResults, station_ensembles, station_results
from engine.study.demo import demo_inputs
from engine.study.inputs import Inputs, inventory
from engine.study.periods import check_periods
from engine.study.settings import DownscaleSettings, StudySettings
from engine.study.stage import Study
from engine.study.workspace import Workspace

_LONG = ("drought_timelines", "drought_events")


def _inputs(path: Path, start: str | None) -> Inputs:
    """The files of a folder or zip, read as the Data page reads uploads."""
    outcome = Workspace().add(load(path))
    workspace, problems = outcome.workspace, list(outcome.refusals)
    for name, entry in workspace.entries.items():
        if start and entry.question and entry.question.option == "start":
            try:
                workspace = workspace.with_options(name, ReadOptions(start=start))
            except InputError as error:
                problems.append(str(error))
    questions = [
        entry.question for entry in workspace.entries.values() if entry.question and str(entry.question) not in problems
    ]
    if not workspace.inputs.records:
        raise next((q for q in questions if q.option == "start"), None) or InputError(
            next(iter([*problems, *map(str, questions)]), f"{path.name} holds no gauge records.")
        )
    say(Caution(f"Not used: {problem}") for problem in (*problems, *questions))
    say([f"Not data, so passed over: {listing(outcome.passed_over)}."] * bool(outcome.passed_over))
    return with_basin(workspace.inputs)


def _write_ensembles(study: Study, station: str, folder: Path) -> None:
    for label, ensembles in station_ensembles(study, station).items():
        write_file(folder / f"{safe_name(label)}.nc", ensemble_bytes(ensembles))


def run(
    study: Annotated[str, typer.Argument(help="demo, or a folder or zip of gauge records and predictors.")],
    out: Annotated[Path, typer.Option(help="The folder for tables, ensembles and the report.")] = Path("results"),
    station: Annotated[list[str] | None, typer.Option(help="Only these stations.")] = None,
    future: Annotated[str | None, typer.Option(help="As in 2071-2100; else each scenario's last 30 years.")] = None,
    baseline: Annotated[str | None, typer.Option(help="As in 1976-2005; else the last 30 historical years.")] = None,
    method: Annotated[str | None, typer.Option(help="The downscaling method; by default auto.")] = None,
    members: int = StudySettings().members,
    seed: Seed = DEFAULT_SEED,
    year_start: YearStart = 1,
    start: Annotated[str | None, typer.Option(help="The first date of files that state none.")] = None,
    ensembles: Annotated[bool, typer.Option(help="Write the ensembles of the compared years.")] = True,
) -> None:
    """Run a whole study: tables, ensembles and a report."""
    periods = {name: Years.parse(text) for name, text in (("future", future), ("baseline", baseline)) if text}
    settings = StudySettings().changed(members=members, seed=seed, year_start=year_start, **periods)
    settings = settings.changed(downscale=dict.fromkeys(VARIABLES, DownscaleSettings().changed(method=method)))
    if study != "demo" and out.resolve().is_relative_to(Path(study).resolve()):
        raise InputError(
            f"--out {out} lies inside the study, where results would be read as data. Choose another folder."
        )
    whole = Study(demo_inputs() if study == "demo" else _inputs(Path(study), start), settings)
    check_periods(whole)
    stations = split_list(station) or list(whole.inputs.records)
    if unknown := [name for name in stations if name not in whole.inputs.records]:
        raise InputError(
            f"There is no station '{unknown[0]}'. The stations are: {listing(list(whole.inputs.records))}."
        )
    say(whole.inputs.notes)
    tables = {"records": inventory(whole.inputs)}
    write_file(out / "records.csv", csv_text(tables["records"], with_provenance=True).encode("utf-8-sig"))

    results: dict[str, StationResults] = {}
    folders: set[str] = set()
    for name in track(stations, "Stations", console=Console(stderr=True), transient=True):
        results[name] = station_results(whole, name)
        folder = safe_name(name)
        while folder.lower() in folders:
            folder += "_"
        folders.add(folder.lower())
        try:
            if ensembles:
                _write_ensembles(whole, name, out / "ensembles" / folder)
        except InputError as error:
            results[name] = StationResults(results[name].tables, merge(results[name].refusals, [str(error)]))
    for title in dict.fromkeys(title for found in results.values() for title in found.tables):
        tables[title] = stacked([found.tables[title] for found in results.values() if title in found.tables])
        write_file(out / f"{title}.csv", csv_text(tables[title], with_provenance=True).encode("utf-8-sig"))
    write_file(out / "results.xlsx", workbook_bytes({t: table for t, table in tables.items() if t not in _LONG}))
    write_file(out / "report.html", report_html(whole, results).encode())
    say(note for table in tables.values() for note in table.notes if isinstance(note, Caution))
    say(Caution(refusal) for found in results.values() for refusal in found.refusals)
    say([f"Results are in {out}; start with report.html."])
