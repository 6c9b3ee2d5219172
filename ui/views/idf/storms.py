"""The IDF page's tabs about one storm: its design hyetograph, its rarity, and its growth with warming."""

import streamlit as st

from engine.core.time.steps import duration_label
from engine.idf.change import PER_DEGREE_PCT
from engine.report.figures import idf as figures
from engine.report.scenario_names import scenario_in_words
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf.tables import design_table, rarity_table, uplift_table
from ui.views.idf.site import Site, Storm, pick_curves
from ui.widgets.charts import chart
from ui.widgets.messages import plain, show_notes
from ui.widgets.pickers import pick_duration
from ui.widgets.tables import show_table

_ROUND_BLOCKS_MIN = (1, 2, 5, 10, 15, 30, 45, 60, 90, 120, 180, 360)
_MOST_BLOCKS_AT_FIRST = 48  # more make the chart hard to read
_WHAT_IF_WARMING_C = 2.0


def show_design_storm(site: Site, storm: Storm) -> None:
    """The storm as alternating blocks."""
    shortest_min = site.today.durations[0]
    blocks_min = _blocks_that_divide(storm.duration_min, shortest_min)
    if not blocks_min:
        shortest = duration_label(shortest_min)
        st.info(f"A design storm needs a duration that shorter ones divide; the shortest is {shortest}.")
        return
    readable_blocks_min = [block for block in blocks_min if storm.duration_min // block <= _MOST_BLOCKS_AT_FIRST]
    usual_block_min = min(readable_blocks_min, default=blocks_min[-1])
    with st.container(horizontal=True, gap="large"):
        label = pick_curves(site)
        block_min = pick_duration("Block", blocks_min, usual_block_min, "block")
    table = design_table(site.curves[label], storm.return_period_y, storm.duration_min, block_min)
    chart(
        figures.design_figure(
            table.frame, f"{scenario_in_words(label)}: {table.about['design storm']}", site.colours[label]
        )
    )
    st.caption(
        "Every run of blocks around the peak holds the curve's depth for its duration. Real storms seldom do so "
        "for all durations at once, so this one errs on the safe side."
    )
    show_notes(table.notes)
    show_table(table, f"{site.name} {label} design storm", hide=["station"])


def show_rarity(site: Site, storm: Storm) -> None:
    """The return period of a depth and duration that the visitor types. They start at the picked storm's."""
    shortest_min = site.today.durations[0]
    longest_min = site.today.durations[-1]
    storm_depth_mm = float(max(round(site.today_at(storm).depth.item()), 1))
    with st.container(horizontal=True, gap="large"):
        depth_mm = st.number_input("Depth (mm)", 0.1, 5000.0, value=storm_depth_mm, step=1.0, format="%.1f", width=180)
        duration_min = st.number_input(
            "Fell in (minutes)",
            min_value=shortest_min,
            max_value=longest_min,
            value=storm.duration_min,
            width=180,
            disabled=shortest_min == longest_min,
        )
    table = rarity_table(site.results, depth_mm, duration_min)
    today = table.frame.iloc[0]
    climate = "today's climate" if OBSERVED in site.results else plain(site.today_label)
    st.markdown(
        f"{depth_mm:g} mm in {duration_label(duration_min)} has a return period of "
        f"**{today['return_period_y']} years** (90% limits: {today['lower_y']} to {today['upper_y']}) in {climate}."
    )
    show_table(table, f"{site.name} storm", hide=["station"])
    show_notes(table.notes)


def show_per_degree_check(site: Site, storm: Storm) -> None:
    """Today's storm raised by a share for each degree of warming, beside the downscaled change."""
    st.markdown(
        "Warmer air holds about 7% more vapour for each degree, and heavy rain tends to follow; storms of an hour "
        "or less may gain up to twice that. If a scenario's change is much lower, do not design with it."
    )
    with st.spinner("Finding the warming…", show_time=True):
        modelled_c = site.modelled_warming()
    with st.container(horizontal=True, gap="medium"):
        per_degree_pct = st.number_input(
            "Per cent per °C", 0.0, 30.0, value=PER_DEGREE_PCT, step=1.0, format="%.1f", width=160
        )
        warming_c = _enter_warming(list(site.outlooks), modelled_c)
    st.caption("The warming starts from the scenario's, at this gauge." if modelled_c else "Type the warming.")
    if not warming_c:
        return
    table = uplift_table(site.today, site.results, warming_c, per_degree_pct, storm.return_period_y, storm.duration_min)
    chart(figures.uplift_figure(table.frame, table.about["storm"], site.colours))
    show_table(table, f"{site.name} uplift")
    show_notes(table.notes)


def _blocks_that_divide(duration_min: int, shortest_min: int) -> list[int]:
    """The lengths of block that fill the duration evenly, from the curves' shortest duration up."""
    candidates = sorted({*_ROUND_BLOCKS_MIN, shortest_min})
    return [block for block in candidates if shortest_min <= block < duration_min and duration_min % block == 0]


def _enter_warming(scenarios: list[str], modelled_c: dict[str, float]) -> dict[str, float]:
    """The warming in °C of each scenario for which there is one, or with no scenarios that of a what-if."""
    starting_c: dict[str, float | None] = {}
    for scenario in scenarios:
        starting_c[scenario] = round(modelled_c[scenario], 1) if scenario in modelled_c else None
    if not scenarios:
        starting_c["What if"] = _WHAT_IF_WARMING_C
    warming_c = {}
    for label, start in starting_c.items():
        entered = st.number_input(
            plain(f"{scenario_in_words(label)}: warming (°C)"),
            -10.0,
            15.0,
            value=start,
            step=0.5,
            format="%.1f",
            width=290,
        )
        if entered is not None:
            warming_c[label] = entered
    return warming_c
