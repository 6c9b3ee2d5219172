"""The Drought page's answer: how much more often a gauge will be in drought, or else what its record shows."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.table import Table
from engine.drought.registry import INDICES
from engine.report import drought_sentences as sentences
from engine.report.figures import drought as figures
from engine.study.cache.stage import Study
from engine.study.comparison.groups import shared_scenarios
from engine.study.comparison.methods import headline_changes
from engine.study.comparison.verdicts import TOO_UNCERTAIN
from engine.study.drought import indices, outlook, sources
from engine.study.inputs.runs import OBSERVED
from engine.study.periods import compared_scenarios
from ui.server.cache import cached, cached_after
from ui.views.drought import details
from ui.widgets.charts import chart_of
from ui.widgets.downloads import table_downloads
from ui.widgets.lead import lead
from ui.widgets.messages import plain, show_notes


class Answer(NamedTuple):
    """A gauge's index with a `key` such as `spi`, and its `changes`, which have no rows if it has no scenario."""

    study: Study
    station: str
    key: str
    changes: Table


def answer_for(study: Study, station: str, key: str) -> Answer:
    """The methods are computed side by side. If the scenarios are refused, a caution says why."""
    indices.record_index(study, station, key)  # its refusal comes before any other
    try:
        return Answer(study, station, key, _changes(study, station, key, second_opinions=True))
    except InputError as error:
        caution = Caution("drought_outlook_refused", "The scenarios cannot be compared. {reason}", reason=str(error))
        return Answer(study, station, key, Table(pd.DataFrame(), notes=(caution,)))


def _cache_key(study: Study, *arguments: object) -> str:
    return digest("drought", study.inputs.digest, study.settings, *arguments)


def _changes(study: Study, station: str, key: str, *, second_opinions: bool) -> Table:
    cases = outlook.cases_of(study, station, key, second_opinions=second_opinions)
    table: Table = cached_after(
        _cache_key(study, station, key, second_opinions),
        [partial(headline_changes, study, case, (key,)) for case in cases],
        partial(outlook.changes, study, station, key, second_opinions=second_opinions),
    )
    return table


def _shares(answer: Answer) -> Table:
    study, station, key, changes = answer
    table: Table = cached(
        _cache_key(study, station, key, "shares"), lambda: outlook.shares(study, station, key, changes)
    )
    return table


def show_sentence(sentence: sentences.Sentence) -> None:
    """As the page's lead."""
    parts = [plain(sentence.opening)]
    if sentence.strong:
        parts += [f"**{plain(sentence.strong)}**", plain(sentence.ending)]
    lead(" ".join(parts))


def say(answer: Answer) -> None:
    """The leading scenario's time in drought or, without any, the record's last state and its worst drought."""
    study, station, key, changes = answer
    index = indices.record_index(study, station, key)
    place = study.inputs.name_of(station)
    if changes.frame.empty:
        show_sentence(sentences.record_sentence(index, place))
    else:
        show_sentence(sentences.change_sentence(sentences.leading_change(changes.frame), place, index.name))


def say_other_indices(answer: Answer) -> None:
    """A quiet line on each other index of the same record that tells another story."""
    study, station, key, changes = answer
    shown = None if changes.frame.empty else sentences.leading_change(changes.frame)
    for other_key in sources.indices_with(study, station, INDICES[key].variable):
        if other_key == key:
            continue
        with suppress(InputError):  # the page gives the reason once that index is picked
            rows = _changes(study, station, other_key, second_opinions=False).frame
            if shown is not None and not rows.empty:
                rows = rows[rows["scenario"] == shown.scenario]
            if rows.empty:
                continue
            other_name = sources.index_name(study, station, other_key)
            line = sentences.other_index_sentence(shown, sentences.leading_change(rows), other_name)
            if line:
                st.caption(plain(line))


def show(answer: Answer) -> None:
    """The chart that goes with the sentence, what limits it, and the summary of the record and of each run."""
    study, station, key, changes = answer
    chart_place = st.container()
    notes_place = st.container()
    if not changes.frame.empty:
        with chart_place:
            _show_shares(answer)
    st.subheader("Summary", anchor=False)
    if _has_mean_of_models(answer):
        st.caption("Of one climate model, so its figures differ from the mean of models above.")
    results = details.of_one_model(study, station, key)
    if changes.frame.empty:
        timelines = results.table("timeline")
        of_record = timelines.frame[timelines.frame["scenario"] == OBSERVED]
        with chart_place:
            details.timeline_chart(timelines.with_frame(of_record), results.colours)
    with notes_place:
        show_notes(merge(changes.notes, results.table("summary").notes))
    details.summary_table(results)


def _has_mean_of_models(answer: Answer) -> bool:
    """Whether a downscaled scenario is the mean of several climate models."""
    means = shared_scenarios(answer.study, compared_scenarios(answer.study))
    return any(scenario in means for scenario in answer.changes.frame.get("scenario", []))


def _show_shares(answer: Answer) -> None:
    _, station, _, changes = answer
    shares = _shares(answer)
    chart_of(figures.change_figure, shares.frame)
    caption = "A bar is all the time in drought, split by class, and a grey line is its 5-95% range."
    if outlook.MODELLED_TODAY in set(shares.frame["scenario"]):
        caption += " Each scenario is compared with the modelled today above it, which can differ from the record."
    if _has_mean_of_models(answer):
        caption += " The bars are means over the climate models."
    unsure = changes.frame[changes.frame["verdict"] == TOO_UNCERTAIN]
    if ((unsure["lower"] > 0) | (unsure["upper"] < 0)).any():
        caption += (
            " A range that leaves out today's share is not enough here: another method finds the opposite, or the "
            "method in use is in doubt, as the Overview says."
        )
    st.caption(caption)
    table_downloads(shares, f"{station} {shares.frame['index'].iloc[0]} outlook", "Outlook:")
