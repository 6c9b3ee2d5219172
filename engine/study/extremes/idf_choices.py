"""A study's settings as the IDF workflow takes them. Gauges and imported ensembles follow the same ones."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import Note, Notes, merge
from engine.core.series import step_of
from engine.core.time.steps import DAY
from engine.disaggregate.registry import AUTO, TRAINED
from engine.idf.peaks.threshold import PeakChoices
from engine.idf.scaling import Scaling, measured_scaling, parse_ratios, table_scaling, typed_scaling
from engine.study.cache.stage import Study, stage
from engine.study.extremes import regional
from engine.study.extremes.donors import DONOR_USES, chosen_donor, donors_of, subdaily_record
from engine.study.extremes.subdaily import TRAINING_USES, nearest_training
from engine.workflows.idf.choices import (
    ByCascade,
    ByDisaggregation,
    ByEstimate,
    ByRatios,
    IdfChoices,
    Pooling,
    ShortDurations,
)


@stage(uses=("subdaily", "year_start"))
def _donor_scaling(study: Study, donor: str) -> Scaling:
    """The ratios of a station's table of maxima, or else of its sub-daily record."""
    if donor in study.inputs.maxima:
        return table_scaling(study.inputs.maxima[donor])
    settings = study.settings
    record = subdaily_record(study, donor)
    return measured_scaling(record, start_month=settings.year_start, day_start_h=settings.subdaily.day_start_h)


IDF_CHOICE_USES = ("idf", "members", "seed", "subdaily", "year_start", _donor_scaling, *DONOR_USES, *TRAINING_USES)
"""What a stage names in its `uses` to call the functions here."""


GAUGE_CHOICE_USES = (*IDF_CHOICE_USES, regional.network)
"""And to call `gauge_choices`."""


def idf_choices(study: Study) -> IdfChoices:
    """The settings for modelled rain, which is fitted alone and to its annual maxima."""
    settings = study.settings
    choices = IdfChoices(
        method=settings.idf,
        return_periods=settings.idf.return_periods,
        seed=settings.seed,
        year_start=settings.year_start,
        drop_spikes=settings.subdaily.drop_spikes,
        record_members=settings.members,
    )
    return choices.for_modelled_rain()


def fits_peaks(study: Study, station: str) -> bool:
    """Whether a gauge's peaks are fitted. One with a table of maxima alone has none."""
    return study.settings.idf.series == "peaks" and "precip" in study.inputs.records.get(station, {})


def gauge_choices(study: Study, station: str) -> IdfChoices:
    """The settings for a gauge's own data: by its peaks, or by its maxima and those of its neighbours."""
    settings = study.settings.idf
    choices = idf_choices(study)
    if fits_peaks(study, station):
        peaks = PeakChoices(threshold_mm=settings.threshold_mm, separation_h=settings.separation_h)
        return replace(choices, return_periods=settings.return_periods, peaks=peaks)
    if settings.pooling == "never" or station in study.inputs.points:  # a point's record is made of the gauges'
        return choices
    return replace(choices, pooling=Pooling(regional.network(study), settings.pooling))


def _chosen_way(study: Study) -> str:
    """The setting "Short durations from". Typing ratios turns Auto into Typed."""
    settings = study.settings.idf
    if settings.ratios == "auto" and settings.typed_ratios:
        return "typed"
    return settings.ratios


def fits_subdaily_maxima(study: Study, station: str) -> bool:
    """Whether a station's sub-daily data are to be fitted directly. Another way, or another donor, rules that out."""
    donor = chosen_donor(study, station)
    return _chosen_way(study) in ("auto", "record") and (donor is None or donor.station == station)


def short_durations(study: Study, station: str) -> ShortDurations:
    """How a station's daily rain reaches shorter durations. The station need not have a record.

    Auto takes the first of these that the data within 50 km allow: measured ratios, a trained disaggregation,
    estimated ratios. A way that the user names may borrow from any distance, and is refused if no data allow it.
    """
    way = _chosen_way(study)
    anywhere = way != "auto"
    if way == "typed":
        return _typed_ratios(study)

    reasons: list[Note] = []
    if way in ("auto", "record"):
        for donor in donors_of(study, station, anywhere=anywhere):
            try:
                scaling = _donor_scaling(study, donor.station)
            except InputError as error:
                wording = "The sub-daily data give no ratios: {reason}"
                reasons.append(Note("donor_gives_no_ratios", wording, reason=str(error)))
                continue
            return ByRatios(scaling, merge(reasons, donor.borrowing_notes(station, "ratios")))

    if way in ("auto", "disaggregation"):
        training, training_reasons = nearest_training(study, station, anywhere=anywhere)
        reasons += training_reasons
        if training is not None:
            return ByDisaggregation(training, _trained_method(study), notes=tuple(reasons))

    if way in ("auto", "estimate"):
        return _estimate(study, station, tuple(reasons))
    if way == "cascade":
        return ByCascade()
    raise InputError(reasons[0] if reasons else "This needs a sub-daily rain record, and none is loaded.")


def _estimate(study: Study, station: str, notes: Notes) -> ByEstimate:
    """The gauge's daily record describes its storms for its runs too, and for its table of 24-hour maxima."""
    position = study.inputs.stations.get(station)
    record = study.inputs.records.get(station, {}).get("precip")
    return ByEstimate(
        latitude=position.lat if position else None,
        longitude=position.lon if position else None,
        described_by=record if record is not None and step_of(record) == DAY else None,
        notes=notes,
    )


def _typed_ratios(study: Study) -> ByRatios:
    typed = study.settings.idf.typed_ratios
    if not typed:
        raise InputError("Type the ratios under Settings, as in 1h=0.4, 6h=0.58, 12h=0.77.")
    return ByRatios(typed_scaling(parse_ratios(typed.split(","))))


def _trained_method(study: Study) -> str:
    """The Disaggregate page's method, if it is one that learns from a sub-daily record."""
    method = study.settings.subdaily.method
    return method if method in TRAINED else AUTO
