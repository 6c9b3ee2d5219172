"""The curves of a point with no gauge, and the map of them."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from engine.core.stations import point_at
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.idf.regional.network import Network
from engine.stats.gev import mean_and_l_scale
from engine.workflows.idf.regional import depth_map_table, point_curves
from engine.workflows.idf.regional_map import map_by_ratio, point_by_ratios
from tests.idf.regional.support import gauge, gauges, network


def at(records, lon, lat):
    return point_curves(network(records), point_at(lon, lat), Method(), [], 1)


def width(curves):
    lower, upper = curves.cut([1440], [2]).limits
    return np.log(upper / lower).item()


def test_the_index_depth_follows_a_gradient():
    records = [gauge(f"G{number:02}", years=100, mean_mm=40 * 1.2 ** (number % 4)) for number in range(12)]
    for column in (0.5, 2.5):
        mean_mm = mean_and_l_scale(at(records, 10 + 0.1 * column, 45.1).fit)[0].item()
        assert mean_mm == pytest.approx(40 * 1.2**column, rel=0.05)


def test_limits_widen_with_distance_and_among_unlike_gauges():
    rugged = [gauge(f"G{number:02}", mean_mm=40 + 25 * (number % 3 == 0)) for number in range(12)]
    near, far = at(gauges(), 10.15, 45.1), at(gauges(), 11.2, 45.1)
    assert width(far) > 1.5 * width(near)
    assert width(at(rugged, 10.15, 45.1)) > 2 * width(near)
    kinds = [isinstance(with_code(curves.notes, "regional_ungauged_point")[0], Caution) for curves in (near, far)]
    assert kinds == [False, True]


def test_a_point_is_refused_far_away_and_without_positions():
    with pytest.raises(InputError, match="too far from the gauges"):
        at(gauges(), 13, 45)
    with pytest.raises(InputError, match="need the gauges' positions"):
        point_curves(Network.of(gauges(), {}), point_at(10, 45), Method(), [], 1)


def test_the_map_is_the_points_curves_near_the_gauges():
    records = gauges(5, durations=(60, 1440))
    depths = depth_map_table(network(records), 60, 50, Method(), 1).frame
    assert depths["lon"].between(9.7, 10.6).all()
    for cell in depths.iloc[::120].itertuples():
        assert at(records, cell.lon, cell.lat).shown([50], [60]).depth.item() == pytest.approx(cell.depth_mm)


def test_a_daily_network_borrows_a_gauges_ratios():
    hourly = fit_curves(gauge("hourly", durations=(60, 1440)), Method(), [], 1)
    point = point_by_ratios(at(gauges(3), 10.1, 45), hourly)
    np.testing.assert_allclose(point.depth[0] / point.depth[1], 24**-0.3)
    daily_map = depth_map_table(network(gauges(3)), 1440, 10, Method(), 1)
    hourly_map = map_by_ratio(daily_map, hourly, 60)
    np.testing.assert_allclose(hourly_map.frame["depth_mm"] / daily_map.frame["depth_mm"], 24**-0.3)
    assert with_code(point.notes, "regional_borrowed_ratios") == with_code(hourly_map.notes, "regional_borrowed_ratios")
