"""The stages that rank distributions."""

import xarray as xr

from engine.study.cache.stage import Study, stage
from engine.study.inputs.runs import OBSERVED
from engine.study.simulated import SIMULATED_USES, ensemble_in_period
from engine.workflows.fitting import Ranking, rank_sample
from engine.workflows.fitting_samples import Sample, record_sample


@stage(uses=("fit", "seed"))
def sample_ranking(study: Study, sample: Sample) -> Ranking:
    """The ranking for any sample, such as a pasted list. The cache knows a sample by its content."""
    settings = study.settings.fit
    return rank_sample(sample, settings.distributions, settings.estimator, study.settings.seed)


@stage(uses=("fit", "year_start", *SIMULATED_USES, sample_ranking))
def ranking(study: Study, station: str, variable: str, source: str = OBSERVED) -> Ranking:
    """The ranking for a gauge's record, or for the first member of a run or of an imported ensemble."""
    settings = study.settings.fit
    sample = record_sample(
        _series_of(study, station, variable, source),
        settings.of,
        months=settings.months,
        year=settings.year,
        year_start=study.settings.year_start,
    )
    return sample_ranking(study, sample)


def _series_of(study: Study, station: str, variable: str, source: str) -> xr.DataArray:
    if source in study.inputs.ensembles:
        return study.inputs.ensembles[source].isel(member=[0])
    if source == OBSERVED:
        return study.inputs.record(station, variable)
    return ensemble_in_period(study, station, variable, study.inputs.runs[source]).isel(member=[0])
