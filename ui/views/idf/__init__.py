"""The sections of the IDF curves page."""

from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import with_code
from engine.idf.scaling import Scaling
from engine.report.figures.style import GREEN, RED
from engine.study.cache.stage import Study
from engine.study.comparison.groups import shared_scenarios
from engine.study.comparison.warming import modelled_warming
from engine.study.downscaling.ensembles import runs_for
from engine.study.extremes import idf, imported
from engine.study.inputs.runs import OBSERVED
from engine.study.periods import compared_models, with_model
from engine.study.projection.idf import projected_warming
from engine.workflows.idf.basis import Basis
from engine.workflows.idf.design_table import Quantity
from ui.server.session import Session
from ui.views.idf import answer
from ui.views.idf.curves import show_curves, show_formula_and_fit
from ui.views.idf.design_table import show_design_table
from ui.views.idf.peaks import offer_peaks, show_peaks
from ui.views.idf.region import show_region
from ui.views.idf.site import Site, Storm, pick_storm
from ui.views.idf.storms import show_design_storm, show_per_degree_check, show_rarity
from ui.views.idf.trend import show_trend
from ui.widgets.charts import colours
from ui.widgets.climate_models import pick_model
from ui.widgets.controls import edit, pick_numbers
from ui.widgets.donors import choose_donor
from ui.widgets.imported import shown_instead
from ui.widgets.lead import lead
from ui.widgets.messages import refusals, show_refusal, with_progress
from ui.widgets.pickers import pick, pick_listed
from ui.widgets.position import ask_position
from ui.widgets.tabs import for_open_gauge, sections

_MEAN_OF_MODELS = "Mean of models"
_OFFERED_RETURN_PERIODS_Y = (2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 500.0)
_FREQUENT_RETURN_PERIODS_Y = (0.5, 1.0)
"""Offered for peaks only."""


class _Opening(NamedTuple):
    """The places at the page's top. They are filled out of order: the climate model first, and the sentence last."""

    sentence: DeltaGenerator
    storm: DeltaGenerator
    models: DeltaGenerator

    @classmethod
    def reserve(cls) -> "_Opening":
        """Put them on the page, empty."""
        sentence = st.container()
        row = st.container(horizontal=True)
        return cls(sentence, row.container(horizontal=True, width="content"), row.container(width="content"))


def settings_panel(session: Session, place: DeltaGenerator) -> DeltaGenerator:
    """Behind a button: how the curves are fitted, where their short durations come from, and their return periods.

    It returns the panel, to which the open gauge adds its own settings.
    """
    panel = place.popover("Settings", icon=":material/tune:")
    with panel:
        settings = edit(session.settings.idf, "idf", columns=3)
        with refusals():
            label = "Return periods (years)"
            frequent_y = _FREQUENT_RETURN_PERIODS_Y if settings.series == "peaks" else ()
            return_periods_y = pick_numbers(
                label, (*frequent_y, *_OFFERED_RETURN_PERIODS_Y), settings.return_periods, "periods"
            )
            settings = settings.changed(return_periods=return_periods_y)
        subdaily_settings = edit(session.settings.subdaily, "idf-subdaily", ["drop_spikes"], columns=1)
        session.change(idf=settings, subdaily=subdaily_settings)
    return panel


def results(session: Session, panel: DeltaGenerator) -> None:
    """The curves of the selected gauges, of a table of annual maxima, or of an imported ensemble."""
    if shown_instead(["precip"], partial(_show_imported, session), partial(_show_station, session)):
        return
    lacking = "IDF curves need daily or sub-daily rain, or a table of annual maxima."
    for_open_gauge(["precip"], lacking, lambda station, _: _show_gauge(session, station, panel), named=True)


def _show_gauge(session: Session, station: str, panel: DeltaGenerator) -> None:
    with panel:
        choose_donor(session, station)
    try:
        _show_station(session, station)
    except InputError as error:
        show_refusal(error)
        offer_peaks(session, station)


