"""The IDF page's tab of peaks over a threshold, beside the annual maxima."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import FREQUENT_PERIODS, Curves
from engine.idf.peaks.model import mean_interval_y
from engine.report.figures import peaks as figures
from engine.study.extremes import peaks
from engine.workflows.idf.peaks import READING_THRESHOLDS, comparison_table
from ui.server.session import Session
from ui.views.idf.site import Site, Storm
from ui.widgets.charts import chart_of
from ui.widgets.messages import needs, plain, show_notes
from ui.widgets.tables import show_table

_FREQUENT_STORM_Y = 0.5
_IN_THE_TITLE = ("station", "duration_h", "duration")


def show_peaks(session: Session, site: Site, storm: Storm) -> None:
    """The picked storm by peaks and by maxima, whichever the settings choose; then the threshold and the peaks."""
    study = session.study
    if not peaks.has_record(study, site.name):
        needs(f"Peaks need a daily or sub-daily record of rain, and {site.name} has only a table of annual maxima.")
        return
    of_peaks = peaks.curves_of(study, site.name, "peaks")
    assert of_peaks.peak_fit is not None
    duration = min(of_peaks.peak_fit.durations, key=lambda measured: abs(np.log(measured / storm.duration_min)))
    of_maxima, no_maxima_reason = _maxima_curves(session, site, duration)
    peak_list, thresholds = peaks.peak_tables(study, site.name, duration)

    frequent_y = [period for period in FREQUENT_PERIODS if period in of_peaks.return_periods]
    intervals_y = [_interval_of(site, period) for period in site.return_periods_y]
    comparison = comparison_table(of_peaks, of_maxima, duration, [*frequent_y, *intervals_y])
    by_interval = comparison.frame.set_index("years_between_storms")
    st.markdown(_sentence(by_interval, _interval_of(site, storm.return_period_y), storm, len(peak_list.frame)))

    parameters = of_peaks.parameters()
    sliding_factor = parameters.loc[parameters["duration_h"] == duration / 60, "sliding_factor"].item()
    longest_y = max(*intervals_y, peak_list.frame["return_period_y"].max())
    smooth_y = [*(period for period in of_peaks.return_periods if period < longest_y), longest_y]
    curve_frame = comparison_table(of_peaks, of_maxima, duration, smooth_y).frame
    chart_of(figures.comparison_figure, curve_frame, peak_list.frame, sliding_factor)
    st.caption(plain(_explanation(storm, duration, sliding_factor, no_maxima_reason)))
    _switch(session, site, has_maxima=of_maxima is not None)
    shown_periods = [period for period in site.return_periods_y if period in of_peaks.return_periods]
    show_notes(of_peaks.shown(shown_periods or of_peaks.return_periods, [duration]).notes)
    show_table(comparison, f"{site.name} peaks and maxima", hide=[*_IN_THE_TITLE, "maxima_lower_mm", "maxima_upper_mm"])

    _show_threshold(site, thresholds)
    chart_of(figures.peaks_in_time_figure, peak_list.frame)
    with st.expander("Peaks"):
        show_table(peak_list, f"{site.name} peaks", hide=[*_IN_THE_TITLE, "threshold_mm"])
    with st.expander("Parameters"):
        st.caption(plain(f"{of_peaks.about['IDF method']}. They are of the depths as measured."))
        show_table(Table(parameters, of_peaks.about, of_peaks.notes), f"{site.name} peak parameters", hide=["station"])


def _maxima_curves(session: Session, site: Site, duration: int) -> tuple[Curves | None, str]:
    """The curves of the annual maxima, or why there are none. A short record has peaks only."""
    try:
        curves = peaks.curves_of(session.study, site.name, "maxima")
    except InputError as error:
        return None, str(error)
    if duration not in curves.durations:
        return None, f"They do not give {duration_label(duration)}."
    return curves, ""


def _interval_of(site: Site, return_period_y: float) -> float:
    """The mean interval of one of the page's storms, so that its depth here is the one on the other tabs."""
    return return_period_y if site.today.of_peaks else float(mean_interval_y(return_period_y))


def _with_limits(row: pd.Series, name: str) -> str:
    return f"**{row[f'{name}_mm']:.1f} mm** ({row[f'{name}_lower_mm']:.1f} to {row[f'{name}_upper_mm']:.1f})"


def _sentence(by_interval: pd.DataFrame, interval_y: float, storm: Storm, peak_count: int) -> str:
    row = by_interval.loc[interval_y]
    subject = f"{storm.return_period_y:g}-year storm of {duration_label(round(60 * row['duration_h']))}"
    if pd.isna(row["peaks_mm"]):
        return f"The {subject} lies outside the curve of the peaks. If it is too frequent, lower the threshold."
    sentence = f"By the record's {peak_count} largest storms, the {subject} brings {_with_limits(row, 'peaks')}"
    if pd.notna(row.get("maxima_mm")):
        sentence += f", and by its annual maxima {_with_limits(row, 'maxima')}"
    if _FREQUENT_STORM_Y in by_interval.index and interval_y != _FREQUENT_STORM_Y:
        sentence += f". Twice a year, a storm passes {by_interval.loc[_FREQUENT_STORM_Y, 'peaks_mm']:.1f} mm"
    return f"{sentence}."


def _explanation(storm: Storm, duration: int, sliding_factor: float, no_maxima_reason: str) -> str:
    sentences = []
    if duration != storm.duration_min:
        picked = duration_label(storm.duration_min)
        sentences.append(f"The curve of {picked} rests on the peaks of {duration_label(duration)}, which are shown.")
    sentences.append("Bands and brackets are 90% limits.")
    if round(sliding_factor, 2) != 1:
        sentences.append(f"The dots are multiplied by {sliding_factor:.2f}, as the curves are, for sliding windows.")
    if no_maxima_reason:
        sentences.append(f"There is no curve of annual maxima. {no_maxima_reason}")
    else:
        sentences.append("Annual maxima count a year with two storms once, so their 2-year storm stands at 1.44 years.")
    return " ".join(sentences)


def _switch(session: Session, site: Site, *, has_maxima: bool) -> None:
    """A button that does what the setting "Fit to" does."""
    if not site.today.of_peaks:
        label = "Use peaks for all curves"
        st.button(label, icon=":material/swap_horiz:", on_click=choose_series, args=(session, "peaks"))
    elif has_maxima:
        label = "Use annual maxima for all curves"
        st.button(label, icon=":material/swap_horiz:", on_click=choose_series, args=(session, "maxima"))


def choose_series(session: Session, series: peaks.Series) -> None:
    """Store the series, and start the settings' controls afresh, or they would put its old value back."""
    session.change(idf=session.settings.idf.changed(series=series))
    session.resets += 1


def _show_threshold(site: Site, thresholds: Table) -> None:
    st.subheader("Is the threshold high enough?", anchor=False)
    left, right = st.columns(2)
    with left:
        chart_of(figures.mean_excess_figure, thresholds.frame)
    with right:
        chart_of(figures.shape_figure, thresholds.frame)
    st.caption(plain(f"{READING_THRESHOLDS} You can type another under Settings."))
    with st.expander("Thresholds"):
        show_table(thresholds, f"{site.name} thresholds", hide=_IN_THE_TITLE)


def offer_peaks(session: Session, station: str) -> None:
    """A button for a record that is too short for annual maxima, whose page is otherwise only a refusal."""
    if session.settings.idf.series == "maxima" and peaks.needs_peaks(session.study, station):
        label = "Fit this short record's peaks"
        st.button(label, icon=":material/swap_horiz:", type="primary", on_click=choose_series, args=(session, "peaks"))
