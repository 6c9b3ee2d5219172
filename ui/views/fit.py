"""The sections of the Distribution fit page."""

from functools import partial

import streamlit as st

from engine.core.notes import count
from engine.core.time.calendars import MONTH_NAMES
from engine.core.time.jalali import JALALI_NAMES
from engine.core.time.steps import DAY
from engine.core.variables import VARIABLES
from engine.io.tables.numbers import parse_pasted_numbers
from engine.report.figures.fitting import cdf_figure, density_figure, pp_figure, qq_figure
from engine.report.scenario_names import scenario_in_words
from engine.stats.goodness import LEVEL, rivals
from engine.study.fitting.ranking import ranking, sample_ranking
from engine.study.inputs.runs import OBSERVED
from engine.study.periods import shown_runs
from engine.workflows.fitting import Ranking
from engine.workflows.fitting_samples import list_sample, maxima_sample, nile_sample
from ui.server.session import Session
from ui.widgets.charts import chart_of
from ui.widgets.climate_models import pick_model, pick_source
from ui.widgets.controls import edit
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick, pick_duration, pick_listed
from ui.widgets.tables import show_table
from ui.widgets.tabs import for_open_gauge
from ui.widgets.words import in_words

GAUGES = "Gauges"
_TABLES = "Tables of maxima"
_NILE = "The Nile, 1871-1970"
_PASTED = "Pasted values"


def choose_origin(session: Session) -> str:
    """Let the visitor say where the values come from."""
    origins = [GAUGES]
    if session.inputs.maxima:
        origins.append(_TABLES)
    origins += [_NILE, _PASTED]
    default = GAUGES if session.inputs.records else _TABLES
    return str(pick("Work on", origins, "fit-kind", str, default, show_label=False))


def choose_sample_of_record(session: Session) -> None:
    """The controls that say which of a record's values are fitted, and how."""
    settings = edit(session.settings.fit, "fit", columns=3)
    month_names = JALALI_NAMES if settings.year in ("jalali", "jalali_water") else MONTH_NAMES
    stored_first, stored_last = settings.months or (None, None)
    from_column, to_column = st.columns(2)
    with from_column:
        first = _pick_month(session, "Season from", month_names, stored_first)
    with to_column:
        last = _pick_month(session, "Season to", month_names, stored_last)
    chosen = [month for month in (first, last) if month]
    months = (chosen[0], chosen[-1]) if chosen else None  # one month alone is a season too
    session.change(fit=settings.changed(months=months))


def choose_estimator(session: Session) -> None:
    """The one setting that applies to values that are not a record's."""
    session.change(fit=edit(session.settings.fit, "fit", ["estimator"], columns=1))


def show_gauges(session: Session) -> None:
    """A tab for each selected gauge, with the ranking of the open one."""
    lacking = "Fitting needs a gauge record or a table of maxima. You can also paste values."
    for_open_gauge(list(VARIABLES), lacking, partial(_show_gauge, session), named=True)


def show_other_sample(session: Session, origin: str) -> None:
    """The ranking for a table of maxima, for the Nile or for pasted values."""
    if origin == _TABLES:
        _show_maxima(session)
    elif origin == _NILE:
        ranked = sample_ranking(session.study, nile_sample())
        lead(_verdict(ranked, "The Nile's annual volume at Aswan"))
        st.caption("A real record, from Cobb (1978) by way of statsmodels.")
        _show_ranking(ranked, "Nile", real=True)
    else:
        _show_pasted(session)


def _pick_month(session: Session, label: str, month_names: tuple[str, ...], stored: int | None) -> int | None:
    """The box starts at the stored month. That is not given as its `index`, or the box could not be cleared."""
    key = f"{session.key}-{label}"
    if key not in st.session_state:
        st.session_state[key] = stored
    return st.selectbox(
        label,
        range(1, 13),
        index=None,
        format_func=lambda month: month_names[month - 1],
        key=key,
        placeholder="Whole year",
        persist_state="session",
    )


