"""Computing the demo's and the host's studies' usual views before anybody asks for them.

No visitor's data come here: what is warmed stays in the cache beyond a day.
"""

import gc
import importlib
import logging
import pkgutil
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from engine.core.errors import InputError
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.comparison.indicators import indicators_of
from engine.study.comparison.methods import HEADLINES
from engine.study.drought import indices, outlook, sources
from engine.study.extremes import idf
from engine.study.inputs.runs import OBSERVED
from engine.study.periods import compared_models, compared_scenarios, with_model
from engine.study.records.doubts import doubts_about
from engine.study.rivers import models
from ui import views
from ui.server.cache import in_background
from ui.server.hosting import prepared_studies
from ui.server.session import DEMO, Session
from ui.views.overview import results
from ui.views.rivers.scenarios import changes_of

Step = Callable[[], object]

_HEAD_START_SECONDS = 5
"""For the server to start, and for a first visitor's browser to load the page on the same cores."""

_LOG = logging.getLogger(__name__)


def warm_up() -> None:
    """Compute the demo's first answer, and return. The rest follows in the background, and gives way to visitors."""
    first_answer(Session())
    gc.freeze()  # the libraries and the demo stay for good, so no later collection need stop the server for them
    threading.Thread(target=_warm_the_rest, name="warm-up", daemon=True).start()


def first_answer(session: Session) -> None:
    """What the Overview shows while it computes the rest."""
    study = session.study
    station = session.gauges[0]
    if compared_scenarios(study):
        results.first_verdicts(study, results.cases_at(study, station, session.gauges))


def _warm_the_rest() -> None:
    time.sleep(_HEAD_START_SECONDS)
    run_in_background(_all_steps())


def run_in_background(steps: Iterator[Step]) -> None:
    """One after another. A view that is refused is passed over, since its page gives the reason."""
    for step in steps:
        try:
            with suppress(InputError):
                in_background(step).result()
        except Exception:
            _LOG.exception("A view could not be computed ahead of its visitors.")


def _all_steps() -> Iterator[Step]:
    demo = Session()
    yield _import_views
    yield from usual_views(demo)
    yield from prepared_views()
    for gauge in demo.inputs.records:
        if gauge not in demo.gauges:
            yield partial(_all_pages, demo.study, gauge, demo.gauges)


def prepared_views() -> Iterator[Step]:
    """The usual views of each of the host's studies that can be opened."""
    for name in prepared_studies():
        session = Session()
        yield partial(session.switch, name)
        if session.source == name:
            yield from usual_views(session)


def usual_views(session: Session) -> Iterator[Step]:
    """The selected gauges' Overview, with all scenarios and with each one alone, and then their other results."""
    study = session.study
    gauges = session.gauges
    if session.source != DEMO:
        yield partial(doubts_about, study, gauges)
    for shown in (study, *_with_each_scenario(study)):
        for gauge in gauges:
            yield partial(results.compute_all, shown, gauge, gauges)
    for gauge in gauges:
        yield partial(_other_pages, study, gauge)


def _with_each_scenario(study: Study) -> list[Study]:
    names = study.settings.scenarios or study.inputs.scenario_names
    return [replace(study, settings=study.settings.changed(scenarios=[name])) for name in names]


def _all_pages(study: Study, gauge: str, selected: Sequence[str]) -> None:
    """In one job, while the gauge's ensembles are at hand."""
    results.compute_all(study, gauge, selected)
    _other_pages(study, gauge)


def _other_pages(study: Study, gauge: str) -> None:
    for page in (_idf_page, _drought_page, _rivers_page, _overviews_map):
        with suppress(InputError):
            page(study, gauge)


def _idf_page(study: Study, gauge: str) -> None:
    if "precip" in study.inputs.records[gauge]:
        idf.short_maxima(study, gauge, OBSERVED)
        idf.all_curves(study, gauge)
        idf.idf_table(study, gauge)


def _drought_page(study: Study, gauge: str) -> None:
    """The first index in full, and the others as far as the lines under the page's first sentence need them."""
    keys = sources.offered_indices(study, gauge)
    for key in keys[:1]:
        indices.table(_with_first_model(study), gauge, key, "summary")
        outlook.shares(study, gauge, key, outlook.changes(study, gauge, key))
    for key in keys[1:]:
        outlook.changes(study, gauge, key, second_opinions=False)


def _rivers_page(study: Study, gauge: str) -> None:
    if gauge in study.inputs.rivers:
        models.model_table(study, gauge, "days")
        models.scores(study, gauge)
        changes_of(study, gauge)


def _overviews_map(study: Study, gauge: str) -> None:
    """The map asks for one indicator at a time."""
    if not compared_scenarios(study):
        return
    for variable in study.inputs.records[gauge]:
        for indicator in indicators_of(study, gauge, variable):
            if indicator.key in HEADLINES:
                comparison(study, gauge, variable, (indicator.key,))


def _with_first_model(study: Study) -> Study:
    names = compared_models(study)
    return with_model(study, names[0]) if len(names) > 1 else study


def _import_views() -> None:
    for view in pkgutil.iter_modules(views.__path__, f"{views.__name__}."):
        importlib.import_module(view.name)
