"""The monthly generator's persistence on the Iranian records, as docs/validation.md tabulates it."""

import numpy as np
import pytest

from benchmarks.validation import kde

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


@pytest.mark.parametrize("number", kde.PERSISTENCE_STATIONS.values(), ids=kde.PERSISTENCE_STATIONS)
@pytest.mark.parametrize("alike", [False, True])
def test_totals_of_rain_vary_as_the_detrended_records_do(number, alike):
    station = kde.network()[number]
    observed = station.observed()["precip"]
    for seed in range(1, 6):
        ratios = kde.sd_ratios(observed, station.generated(seed)["precip"], alike=alike)
        np.testing.assert_allclose(ratios, 1, atol=0.15)


def test_over_the_network_every_quantity_is_nearer_its_record_than_with_independent_months():
    persistent = kde.network_ratios(kde.network())
    independent = kde.network_ratios(kde.network(), persistent=False)
    for quantity, ratios in persistent.items():
        assert len(ratios) == 77
        np.testing.assert_allclose(np.median(ratios, axis=0), 1, atol=0.1)
        assert (np.abs(np.log(ratios)).mean(axis=0) < np.abs(np.log(independent[quantity])).mean(axis=0)).all()


def test_long_droughts_at_tabriz_are_about_as_common_as_in_its_detrended_record():
    shares = kde.long_drought_shares(kde.network()[kde.PERSISTENCE_STATIONS["Tabriz"]])
    against_the_record = {label: of_each_fit[0] for label, of_each_fit in shares.items()}

    assert against_the_record["Generated"] == pytest.approx(against_the_record["Detrended record"], abs=3)
    assert against_the_record["Generated"] > 1.5 * against_the_record["Independent months"]
