"""The Monthly generator page's tabs: the generated weather, the shape parameter, a stress test, and the checks."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st
import xarray as xr
from streamlit.delta_generator import DeltaGenerator

from engine.core.series import annotated, at_station, stations_of
from engine.core.table import long_table, stacked
from engine.core.variables import VARIABLES
from engine.downscale.kde.changes import Changes, annual_change
from engine.report.figures import generator as figures
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.generators import monthly as generator
from engine.study.inputs.additions import as_file
from engine.study.inputs.assembly import BASELINE_FACT
from engine.workflows.monthly_generator import continued_record
from engine.workflows.projection.typed import what_if_name
from ui.server.session import Session
from ui.views.generator.change import WHAT_IF
from ui.views.generator.checks import (
    rows_at,
    show_correlations,
    show_normals,
    show_persistence,
    show_strength_curve,
    show_tests,
)
from ui.widgets.charts import chart, colours
from ui.widgets.downloads import ensemble_download, table_downloads
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick
from ui.widgets.tabs import sections


@dataclass(frozen=True)
class GeneratedWeather:
    """The weather of some stations under a change.

    Attributes
    ----------
    one_model
        The study with the climate model that is shown, whose scenarios the stress test marks.
    scenario
        Names the change's origin, and is empty for a what-if.
    """

    session: Session
    one_model: Study
    stations: tuple[str, ...]
    changes: Changes
    scenario: str

    def show(self, top: DeltaGenerator) -> None:
        """Draw the tabs for one site, which is one of the stations or their basin's mean, and a sentence in `top`."""
        columns = generator.fitted_generator(self.session.study, self.stations, self.changes).record.columns
        sites = list(dict.fromkeys(site for _, site in columns))
        shown_site = sites[0]
        if len(sites) > 1:
            shown_site = st.selectbox("Show", sites, format_func=self.session.inputs.name_of, width=280)
        variables = [variable for variable, site in columns if site == shown_site]
        with top:
            lead(self._headline(shown_site, "precip" if "precip" in variables else variables[0]))
        parts = {
            "Weather": lambda: self._show_weather(shown_site, pick("Variable", variables, "variable")),
            "Shape parameter": lambda: self._show_shape(shown_site, pick("Variable", variables, "variable")),
            "Stress test": lambda: self._show_stress_test(shown_site),
            "Checks": lambda: self._show_checks(shown_site, pick("Variable", variables, "variable")),
        }
        sections("generator-part", parts)

    def _headline(self, site: str, variable: str) -> str:
        """The year's generated mean against the generator's normal."""
        normals = generator.checks_of(self.session.study, self.stations, self.changes).normals
        year = rows_at(normals, site, variable).frame.iloc[-1]
        label, unit = VARIABLES[variable]
        decimals = 0 if variable == "precip" else 1
        span = " a year" if variable == "precip" else ""
        if self.scenario:
            condition = f"With the change of {plain(scenario_in_words(self.scenario))}"
        elif any(any(change) for change in self.changes.values()):
            condition = "With your change"
        else:
            condition = "With no change"
        return (
            f"{condition}, generated {label.lower()} at {plain(self.session.inputs.name_of(site))} averages "
            f"**{year['generated']:,.{decimals}f} {unit}**{span}, where the whole record's monthly means give "
            f"{year['normal']:,.{decimals}f} {unit}."
        )

    def _show_weather(self, site: str, variable: str) -> None:
        study = self.session.study
        checks = generator.checks_of(study, self.stations, self.changes)
        ensembles = generator.ensembles(study, self.stations, self.changes, study.settings.members, self.scenario)
        observed = _series_at(generator.training_series(study, self.stations), site, variable)
        generated = _series_at(ensembles, site, variable)
        chart(figures.boxes_figure(rows_at(checks.boxes, site, variable).frame, variable, site))
        show_notes(checks.normals.notes)
        chart(figures.continued_record_figure(continued_record(observed, generated), variable))
        st.subheader("How each month reaches its target", anchor=False)
        show_normals(checks.normals, site, variable)
        name = f"{site} generated"
        with st.container(horizontal=True):
            ensemble_download("NetCDF", name, lambda: ensembles)
            table_downloads(stacked([long_table(ensemble) for ensemble in ensembles]), name, "Months:")
            if st.button("Send to the other pages", icon=":material/send:"):
                self._send(site, ensembles)

    def _send(self, site: str, ensembles: Sequence[xr.DataArray]) -> None:
        """A what-if at a gauge becomes a scenario. Anything else goes as an ensemble, with its baseline attached."""
        if not self.scenario and site != generator.BASIN:
            scenario = what_if_name(self.changes)
            self.session.type_change(scenario, self.changes)
            st.toast(plain(f"'{scenario}' is now a scenario on the Overview, the IDF curves and the Drought page."))
            return
        study = self.session.study
        baseline = generator.ensembles(study, self.stations, {}, study.settings.members)
        attached = {BASELINE_FACT: baseline[0].attrs["about"]["scenario"]}
        for sent in (baseline, [annotated(ensemble, **attached) for ensemble in ensembles]):
            file_name = f"{site} {sent[0].attrs['about']['scenario']}.nc"
            self.session.send(file_name, as_file(file_name, sent))
        st.toast("On the Drought page, choose Imported ensembles. Its baseline is attached.")

    def _show_shape(self, site: str, variable: str) -> None:
        study = self.session.study
        curves = generator.strength_curves(study, self.stations, self.changes)
        show_strength_curve(curves, site, variable, study.settings.generator.method)

    def _show_stress_test(self, site: str) -> None:
        study = self.session.study
        with st.spinner("Generating the weather of every change…", show_time=True):
            table = generator.stress_test(study, self.stations, site)
            changes_by_label = dict(generator.scenario_changes(self.one_model, self.stations))
        if not self.scenario:
            changes_by_label[WHAT_IF] = self.changes
        record = generator.fitted_generator(study, self.stations, {}).record
        rain_normals = record.normals[:, record.columns.get_loc(("precip", site))]
        marks = {label: annual_change(changes, rain_normals) for label, changes in changes_by_label.items()}
        chart(figures.stress_figure(table.frame, marks, colours()))
        st.caption(
            "Today a sixth of the time is in drought, by the index's definition. Each point changes all months alike; "
            "a scenario is marked at its change for the whole year. The index has the Drought page's settings."
        )
        show_notes(table.notes)
        table_downloads(table, f"{site} stress test")

    def _show_checks(self, site: str, variable: str) -> None:
        checks = generator.checks_of(self.session.study, self.stations, self.changes)
        show_tests(checks.tests, site, variable)
        show_persistence(generator.persistence_check(self.session.study, self.stations), site, variable)
        show_correlations(checks.correlations, site)


def _series_at(all_series: Sequence[xr.DataArray], site: str, variable: str) -> xr.DataArray:
    matching = [series for series in all_series if series.name == variable and site in stations_of(series)]
    return at_station(matching[0], site)