def _show_gauge(session: Session, station: str, variables: list[str]) -> None:
    sentence = st.container()
    with st.container(horizontal=True):
        variable = pick("Variable", variables, "variable")
        study = pick_model(session.study)
        runs = [run.label for run in shown_runs(study)]
        sources = [OBSERVED, *runs, *session.inputs.ensembles_at(station, variable)]
        source = pick_source("Series", sources, "fit-source", listed=True)
    file_name = f"{station} {variable}"
    if source != OBSERVED:
        st.caption("The first member; of a run, the compared years.")
        file_name += f" {source}"
    with st.spinner("Fitting…", show_time=True):
        ranked = ranking(study, station, variable, source)
    subject = f"{VARIABLES[variable].label} at {session.inputs.name_of(station)}"
    if source != OBSERVED:
        subject += f", {scenario_in_words(source)}"
    with sentence:
        lead(_verdict(ranked, f"{subject} ({ranked.sample.description})"))
    _show_ranking(ranked, file_name)


def _show_maxima(session: Session) -> None:
    inputs = session.inputs
    sentence = st.container()
    with st.container(horizontal=True):
        station = pick_listed("Station", list(inputs.maxima), "fit-station", inputs.name_of, width=340)
        maxima = inputs.maxima[station]
        duration_minutes = pick_duration("Duration", list(maxima.durations), DAY, "fit-duration", link="duration")
    sample = maxima_sample(maxima, duration_minutes)
    ranked = sample_ranking(session.study, sample)
    with sentence:
        lead(_verdict(ranked, f"{inputs.name_of(station)} ({sample.description})"))
    _show_ranking(ranked, sample.name)


def _show_pasted(session: Session) -> None:
    text = st.text_area("Ten or more numbers, as from a spreadsheet's column", key="pasted", persist_state="session")
    if text:
        sample = list_sample(parse_pasted_numbers(text, "The list"))
        ranked = sample_ranking(session.study, sample)
        lead(_verdict(ranked, "The pasted list"))
        _show_ranking(ranked, "pasted", real=True)


def _verdict(ranked: Ranking, subject: str) -> str:
    """The best fit in one sentence. It is bold only if the test accepts it and the data tell it from the others."""
    fits = ranked.table.frame.dropna(subset="ks")
    if fits.empty:
        return f"{plain(subject)}: no distribution could be fitted."
    leader = plain(in_words(fits["distribution"].iloc[0]))
    closest = f"lies closest to the {len(ranked.sample.values):,} values"
    rival_count = len(rivals(fits))
    if len(fits) == 1:
        outcome = plain(ranked.verdict.removesuffix("."))
    elif fits["p_value"].iloc[0] < LEVEL:
        outcome = f"{leader} {closest}, but the test rejects it at the {LEVEL:.0%} level"
    elif rival_count:
        outcome = f"{leader} {closest}, but the data cannot tell it from {count(rival_count, 'other')}"
    else:
        outcome = f"**{leader}** {closest}, and the test does not reject it"
    return f"{plain(subject)}: {outcome}."


def _show_ranking(ranked: Ranking, file_name: str, *, real: bool = False) -> None:
    """The densities, the table and three more charts. `real` is for values that are never synthetic."""
    frame = ranked.table.frame
    chart_of(density_figure, ranked, real=real)
    st.caption(plain(f"{ranked.sample.description}: {ranked.verdict}"))
    show_notes(ranked.table.notes)
    hidden = ["station"]
    if not frame["failed"].any():
        hidden.append("failed")
    labelled = frame.assign(distribution=frame["distribution"].map(in_words))
    show_table(ranked.table.with_frame(labelled), f"{file_name} distributions", hide=hidden)
    st.caption(
        "The K-S statistic is the largest gap between the fitted and the sample's cumulative distribution. Trust the "
        "bootstrap p-value: the classical one ignores that the parameters came from the same data. Anderson-Darling "
        "weighs the tails more, and AIC charges for each parameter; for both, lower is better."
    )
    chart_of(cdf_figure, ranked, real=real)
    for column, figure in zip(st.columns(2), (qq_figure, pp_figure), strict=True):
        with column:
            chart_of(figure, ranked, real=real)
