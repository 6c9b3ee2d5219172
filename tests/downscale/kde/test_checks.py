import numpy as np
import pytest

from benchmarks.validation.kde_worlds import WORLDS, record_of
from engine.downscale.kde import checks
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.workflows.monthly_generator import check_persistence, strength_curves
from tests.downscale.kde.records import east_record


def test_the_default_with_no_change_passes_the_published_checks():
    record = east_record()
    values, _ = fit_generator(record, {}, KdeOptions()).values(100, 30, seed=1)

    p_values = checks.tests_table(record, values)[["p_of_t_test", "p_of_f_test"]]
    assert p_values.min(axis=None) > 0.3
    correlations = checks.correlations_table(record, values)
    np.testing.assert_allclose(correlations["generated"], correlations["observed"], atol=0.08)


@pytest.mark.parametrize(
    ("rain_change", "periods"),
    [((-5,), ["Year"]), ((-5, 0, 5, 10), ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"])],
)
def test_the_published_strength_lies_at_the_least_squared_error(rain_change, periods):
    changes = {"precip": rain_change, "tmean": (1.4,)}
    curves = strength_curves(east_record(), changes, KdeOptions(method="paper")).frame

    assert curves.query("variable == 'precip'")["period"].unique().tolist() == periods
    for _, curve in curves.groupby(["variable", "period"]):
        (fitted,) = curve[curve["fitted"]].itertuples()
        assert fitted.resampled == pytest.approx(fitted.target)
        assert (np.diff(curve["resampled"]) > -1e-9).all()
        assert np.interp(1, curve["strength"], curve["resampled"]) == pytest.approx(fitted.normal)
        assert curve["strength"].min() < fitted.strength < curve["strength"].max()


def test_the_balanced_curves_pass_through_the_table_of_normals():
    model = fit_generator(east_record(), {"precip": (-30,)}, KdeOptions())
    normals = checks.normals_table(model, model.values(2, 2, seed=1)[0]).query("month != 'Year'")

    fitted = strength_curves(east_record(), {"precip": (-30,)}, KdeOptions()).frame.query("fitted")

    assert fitted["period"].tolist() == normals["month"].tolist()
    columns = ["strength", "normal", "target", "resampled"]
    np.testing.assert_allclose(fitted[columns], normals[columns])


def test_the_persistence_check_tells_the_methods_apart():
    record = record_of(WORLDS["Persistent"].weather(60, seed=2))

    balanced = check_persistence(record, KdeOptions(), seed=1).frame
    published = check_persistence(record, KdeOptions(method="paper"), seed=1).frame

    assert balanced["observed_sd"].between(balanced["lower"], balanced["upper"]).all()
    assert (balanced.query("window_months >= 12").eval("generated_sd / independent_sd") > 1.15).all()
    np.testing.assert_allclose(published["generated_sd"], published["independent_sd"], rtol=0.08)
