"""The Network GLM page's tabs that give series: the records with their gaps filled, and simulated rain."""

import pandas as pd
import streamlit as st
import xarray as xr

from engine.core.notes import Notes, count
from engine.core.series import at_station, notes_of, stations_of
from engine.core.table import stacked
from engine.report.figures import glm as figures
from engine.report.figures.downscaling import yearly_figure
from engine.report.figures.style import GREEN, GREY
from engine.study.downscaling.yearly import yearly_rows
from engine.study.generators import glm
from engine.study.inputs.additions import FILLED, as_file
from engine.study.inputs.runs import OBSERVED
from engine.workflows.network_glm import filled_table
from ui.server.session import Session
from ui.views.glm.settings import downscaling_switch
from ui.widgets.charts import chart
from ui.widgets.downloads import ensemble_download, table_downloads
from ui.widgets.messages import show_notes

_SIMULATED = "GLM"
_MOSTLY_FILLED_DAYS = 300  # a year with more has too few measured days to compare the filled ones with
_MOST_SIMULATED_YEARS = 1000


def show_filled_gaps(session: Session) -> None:
    """A year of a gauge with its gaps filled, downloads, and the switch that lets the other pages use the result."""
    with st.spinner("Filling…", show_time=True):
        imputations = glm.filled(session.measured)
    is_filled = imputations["filled"]
    with st.container(horizontal=True, gap="medium"):
        station = _pick_site(session, stations_of(imputations), "glm-filled")
        table = filled_table(imputations, station)
        days_of_year = _pick_year(table.frame)
    chart(figures.filled_figure(days_of_year, session.inputs.name_of(station)))
    st.caption(
        f"{count(int(is_filled.sum()), 'missing day')} ({float(is_filled.mean()):.1%}) are filled {glm.IMPUTATIONS} "
        "times over, given the gauges that reported on each day. Measured values never change."
    )
    _show_further_notes(session, table.notes)
    with st.container(horizontal=True):
        table_downloads(table, f"{station} filled", "This gauge:")
        ensemble_download("All imputations", "filled", lambda: imputations)
    _filled_records_switch(session, imputations)


def show_simulation(session: Session) -> None:
    """Simulated rain at a gauge or an ungauged point, year by year, and the ways to use it elsewhere."""
    study = session.measured
    record = glm.network(study)
    years = None
    with st.container(horizontal=True, gap="medium"):
        station = _pick_site(session, [*stations_of(record), *session.inputs.ungauged], "glm-simulated")
        if not glm.model(study).predictors():  # external covariates tie a run to their dates
            years = st.number_input(
                "Years", 1, _MOST_SIMULATED_YEARS, value=None, step=10, placeholder="As the record", width=180
            )
    with st.spinner("Simulating…", show_time=True):
        ensemble = glm.ensemble(study, years)

    series_by_source = {}
    if station not in session.inputs.points:
        series_by_source[OBSERVED] = at_station(record, station)
    series_by_source[_SIMULATED] = at_station(ensemble, station)
    year_start = study.settings.year_start
    yearly = stacked([yearly_rows(series, source, year_start) for source, series in series_by_source.items()])
    chart(yearly_figure(yearly, "precip", {OBSERVED: GREY, _SIMULATED: GREEN}))
    st.caption("For rain where there is no gauge, add a point on the Stations page.")
    _show_further_notes(session, notes_of(ensemble))

    with st.container(horizontal=True):
        ensemble_download("NetCDF, all sites", "glm", lambda: ensemble)
        if st.button("Send this site to the other pages", icon=":material/send:"):
            file_name = f"{station} glm.nc"
            session.send(file_name, as_file(file_name, [series_by_source[_SIMULATED]]))
            st.toast(
                "It is under Imported ensembles on the IDF and Drought pages, and a series on Disaggregate and Fit."
            )
    downscaling_switch(session)


def _pick_site(session: Session, sites: list[str], key: str) -> str:
    """At first it is the first of the selected gauges that is on offer."""
    selected = [gauge for gauge in session.gauges if gauge in sites]
    index = sites.index(selected[0]) if selected else 0
    return st.selectbox("Gauge", sites, index, format_func=session.inputs.name_of, width=280, key=f"{key}-{sites}")


def _pick_year(days: pd.DataFrame) -> pd.DataFrame:
    """The rows of one year. At first it is the one with most filled days, among those that are not mostly filled."""
    year_of_day = days["time"].str[:4]
    filled_days = days.groupby(year_of_day)["filled"].sum()
    partly_filled = filled_days[filled_days < _MOSTLY_FILLED_DAYS]
    first_choice = partly_filled.idxmax() if partly_filled.any() else filled_days.idxmax()
    years = list(filled_days.index)
    year = st.selectbox(
        "Year",
        years,
        index=years.index(first_choice),
        format_func=lambda year: f"{year}: {count(filled_days[year], 'day')} filled",
        width=280,
    )
    return days[year_of_day == year]


def _show_further_notes(session: Session, notes: Notes) -> None:
    """The model's notes stand below the tabs."""
    already_shown = glm.model(session.measured).notes
    show_notes([note for note in notes if note not in already_shown])


def _filled_records_switch(session: Session, imputations: xr.DataArray) -> None:
    key = "use-filled"

    def store() -> None:
        if st.session_state[key]:
            session.send(FILLED, as_file(FILLED, [imputations.isel(member=[0])]))
        else:
            session.withdraw(FILLED)

    st.session_state[key] = FILLED in session.choices.sent_results
    st.toggle(
        "Use the filled records on the other pages",
        key=key,
        on_change=store,
        help="They get the first imputation, since a mean of several would have too few dry days and too small storms.",
    )
