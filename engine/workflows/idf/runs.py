"""The years of a climate run that IDF curves are fitted to.

A GEV takes all its maxima to come from one climate. A scenario run from 2006 to 2100 is not one climate: fitted
whole, it shows the change of its middle years, and not of its last ones.
"""

from engine.core.members import Members
from engine.core.notes import Caution, Note
from engine.core.series import annotated, has_value, step_of, subject_of, years_of
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.workflows.periods import compared_years

_SCENARIO_ENDS = range(2036, 2302)
"""The years in which a scenario run may end. Records and historical runs end earlier, and long synthetic rain later."""


def years_covered(run: Members) -> Years:
    """From the first year with values to the last.

    Sub-daily rain whose days start at 09:00 spills a few hours into the next year. Less than a day does not count.
    """
    years = years_of(run.first)
    step_years = dates_of(run.first).year[has_value(run.first)]
    steps_per_day = DAY // step_of(run.first)
    if steps_per_day <= 1 or len(step_years) < 2 * steps_per_day:
        return years
    return Years(int(step_years[steps_per_day - 1]), int(step_years[-steps_per_day]))


def reaches_future(run: Members) -> bool:
    """Whether the rain runs far enough into the future that it must be a scenario's."""
    return years_covered(run).last in _SCENARIO_ENDS


def in_compared_years(run: Members, chosen: Years | None) -> Members:
    """One station's run in the chosen years, or else its last 30. Its facts state them, and a note any cut."""
    subject = subject_of(run.first)
    available = years_covered(run)
    years = compared_years(available, chosen, subject)
    if years == available:
        return annotated_run(run, period=years)
    note = Note(
        "idf_run_cut",
        "{subject} covers {available}. Only {years} is fitted.",
        subject=subject,
        available=available,
        years=years,
    )
    inside = dates_of(run.first).within(years)
    cut = Members(run.first.isel(time=inside), run.count, lambda: (values[inside] for values in run.iterate()))
    return annotated_run(cut, note, period=years)


def as_one_climate(run: Members) -> Members:
    """One station's rain in all its years, with a caution if it looks like a long scenario run."""
    years = years_covered(run)
    if years.length <= NORMAL_YEARS or not reaches_future(run):
        return run
    caution = Caution(
        "idf_transient_run",
        "{subject}: all of {years} is fitted as one climate. In a scenario run the climate changes over those years, "
        "so the curves understate the change by its end. Choose a future period, such as {latest}.",
        subject=subject_of(run.first),
        years=years,
        latest=years.latest(NORMAL_YEARS),
    )
    return annotated_run(run, caution)


def baseline_and_future(
    historical: Members, scenario: Members, baseline: Years | None, future: Years | None
) -> tuple[Members, Members]:
    """A model's two runs, each `in_compared_years`. The scenario's facts name the baseline too."""
    baseline_run = in_compared_years(historical, baseline)
    future_run = in_compared_years(scenario, future)
    baseline_years = compared_years(years_covered(historical), baseline, subject_of(historical.first))
    cautions = []
    if baseline is None and baseline_years != years_covered(historical) and reaches_future(historical):
        caution = Caution(
            "idf_baseline_in_future",
            "The baseline is {years}, the last years of {subject}. For the change from today's climate, choose "
            "baseline years in the past.",
            years=baseline_years,
            subject=subject_of(historical.first),
        )
        cautions.append(caution)
    return baseline_run, annotated_run(future_run, *cautions, baseline=baseline_years)


def annotated_run(run: Members, *notes: Note, **about: object) -> Members:
    """The same members with more notes and facts."""
    return Members(annotated(run.first, notes, **about), run.count, run.iterate)
