"""The climate signal of a study's run at a gauge: its warming, its moisture, and its weather without them."""

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes, prefixed
from engine.core.signal_facts import warming_fact
from engine.core.time.calendars import dates_of
from engine.downscale.signal.interface import Signal
from engine.downscale.signal.lasting import LastingShift, lasting_shift
from engine.downscale.signal.model_change import warming_in_blocks
from engine.downscale.signal.periods import SignalPeriods
from engine.downscale.signal.plausible import check_plausible, is_plausible
from engine.downscale.signal.warming import Moisture, moisture_of
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.candidates import (
    CANDIDATES_USES,
    available_sites,
    candidates_of,
    reanalysis_of,
    sample_run,
)
from engine.study.downscaling.model_fields import air_temperature, model_series
from engine.study.downscaling.regressed_warming import regressed_warming_k
from engine.study.inputs.runs import REANALYSIS, Run

_RATES = "Heavy days grow as the air's moisture does, and lighter days by less."
_RAIN_NOTES = {
    "humidity": Note("signal_by_humidity", "{rates} The moisture is the model's specific humidity.", rates=_RATES),
    "temperature": Note("signal_by_temperature", "{rates} The moisture is taken as 7% for each K.", rates=_RATES),
    "humidity_spread": Caution(
        "signal_by_humidity_spread",
        "{rates} The predictors are standardised, so that moisture is a rough figure from their humidity's spread. "
        "The model's own rain, or the gauge's temperature, would give a better one.",
        rates=_RATES,
    ),
}
_WARMING_UNKNOWN = Caution(
    "signal_unknown",
    "the predictors give neither the warming nor the air's moisture, so rain follows the circulation alone and heavy "
    "rain probably grows more than shown. The model's rain, humidity and temperature are known by names such as "
    "pr, hus850 and tas, and a standardised temperature needs the gauge's own beside it.",
)
_MODEL_CHANGE_KEPT = Note(
    "signal_by_model",
    "The change in rain is the climate model's own: in each season's mean and in the heavy days.",
)
_MODEL_WARMING_KEPT = Note("warming_by_model", "The warming is the climate model's own, season by season.")


def _reference_run(study: Study, run: Run) -> Run:
    """What a run's signal is measured from. Sets that their provider has standardised can do with the reanalysis."""
    return run.model_history or reanalysis_of(study)


def _periods(study: Study, run: Run) -> SignalPeriods:
    dates = run.predictors.dates
    return SignalPeriods.of(
        dates.year[dates.within(run.years)], _reference_run(study, run).years, is_scenario=run.role == "scenario"
    )


@stage(uses=CANDIDATES_USES)
def _warming_k(study: Study, station: str, label: str) -> Array | None:
    """The warming of all of a run's blocks: from the model's temperature, or else the gauge's downscaled one."""
    run = study.inputs.runs[label]
    periods = _periods(study, run)
    temperature = air_temperature(study, station, run)
    warming_k = None
    if temperature is not None:
        warming_k = warming_in_blocks(temperature[0], periods.all_blocks.spans, temperature[1], periods.reference)
    elif REANALYSIS in study.inputs.runs and not run.predictors.monthly:
        warming_k = regressed_warming_k(study, station, run, _reference_run(study, run), periods)
    if warming_k is None or np.isnan(warming_k).any():
        return None
    return warming_k


def _future_warming_k(study: Study, station: str, run: Run) -> Array | None:
    warming_k = _warming_k(study, station, run.label)
    return None if warming_k is None else warming_k[len(_periods(study, run).past) :]


@stage(uses=CANDIDATES_USES)
def _lasting_shift(study: Study, station: str, label: str) -> LastingShift:
    """Of all the predictors that could downscale rain, whichever of them are chosen."""
    run = study.inputs.runs[label]
    sites, _ = available_sites(study, station, "precip")
    reference = _reference_run(study, run)
    in_run = sample_run(study, run, sites)
    in_reference = sample_run(study, reference, sites)
    return lasting_shift(in_run, in_reference, _periods(study, run), standardised=run.predictors.standardised)


def _moisture(study: Study, station: str, run: Run) -> Moisture | None:
    shift = _lasting_shift(study, station, run.label)
    return moisture_of(shift, _future_warming_k(study, station, run))


def weather_candidates(study: Study, station: str, run: Run, only: tuple[str, ...] = ()) -> xr.DataArray:
    """A scenario's candidates for rain, without the lasting shift that its warming gives them."""
    shift = _lasting_shift(study, station, run.label)
    return candidates_of(study, station, "precip", run, only, before_rescaling=shift.weather_of)


def warming_facts(study: Study, station: str, variable: str, run: Run) -> dict[str, str]:
    """The warming of a climate model's run, as a fact of its ensemble. It is empty if the predictors do not give it.

    A scenario of rain that has no temperature is given the warming that its moisture implies.
    """
    lacks_reference = run.role == "scenario" and not run.historical and REANALYSIS not in study.inputs.runs
    if run.role == "reanalysis" or lacks_reference:
        return {}
    periods = _periods(study, run)
    warming_k = _warming_k(study, station, run.label)
    if warming_k is not None:
        return warming_fact(station, periods.all_blocks, warming_k) if is_plausible(warming_k) else {}

    if run.role == "scenario" and variable == "precip" and REANALYSIS in study.inputs.runs:
        moisture = _moisture(study, station, run)
        if moisture is not None and is_plausible(moisture.implied_warming_k):
            implied_k = np.r_[np.zeros(len(periods.past)), moisture.implied_warming_k]
            return {**warming_fact(station, periods.all_blocks, implied_k), "warming from": "the model's humidity"}
    return {}


def signal_for(
    study: Study, station: str, variable: str, run: Run, predictors: tuple[str, ...], *, keep_model_change: bool
) -> tuple[Signal, Notes]:
    """A scenario's signal for a model that uses those `predictors`, and a note on where it comes from."""
    periods = _periods(study, run)
    reference_candidates = candidates_of(study, station, variable, _reference_run(study, run), predictors)
    signal = Signal(
        periods=periods,
        reference_candidates=reference_candidates.isel(time=dates_of(reference_candidates).within(periods.reference)),
        warming_k=_future_warming_k(study, station, run),
        moisture=_moisture(study, station, run) if variable == "precip" else None,
        model_series=model_series(study, station, variable, run) if keep_model_change else None,
    )

    if variable != "flow":
        check_plausible(signal, variable, f"{station}, {run.label}")

    if signal.model_series is not None:
        return signal, (_MODEL_CHANGE_KEPT if variable == "precip" else _MODEL_WARMING_KEPT,)
    if variable != "precip":
        return signal, ()
    if signal.moisture is None:
        return signal, prefixed(station, [_WARMING_UNKNOWN])
    return signal, (_RAIN_NOTES[signal.moisture.source],)
