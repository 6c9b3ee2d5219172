"""Showing the runs of one climate model at a time. The model that is picked on one page holds on the others."""

from collections.abc import Sequence
from functools import partial

from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.periods import compared_models, uncovered_scenario_notes, with_model
from ui.server.session import current
from ui.widgets.messages import show_notes
from ui.widgets.pickers import pick, pick_listed


def pick_model(study: Study) -> Study:
    """The study with one of its compared climate models, at first the first. With a single one there is no control."""
    models = compared_models(study)
    if len(models) <= 1:
        return study
    shown = with_model(study, pick("Climate model", models, "climate-model", str, link="climate_model"))
    # A model that does not cover the future is not on offer, and the page's own notes are of the shown model alone.
    on_the_page = uncovered_scenario_notes(shown)
    show_notes([note for note in uncovered_scenario_notes(study) if note not in on_the_page])
    return shown


def pick_source(label: str, sources: Sequence[str], key: str, *, listed: bool = False) -> str:
    """One of the record, one model's runs and the imported ensembles.

    The buttons leave out the model's name, so the same scenario stays chosen when another model is picked. `listed`
    puts them into a drop-down list, which is narrower.
    """
    runs = current().inputs.runs
    source_by_button = {runs[source].short_label if source in runs else source: source for source in sources}
    picker = partial(pick_listed, width=260) if listed and len(source_by_button) > 1 else pick
    return source_by_button[picker(label, list(source_by_button), key, scenario_in_words, link="series")]