def _show_station(session: Session, station: str) -> None:
    opening = _Opening.reserve()
    with opening.models:
        study, hidden_runs = _pick_models(session.study, station)
    runs, _ = runs_for(study, station, "precip")
    sources = [OBSERVED, *(run.label for run in runs)]
    for source in with_progress(sources, [f"Fitting curves: {source}" for source in sources]):
        # The slow stages are run one by one, so that the bar moves. What follows finds them in the cache.
        if source == OBSERVED or study.settings.idf.route == "direct":
            idf.fitted_curves(study, station, source)
        else:
            idf.day_curves(study, station, source)
    basis = idf.short_maxima(study, station, OBSERVED)
    table = idf.idf_table(study, station)
    site = Site(
        name=station,
        results={label: curves for label, curves in idf.all_curves(study, station).items() if label not in hidden_runs},
        table=table.with_frame(table.frame[~table.frame["scenario"].isin(hidden_runs)]),
        colours=colours(),
        short_maxima=_maxima_in(basis),
        modelled_warming=lambda: modelled_warming(study, station) | projected_warming(study, station),
    )
    storm, quantity = _show_opening(opening, site, session.inputs.name_of(station))
    if with_code(site.today.notes, "idf_ratios_no_latitude"):
        ask_position(session, station, "Its latitude nearly halves the error of the durations under a day.")
    _show_tabs(session, site, storm, quantity, is_gauge=True)


def _maxima_in(basis: Basis) -> Maxima | None:
    if isinstance(basis, Scaling):
        return basis.maxima
    return basis if isinstance(basis, Maxima) else None


def _pick_models(study: Study, station: str) -> tuple[Study, list[str]]:
    """The study with one climate model; or with all, and the labels of the runs that their means speak for."""
    means = shared_scenarios(study, runs_for(study, station, "precip")[0])
    if not means or study.settings.idf.route == "direct":
        return pick_model(study), []
    models = [_MEAN_OF_MODELS, *compared_models(study)]
    model = pick_listed("Climate model", models, "idf-climate-model", str, link="idf_model", width=170)
    if model != _MEAN_OF_MODELS:
        return with_model(study, model), []
    return study, [run.label for group in means.values() for run in group]


def _show_imported(session: Session, name: str, baseline: str | None) -> None:
    curves = imported.idf_curves(session.study, name, baseline)
    table = idf.table_of(curves, session.settings.idf.return_periods)
    site = Site(name=name, results=curves, table=table, colours={name: RED, str(baseline): GREEN})
    storm, quantity = _show_opening(_Opening.reserve(), site, name)
    _show_tabs(session, site, storm, quantity, is_gauge=False)


def _show_opening(opening: _Opening, site: Site, place: str) -> tuple[Storm, Quantity]:
    """The sentence, the controls and the chart. It returns what is picked."""
    with opening.storm:
        storm = pick_storm(site)
        quantity = pick("Show", ["intensity", "depth"], "quantity", link="quantity")
    with opening.sentence:
        lead(answer.lead_sentence(site, storm, quantity, place))
    answer.show_chart(site, storm, quantity)
    return storm, quantity


def _show_tabs(session: Session, site: Site, storm: Storm, quantity: Quantity, *, is_gauge: bool) -> None:
    parts = {
        "Design table": partial(show_design_table, session, site, storm, quantity),
        "Curves": partial(show_curves, site, storm, quantity),
        "Design storm": partial(show_design_storm, site, storm),
        "How rare is a storm?": partial(show_rarity, site, storm),
        "Per-degree check": partial(show_per_degree_check, site, storm),
        "Formula and fit": partial(show_formula_and_fit, site),
    }
    if is_gauge:
        parts["Neighbours"] = partial(show_region, session, site, storm)
        parts["Peaks"] = partial(show_peaks, session, site, storm)
        parts["Trend"] = partial(show_trend, session, site, storm)
    sections("idf-part", parts)
