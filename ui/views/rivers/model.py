"""The Rivers page's tabs of the model in today's climate."""

import streamlit as st

from engine.core.notes import Caution, Notes
from engine.core.table import Table
from engine.report.figures import rivers as figures
from engine.report.figures.style import GREEN, GREY
from engine.study.cache.stage import Study
from engine.study.rivers import models
from engine.workflows.rivers.tables import MODELLED, OBSERVED, YEAR
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table

_YEARS_SHOWN = 3
_TRACE_OF_SNOW_MM = 1


def further_notes(study: Study, river: str, table: Table) -> Notes:
    """Without the model's cautions, which head the page."""
    shown = [note for note in models.river_model(study, river).notes if isinstance(note, Caution)]
    return tuple(note for note in table.notes if note not in shown)


def show_hydrograph(study: Study, river: str) -> None:
    """The flow day by day, and the scores in held-out and in dry years."""
    calibrated = models.river_model(study, river)
    days = models.model_table(study, river, "days")
    year = days.frame["time"].str[:4].astype(int)
    first, last = int(year.min()), int(year.max())
    last_gauged = int(year[days.frame["observed"].notna()].max())
    shown = st.slider("Years", first, last, (max(first, last_gauged - _YEARS_SHOWN + 1), last_gauged), width=520)
    chart_of(figures.hydrograph_figure, days.frame[year.between(*shown)], days.about["units"], calibrated.years)
    table_downloads(days, f"{river} daily flow", "All days:")

    st.subheader("Scores", anchor=False)
    with st.spinner("Testing on held-out years…", show_time=True):
        scores = models.scores(study, river)
    if scores.about["river calibration"] != str(calibrated.years):
        st.caption(
            f"The model above is calibrated on all years. These scores are of one that is calibrated on "
            f"{scores.about['river calibration']} alone, and then tried on the others."
        )
    label = pick("Of", list(scores.frame["model"].unique()), "river-scores", str)
    rows = scores.with_frame(scores.frame[scores.frame["model"] == label])
    show_table(rows, f"{river} scores", hide=["station", "model"])
    show_notes(further_notes(study, river, scores))


def show_regime(study: Study, river: str) -> None:
    """The monthly regime and the flow-duration curve, gauged and modelled, on the days that have both."""
    colours = {OBSERVED: GREY, MODELLED: GREEN}
    show_curves(
        river, models.model_table(study, river, "regime"), models.model_table(study, river, "duration"), colours
    )
    st.caption("Both are of the days that are gauged and can be scored.")


def show_curves(name: str, regimes: Table, durations: Table, colours: dict[str, str]) -> None:
    """The two charts side by side. `name` begins the names of their downloads."""
    left, right = st.columns(2)
    with left:
        chart_of(figures.regime_figure, regimes.frame, regimes.about["units"], colours)
        table_downloads(regimes, f"{name} regime")
    with right:
        chart_of(figures.duration_figure, durations.frame, durations.about["units"], colours)
        table_downloads(durations, f"{name} flow duration")


def show_balance(study: Study, river: str) -> None:
    """Where the precipitation goes, and the snow."""
    balance = models.model_table(study, river, "balance")
    year = balance.frame.set_index("month").loc[YEAR]
    stored_mm = round(year["storage_mm"])
    stores = f" The water stored in snow and ground {'grows' if stored_mm > 0 else 'shrinks'} by {abs(stored_mm):,}."
    st.markdown(
        f"Of **{year['precipitation_mm']:,.0f} mm** of precipitation a year, {year['evaporation_mm']:,.0f} evaporate, "
        f"{year['flow_mm']:,.0f} reach the gauge and {year['leakage_mm']:,.0f} leave underground."
        + (stores if stored_mm else "")
    )
    chart_of(figures.balance_figure, balance.frame)
    days = models.model_table(study, river, "days").frame
    if days["snow_mm"].max() >= _TRACE_OF_SNOW_MM:
        chart_of(figures.snow_figure, days[["time", "snow_mm"]])
    else:
        st.caption("The model has no snow here.")
    show_table(balance, f"{river} water balance", hide=["station"])
    show_notes(further_notes(study, river, balance))


def show_parameters(study: Study, river: str) -> None:
    """The best values, and how far the good sets differ."""
    parameters = models.model_table(study, river, "parameters")
    show_table(parameters, f"{river} parameters", hide=["station"])
    show_notes(further_notes(study, river, parameters))
