"""The parts of the Downscale page."""

from functools import partial

import streamlit as st

from engine.core.notes import listing
from engine.core.table import stacked
from engine.downscale.registry import METHODS
from engine.report import downscaling as figures
from engine.report.labels import label_of
from engine.study import downscaling
from engine.study.candidates import available_sites
from engine.study.periods import passed_over, shown_runs
from engine.study.runs import OBSERVED, REANALYSIS
from engine.study.stage import Study
from ui.controls import edit, pick, pick_years
from ui.messages import plain, refusals, show_notes, with_progress
from ui.results import chart, colours, downloads, ensemble_download, show_table
from ui.session import Session


def settings_panel(session: Session, station: str, variable: str) -> None:
    """The settings hold for this variable at every gauge."""
    own, key = session.settings.downscale_for(variable), f"downscale-{variable}"
    with st.expander("Method and predictors", icon=":material/tune:"), refusals():
        left, middle, right = st.columns([1, 1, 2])
        methods = list(METHODS)
        method = left.selectbox("Method", methods, methods.index(own.method), lambda name: METHODS[name].label, key=key)
        with middle:
            hint = "Type the years, as in 1961-1990. The years left over are used for validation."
            calibration = pick_years("Calibration years", own.calibration, [], "All shared years", hint, key)
        lags = right.multiselect(
            "Predictors of the days",
            range(-3, 4),
            own.lags,
            lambda lag: f"t{lag:+d}" if lag else "t",
            key=f"{key}-lags",
            help="Add t+1 where a gauge is read in the morning and its rain is booked on the day before.",
        )
        offered = list(dict.fromkeys([*available_sites(session.study, station, variable)[0], *own.predictors]))
        chosen = st.multiselect(
            "Candidate predictors", offered, own.predictors, placeholder="All", key=f"{key}-{session.inputs.digest}"
        )
        own = own.changed(method=method, options=own.options if method == own.method else {})
        options = edit(own.method_options(), f"{key}-{method}", variable=variable).model_dump(exclude_defaults=True)
        own = edit(own, key).changed(options=options, calibration=calibration, predictors=chosen, lags=lags or (0,))
        session.change(downscale={**session.settings.downscale, variable: own})


def ensembles(study: Study, station: str, variable: str) -> None:
    labels = [run.label for run in shown_runs(study)]
    sources = [OBSERVED, *labels]
    progress = with_progress(sources, [f"Simulating {source}" for source in sources])
    table = stacked([downscaling.yearly_table(study, station, variable, source) for source in progress])
    chart(figures.yearly_figure(table, variable, colours()))
    show_notes(passed_over(study), table.notes)
    downloads(table, f"{station} {variable} yearly", "Yearly values:")
    with st.container(horizontal=True):
        for label in dict.fromkeys([REANALYSIS, *labels]):
            build = partial(downscaling.ensemble, study, station, variable, label)
            ensemble_download(f"{plain(label)}: daily NetCDF", f"{station} {variable} {label}", build)


def validation(study: Study, station: str, variable: str) -> None:
    with st.spinner("Scoring held-out years…", show_time=True):
        held = downscaling.validation(study, station, variable)
    unit, result = study.inputs.record(station, variable).attrs["units"], held.result
    st.markdown(f"Fitted on **{held.calibration}**, driven by the reanalysis and scored on **{held.validation}**.")
    chart(figures.months_figure(result.months, variable, unit))
    charts = [figures.climatology_figure(result.climatology, name, variable, unit) for name in ("mean", "variance")]
    for place, figure in zip(
        st.columns(3), [*charts, figures.quantiles_figure(result.quantiles, variable, unit)], strict=True
    ):
        with place:
            chart(figure)
    table = held.table()
    show_table(
        table.with_frame(table.frame.assign(score=table.frame["score"].map(label_of))),
        f"{station} {variable} validation",
    )
    show_notes(table.notes)


def predictors(study: Study, station: str, variable: str) -> None:
    tables, screened = (
        downscaling.model(study, station, variable).tables(),
        downscaling.screening(study, station, variable),
    )
    left, right = st.columns(2)
    with left:
        if "Selection" in tables:
            chart(figures.selection_figure(tables["Selection"].frame))
        else:
            st.info("Stepwise selection is off, so every candidate is used.")
    with right:
        place = st.container()
        column = pick("Show", ["partial_correlation", "correlation"], "screening")
        with place:
            chart(figures.screening_figure(screened.frame, column))
    for title, table in {**tables, "Correlations": screened}.items():
        with st.expander(title, expanded=title == "Equations"):
            show_table(table, f"{station} {variable} {title.lower()}", hide=["station"])
    show_notes(screened.notes)


def show(session: Session, station: str, variables: list[str]) -> None:
    variable = pick("Variable", variables, "variable")
    settings_panel(session, station, variable)
    study = session.study
    with st.spinner("Calibrating…", show_time=True):
        chosen = downscaling.model(study, station, variable).predictors(station)
    years = downscaling.calibration_years(study, station, variable)
    st.caption(plain(f"Calibrated on {years} with {listing(chosen, 15)}."))
    parts = {"Ensembles": ensembles, "Validation": validation, "Predictors and equations": predictors}
    for tab, part in zip(st.tabs(list(parts), key="downscale-part", on_change="rerun"), parts.values(), strict=True):
        if tab.open:
            with tab, refusals():
                part(study, station, variable)
