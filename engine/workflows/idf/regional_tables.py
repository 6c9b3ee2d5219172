"""A site's region as tables. A site is a gauge's id, or an ungauged point."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.arrays import band_90
from engine.core.errors import InputError
from engine.core.notes import listing, merge
from engine.core.randomness import generator
from engine.core.stations import Station
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import RETURN_PERIODS, checked_periods, return_depths_mm
from engine.idf.limits import RESAMPLES
from engine.idf.method import Method
from engine.idf.regional.curves import checked_region, poolable_record, tests_at, ungauged_region
from engine.idf.regional.growth import Growth, draw_growth, fit_growth
from engine.idf.regional.homogeneity import ACCEPTABLE_Z, critical_discordancy, discordancy
from engine.idf.regional.network import Network
from engine.idf.regional.notes import description, region_notes, suspect_notes

_FEWEST_GAUGES_TO_TEST = 2
_DEFAULT_METHOD = Method()


def site_growth(network: Network, site: str | Station, method: Method = _DEFAULT_METHOD) -> Growth:
    """The region and the growth curves of a gauge of the network, or of a point."""
    if isinstance(site, Station):
        return fit_growth(ungauged_region(network, site)[0], method)
    if site not in network.names:
        raise InputError(f"{site} cannot be pooled: that needs five complete years of rain, or a table of maxima.")
    return fit_growth(checked_region(network, poolable_record(network.record(site), network)), method)


def shown_duration(network: Network, site: str, minutes: int) -> int:
    """The wanted duration if the site and a neighbour have it, and otherwise the one that most of the region has."""
    region = site_growth(network, site).region
    if minutes in region.durations and len(region.rows_at(region.durations.index(minutes))) >= _FEWEST_GAUGES_TO_TEST:
        return minutes
    return region.durations[region.main_column]


def region_table(network: Network, site: str | Station, minutes: int, seed: int) -> Table:
    """A row for each pooled gauge, and for each nearer one that was passed over. `status` says which, and why."""
    growth = site_growth(network, site)
    region = growth.region
    column = _column_of(growth, minutes)
    ratios = region.ratios_at(column)
    d_values = discordancy(ratios)
    is_discordant = d_values > critical_discordancy(len(d_values))
    pooled = pd.DataFrame({"gauge": np.array(region.names)[region.rows_at(column)], **ratios._asdict()})
    pooled["discordancy"] = d_values
    pooled["discordant"] = is_discordant
    pooled["used"] = True
    pooled["status"] = np.where(is_discordant, "pooled; discordant", "pooled")

    reasons = region.passed_over[column]
    rows = np.array([network.names.index(name) for name in reasons], int)
    other_ratios = network.ratios.at((rows, network.durations.index(minutes)))
    others = pd.DataFrame({"gauge": list(reasons), **other_ratios._asdict(), "discordant": False, "used": False})
    others["status"] = list(reasons.values())

    frame = pd.concat([pooled, others], ignore_index=True) if reasons else pooled
    frame = frame.rename(columns={"size": "years", "mean": "mean_mm"})
    place = site if isinstance(site, Station) else network.positions.get(site)
    distances_km = dict(zip(network.names, network.distances_km(place), strict=True))
    frame.insert(1, "distance_km", frame["gauge"].map(distances_km))
    frame = frame.sort_values("distance_km", kind="stable", ignore_index=True)
    return _table(frame, network, growth, minutes, seed)


def region_tests_table(network: Network, site: str | Station, minutes: int, seed: int) -> Table:
    """H1, H2 and H3, and Z for each family of distributions, with what each says."""
    growth = site_growth(network, site)
    column = _column_of(growth, minutes)
    if len(growth.region.rows_at(column)) < _FEWEST_GAUGES_TO_TEST:
        raise InputError(f"No neighbour of {growth.region.site} has maxima of {duration_label(minutes)} to test.")
    tests = tests_at(growth.region, column, seed)
    h1, h2, h3 = tests.heterogeneity
    rows = [
        ("H1", "L-CV", h1, tests.verdict),
        ("H2", "L-CV and L-skewness", h2, ""),
        ("H3", "L-skewness and L-kurtosis", h3, ""),
    ]
    for family, z in tests.z_by_family.items():
        rows.append(("Z", family, z, "fits" if abs(z) <= ACCEPTABLE_Z else "does not fit"))
    return _table(pd.DataFrame(rows, columns=["test", "of", "value", "verdict"]), network, growth, minutes, seed)


def growth_table(
    network: Network,
    site: str | Station,
    minutes: int,
    seed: int,
    return_periods: Sequence[float] = RETURN_PERIODS,
    method: Method = _DEFAULT_METHOD,
) -> Table:
    """The site's growth factors, which are depths over the mean annual maximum, with their 90% limits."""
    growth = site_growth(network, site, method)
    column = _column_of(growth, minutes)
    periods = checked_periods(return_periods)
    factors = return_depths_mm(growth.fit, periods)[column]
    draws = draw_growth(growth, RESAMPLES, generator(seed, "pooled", growth.region.site))
    lower, upper = band_90(return_depths_mm(draws.growth, periods)[:, column])
    frame = pd.DataFrame(
        {
            "return_period_y": periods,
            "growth_factor": factors,
            "lower": np.minimum(lower, factors),
            "upper": np.maximum(upper, factors),
        }
    )
    return _table(frame, network, growth, minutes, seed)


def suspect_table(network: Network) -> Table:
    """A row for each gauge's year that is kept out as impossible, with its most telling depth."""
    rows = [
        (suspect.station, suspect.year, suspect.duration / 60, suspect.depth_mm, suspect.median_mm, suspect.fault)
        for suspect in network.suspects
    ]
    frame = pd.DataFrame(rows, columns=["station", "year", "duration_h", "depth_mm", "median_mm", "fault"])
    about = {"gauges screened": str(len(network.names)), "units": "mm"}
    return Table(frame, about, merge(network.notes, suspect_notes(network.suspects)))


def _column_of(growth: Growth, minutes: int) -> int:
    region = growth.region
    if minutes not in region.durations:
        durations = listing([duration_label(duration) for duration in region.durations], most=20)
        raise InputError(f"The region of {region.site} has no maxima of {duration_label(minutes)}. It has {durations}.")
    return region.durations.index(minutes)


def _table(frame: pd.DataFrame, network: Network, growth: Growth, minutes: int, seed: int) -> Table:
    region = growth.region
    column = _column_of(growth, minutes)
    tested = column if len(region.rows_at(column)) >= _FEWEST_GAUGES_TO_TEST else region.main_column
    frame.insert(0, "station", region.site)
    frame.insert(1, "duration_h", minutes / 60)
    about = {
        "method": "Regional frequency analysis by L-moments (Hosking and Wallis 1997)",
        f"region, {region.site}": description(region, column),
        "seed": str(seed),
    }
    notes = merge(network.notes, region_notes(growth, tests_at(region, tested, seed), tested))
    return Table(frame, about, notes)
