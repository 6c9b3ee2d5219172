"""The disaggregation stages."""

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import daily
from engine.core.arrays import divide, spread
from engine.core.calendars import dates_of
from engine.core.notes import merge
from engine.core.series import annotated, members_of, notes_of, step_of
from engine.core.steps import DAY, duration_label
from engine.core.table import Table
from engine.disaggregate import ensemble as splitting
from engine.disaggregate.cascade import Cascade, check_steps
from engine.disaggregate.statistics import STATISTICS, rain_statistics
from engine.study.downscaling import ensemble_in_period
from engine.study.runs import OBSERVED
from engine.study.stage import Study, stage


def daily_rain(study: Study, station: str, source: str) -> xr.DataArray:
    """The record, or the compared years of a run's ensemble."""
    if source != OBSERVED:
        return ensemble_in_period(study, station, "precip", study.inputs.runs[source])
    record = daily(study.inputs.record(station, "precip"))
    return annotated(record, scenario=OBSERVED, period=dates_of(record).years)


@stage(ignoring="members seed year_start baseline future downscale idf drought")
def cascade(study: Study, station: str) -> Cascade:
    """Fitted to the gauge's record, and used for its ensembles too."""
    return splitting.fit(daily_rain(study, station, OBSERVED))


def fine_ensemble(study: Study, station: str, source: str, step: int, members: int) -> xr.DataArray:
    """The first `members` sub-daily members. They are large and quick to make, so they are not cached."""
    rain = daily_rain(study, station, source)
    rain = rain.isel(member=slice(members)) if "member" in rain.dims else rain
    return splitting.disaggregate(rain, step, members, study.settings.seed, {station: cascade(study, station)})


def _true_values(study: Study, station: str, step: int) -> np.ndarray | None:
    """The gauge's own sub-daily record at `step`, if it has one that divides it."""
    record = study.inputs.subdaily.get(station)
    if record is None or step % step_of(record):
        return None
    width, start = step // step_of(record), int(np.argmax(dates_of(record).second % (step * 60) == 0))
    values = members_of(record)[0, start:]
    return np.asarray(values[: len(values) // width * width].reshape(-1, width).sum(axis=1))


@stage(ignoring="year_start idf drought")
def statistics(study: Study, station: str, source: str, step: int) -> Table:
    """The five statistics over the members, beside the true ones where the record itself is disaggregated."""
    check_steps(DAY, step)
    rain, fitted, settings = daily_rain(study, station, source), cascade(study, station), study.settings
    truth = _true_values(study, station, step) if source == OBSERVED else None
    if truth is not None:
        rain = annotated(daily(study.inputs.subdaily[station]), **rain.attrs["about"])
        rain = annotated(rain, period=dates_of(rain).years)
    members = splitting.realisations(rain, fitted, step, settings.members, settings.seed)
    found = np.array([list(rain_statistics(fine.ravel(), step).values()) for fine in members])
    lower, upper = spread(found)
    frame = pd.DataFrame(list(STATISTICS.values()), columns=["statistic", "unit"])
    frame = frame.assign(modelled=found.mean(axis=0), lower=lower, upper=upper)
    if truth is not None:
        frame["observed"] = list(rain_statistics(truth, step).values())
        frame["error_pct"] = 100 * (divide(frame["modelled"], frame["observed"]) - 1)
    facts = {"disaggregation": "microcanonical cascade", "step": duration_label(step), "seed": str(settings.seed)}
    return Table(frame, {**rain.attrs["about"], **facts}, merge(notes_of(rain), fitted.notes))


@stage(ignoring="year_start idf drought")
def wettest_days(study: Study, station: str, source: str, step: int) -> xr.DataArray:
    """The five days around the wettest one, cut from the first sub-daily member."""
    rain, fine = daily_rain(study, station, source), fine_ensemble(study, station, source, step, 1)
    day, per_day = int(np.nanargmax(members_of(rain)[0])), DAY // step
    return fine.isel(time=slice(max(day - 2, 0) * per_day, (day + 3) * per_day))
