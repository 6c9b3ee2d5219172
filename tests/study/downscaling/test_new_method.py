"""A new downscaler needs its module and its line in the registry, and nothing else."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from engine.core.settings import Settings
from engine.downscale.interface import Method
from engine.downscale.registry import METHODS
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates
from engine.study.chain import station_results
from engine.study.downscaling.network import network_ensembles
from engine.study.downscaling.validation import between_stations, method_scores
from tests.study.downscaling.studies import small_study


class ShuffleOptions(Settings):
    factor: float = 1.0


@dataclass(frozen=True, eq=False)
class Shuffle(FittedModel):
    """Draws each day from the observed days (day, station)."""

    days: np.ndarray

    def predictors(self, station):
        return ("p5_z",)

    def tables(self):
        return {"Days": self.table(pd.DataFrame({"days": [len(self.days)]}))}

    def simulate(self, candidates, members, seed, run="", stream=None):
        values = np.random.default_rng(seed).choice(self.days, (members, len(candidate_dates(candidates).year)))
        return self.fitted.ensemble(values, candidates, seed, run)


def fit(observed, candidates, options):
    return Shuffle(FitSummary.of(observed, "Shuffle", options, []), options.factor * observed.dropna("time").values)


@pytest.mark.parametrize("joint", [False, True])
def test_every_stage_takes_a_newly_registered_method(monkeypatch, joint):
    monkeypatch.setitem(METHODS, "shuffle", Method("Shuffle", ShuffleOptions, fit, joint=joint, linked=joint))
    study = small_study(method="shuffle", options={"factor": 1.5})

    assert station_results(study, "site").tables["comparison"].about["method"] == "Shuffle"
    (scores,) = method_scores(study, "site", "precip", "shuffle").frame.to_dict("records")
    assert scores["method"] == "Shuffle"
    assert scores["mean_error_pct"] == pytest.approx(50, abs=25)  # the means of 6 and 14 years differ by about 7%
    assert len(between_stations(study, "site", "precip").frame) == 1
    assert network_ensembles(study, ["precip"], "RCP8.5")[0].sizes["station"] == 2
