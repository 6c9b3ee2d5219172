"""A whole study's tables, as its workbook and its CSV files hold them."""

from collections.abc import Mapping, Sequence

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, combined_facts, merge
from engine.core.table import Table, stacked
from engine.report.labels import with_duration_labels
from engine.study.cache.stage import Study
from engine.study.chain import LONG_TABLES, StationResults, refusal_note
from engine.study.inputs.inventory import inventory
from engine.study.records.doubts import doubts_about
from engine.study.settings import StudySettings
from engine.workflows.idf.design_table import engineers_table
from engine.workflows.idf.official import stored_official_table


def workbook_tables(study: Study, station_tables: Sequence[Mapping[str, Table]]) -> dict[str, Table]:
    """By name: the list of records, then the stations' tables under each other, the design tables, and the settings.

    `station_tables` are each station's tables by name. The long ones are left out.
    """
    parts_by_name: dict[str, list[Table]] = {}
    for tables in station_tables:
        for name, table in _with_design_tables(study, tables).items():
            if name not in LONG_TABLES:
                parts_by_name.setdefault(name, []).append(table.with_frame(with_duration_labels(table.frame)))
    return {
        "records": inventory(study.inputs),
        **{name: stacked(parts) for name, parts in parts_by_name.items()},
        "settings": _settings_table(study.settings),
    }


def station_notes_table(study: Study, results: Mapping[str, StationResults]) -> dict[str, Table]:
    """The workbook's sheet of each station's own cautions, notes and facts, under its name.

    The sheet About has those of all stations together, and lacks the refusals and the long tables.
    """
    rows = []
    for station, each in results.items():
        tables = each.tables.values()
        notes = merge(doubts_about(study, [station]), each.refusals, *(table.notes for table in tables))
        rows += [(station, "caution" if isinstance(note, Caution) else "note", str(note)) for note in notes]
        rows += [(station, *fact) for fact in combined_facts(table.about for table in tables).items()]
    return {"station_notes": Table(pd.DataFrame(rows, columns=["station", "item", "value"]))}


def design_tables(curves: Table) -> dict[str, Table]:
    """By name, the engineers' table of some curves in depth and in intensity."""
    return {"design_depth": engineers_table(curves, "depth"), "design_intensity": engineers_table(curves, "intensity")}


def official_differences(study: Study, curves: Table) -> tuple[Table | None, Notes]:
    """One station's curves against the official ones that the study keeps for it, if any; or why that fails."""
    text = study.settings.official_idf.get(curves.frame["station"].iloc[0])
    if not text:
        return None, ()
    try:
        return stored_official_table(curves, text), ()
    except InputError as error:
        return None, (refusal_note(error),)


def _with_design_tables(study: Study, tables: Mapping[str, Table]) -> dict[str, Table]:
    """One station's tables, and those that are read from its IDF curves."""
    if "idf" not in tables:
        return dict(tables)
    curves = tables["idf"]
    differences, refusals = official_differences(study, curves)
    added = design_tables(Table(curves.frame, curves.about, merge(curves.notes, refusals)))
    if differences:
        added["official_idf"] = differences
    return {**tables, **added}


def _settings_table(settings: StudySettings) -> Table:
    """A row for each setting that has a value. A nested one is named by its path, as in `idf.route`."""
    values = pd.json_normalize(settings.model_dump()).iloc[0].dropna().map(str)
    return Table(values.rename_axis("setting").reset_index(name="value"))
