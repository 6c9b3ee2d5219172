"""The IDF page's tab of the trend in a gauge's annual maxima."""

import streamlit as st

from engine.core.time.steps import duration_label
from engine.idf.curves import SHORTEST_ANNUAL_PERIOD_Y
from engine.idf.trend import SIGNIFICANT, DurationTrend, TrendModel
from engine.report.figures.trend import trend_figure
from engine.study.extremes.trend import gauge_trend
from engine.workflows.idf.trend import GAUGE_CHANGE, MANY_TESTS, NO_FORECAST
from ui.server.session import Session
from ui.views.idf.site import Site, Storm
from ui.widgets.charts import chart_of
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table

_MOVING_PARTS = {"both": "All depths in proportion", "location": "The location", "scale": "The scale"}
_COVARIATES = {"time": "Time", "warming": "Global warming"}
_FREQUENT_STAND_IN_Y = 2.0
"""Shown in place of a storm that is too frequent for annual maxima."""
_SMALLEST_P = 0.001
_PARAMETER_COLUMNS = ("location_first_mm", "location_last_mm", "scale_first_mm", "scale_last_mm", "shape_k")
_IN_THE_SENTENCE = ("station", "duration_h", "duration", "years", "first_year", "last_year")


def show_trend(session: Session, site: Site, storm: Storm) -> None:
    """Whether the maxima rise or fall, a GEV that follows time or warming, and the table of all tests."""
    trends = gauge_trend(session.study, site.name, storm.duration_min)
    (tests,) = trends.by_duration.values()
    period_y = storm.return_period_y if storm.return_period_y >= SHORTEST_ANNUAL_PERIOD_Y else _FREQUENT_STAND_IN_Y
    st.markdown(_verdict(tests))

    chart_area = st.container()
    model = _pick_model(tests)
    with chart_area:
        chart_of(trend_figure, tests, model, period_y)
        if tests.duration != storm.duration_min:
            st.caption(
                f"Maxima of {duration_label(storm.duration_min)} are not measured here for long enough, so "
                f"{duration_label(tests.duration)} is shown."
            )
    st.markdown(_model_sentence(tests, model, period_y))
    standing_notes = (NO_FORECAST, GAUGE_CHANGE, MANY_TESTS)
    st.caption(plain(" ".join(["Brackets are 90% limits.", *standing_notes])))
    show_notes(note for note in trends.notes if note not in standing_notes)

    table = trends.table([period_y])
    show_table(
        table, f"{site.name} trend", hide=[*_IN_THE_SENTENCE, *_PARAMETER_COLUMNS, "p_classical", "log_likelihood"]
    )
    st.caption(
        "A lower AIC is a better fit, and differences under 2 say little. First and last are the record's years. The "
        "GEVs are fitted by maximum likelihood to this duration alone, so their depths differ from the curves'. The "
        "files hold their parameters."
    )


def _p_text(p_value: float) -> str:
    return f"p under {_SMALLEST_P}" if p_value < _SMALLEST_P else f"p = {p_value:.2g}"


def _verdict(tests: DurationTrend) -> str:
    subject = f"The {duration_label(tests.duration)} maxima of {tests.years[0]}-{tests.years[-1]}"
    lower_mm, upper_mm = (10 * limit for limit in tests.slope_limits)
    slope = f"{10 * tests.ranks.slope:+z.1f} mm a decade ({lower_mm:+z.1f} to {upper_mm:+z.1f})"
    p_text = f"Mann-Kendall {_p_text(tests.ranks.p_value)}"
    if tests.ranks.p_value >= SIGNIFICANT:
        return f"{subject} show **no clear trend**: {slope}, {p_text}. That does not rule one out."
    direction = "fall" if sum(tests.slope_limits) < 0 else "rise"
    return f"{subject} **{direction}** by more than chance explains: {slope}, {p_text}."


def _pick_model(tests: DurationTrend) -> TrendModel:
    models = {(model.follows, model.covariate.name): model for model in tests.models}
    covariates = list(dict.fromkeys(model.covariate.name for model in tests.models))
    with st.container(horizontal=True, gap="large"):
        follows = pick("What changes", list(_MOVING_PARTS), "trend-follows", _MOVING_PARTS.__getitem__)
        covariate = pick("It follows", covariates, "trend-covariate", _COVARIATES.__getitem__)
    return models[follows, covariate]


def _model_sentence(tests: DurationTrend, model: TrendModel, period_y: float) -> str:
    if model.fit is None:
        return "The likelihood has no maximum for this model."
    first_mm, last_mm = (float(model.in_year(index).return_level(period_y)) for index in (0, -1))
    change, lower, upper = model.changes
    amount = f"{change:+z.1f} {model.change_unit}".replace(" %", "%")
    judgement = "is" if model.fit.p_value < SIGNIFICANT else "is not"
    return (
        f"Under this model the {period_y:g}-year depth goes from {first_mm:.1f} mm in {tests.years[0]} to "
        f"{last_mm:.1f} mm in {tests.years[-1]}. The change is {amount} ({lower:+z.1f} to "
        f"{upper:+z.1f}). That {judgement} more than chance explains ({_p_text(model.fit.p_value)})."
    )
