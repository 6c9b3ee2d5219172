"""IDF curves from a region: depth(d, T) = index depth(d) times growth factor(d, T)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Note, count, listing, merge
from engine.core.randomness import generator
from engine.core.stations import Station
from engine.core.time.steps import DAY, duration_label
from engine.idf.curves import FIXED_PERIODS, Curves, FittedSample, checked_periods, return_depths_mm
from engine.idf.diagnostics import misfit_notes, outlier_notes
from engine.idf.duration_models import fit_sherman
from engine.idf.limits import RESAMPLES
from engine.idf.method import Method
from engine.idf.models import durations_in_hours, reference_index, scaling_law
from engine.idf.regional.growth import Growth, draw_growth, fit_growth
from engine.idf.regional.homogeneity import RegionTests, region_tests
from engine.idf.regional.index_depth import FEWEST_GAUGES, Kriging, krigings_at
from engine.idf.regional.network import FURTHEST_KM, Network
from engine.idf.regional.notes import description, region_notes
from engine.idf.regional.region import FEWEST_SITE_YEARS, Region, gauge_region, point_region, without_suspects
from engine.stats.gev import Gev
from engine.stats.lmoments import l_moment_ratios

FEWEST_NEIGHBOURS = 2
FURTHEST_POINT_KM = 100
"""A point further than this from every gauge gets no curves."""
_FAR_POINT_KM = 30

OWN_UP_TO_Y = 5.0
POOLED_FROM_Y = 20.0


def poolable_record(maxima: Maxima, network: Network) -> Maxima:
    """A gauge's maxima without its impossible years, and without the durations that have under five years."""
    if len(maxima.depths) > 1:
        raise InputError(f"{maxima.station}: only measured maxima can be pooled, and these have several members.")
    record = without_suspects(maxima, network)
    ratios = l_moment_ratios(record.depths[0].T)
    is_usable = (ratios.size >= FEWEST_SITE_YEARS) & (ratios.l_cv > 0)
    if not is_usable.any():
        raise InputError(f"{maxima.station}: pooling needs {FEWEST_SITE_YEARS} years of maxima that are not all alike.")
    if is_usable.all():
        return record
    durations = np.array(record.durations)
    caution = Caution(
        "regional_short_durations_left_out",
        "{station}: left out, with under {years} years or no spread: {durations}.",
        station=record.station,
        years=FEWEST_SITE_YEARS,
        durations=listing([duration_label(duration) for duration in durations[~is_usable].tolist()]),
    )
    return replace(
        record,
        durations=tuple(durations[is_usable].tolist()),
        depths=record.depths[..., is_usable],
        notes=(*record.notes, caution),
    )


def checked_region(network: Network, record: Maxima) -> Region:
    """The region of a `poolable_record`. It is refused with under two neighbours."""
    if network.has_positions and record.station not in network.positions:
        raise InputError(f"{record.station} has no position, so its neighbours are not known. Add it to the stations.")
    region = gauge_region(network, record)
    if region.neighbour_count < FEWEST_NEIGHBOURS:
        reach = f" within {FURTHEST_KM} km" if network.has_positions else ""
        raise InputError(
            f"Pooling needs {FEWEST_NEIGHBOURS} other gauges{reach}, with ten years at the same durations and a like "
            f"climate. {record.station} has {region.neighbour_count}."
        )
    return region


def tests_at(region: Region, column: int, seed: int) -> RegionTests:
    """H and Z at one of the region's durations."""
    return region_tests(region.ratios_at(column), generator(seed, "region", region.site, region.durations[column]))


def gauge_index_mm(record: Maxima, method: Method) -> Array:
    """A gauge's mean maxima (duration,), smoothed across durations as its own fit would smooth them."""
    means_mm = mean_present(record.depths[0], axis=0)
    if len(means_mm) == 1 or method.model in ("independent", "scaling"):
        return means_mm
    if method.model == "power_law":
        return scaling_law(record).smoothed(durations_in_hours(record), means_mm)
    return fit_sherman(durations_in_hours(record), means_mm).depth_mm


def pooled_curves(record: Maxima, growth: Growth, method: Method, return_periods: Sequence[float], seed: int) -> Curves:
    """A gauge's curves at all return periods: its own mean maxima times its growth curves."""
    index_mm = gauge_index_mm(record, method)
    draws = draw_growth(growth, RESAMPLES, generator(seed, "pooled", record.station))
    plausible = _times(draws.growth, index_mm * draws.mean_factor)
    curves = _curves(growth, index_mm, plausible, method, return_periods, seed)
    fit = _times(growth.fit, index_mm)
    as_one_member = Gev(*(parameter[None] for parameter in fit))
    return replace(
        curves,
        about={
            **record.about,
            **curves.about,
            "years of maxima": f"{len(record.years)} in {record.years[0]}-{record.years[-1]}",
        },
        notes=merge(record.notes, curves.notes, misfit_notes(record, as_one_member), outlier_notes(record, fit)),
        maxima=record,
        sample=FittedSample(
            maxima_mm=record.samples()[reference_index(record)], one_record=True, estimator="lmom", gumbel=growth.gumbel
        ),
    )


def joined_curves(at_site: Curves, pooled: Curves) -> Curves:
    """The gauge's own curves up to 5 years, and the pooled ones from 20 years.

    Between them the pooled curve's weight rises in step with ln T. No depth is above the pooled one of 20 years, so
    the curves never fall. The members of the two are paired by rank, so that the limits too pass from one to the other.
    """
    periods = np.array(at_site.return_periods)
    weight = np.interp(np.log(periods), np.log([OWN_UP_TO_Y, POOLED_FROM_Y]), [0, 1])
    first_pooled = at_site.return_periods.index(POOLED_FROM_Y)

    def joined(own_mm: Array, pooled_mm: Array) -> Array:
        depth_mm = own_mm + weight * (pooled_mm - own_mm)
        depth_mm[..., :first_pooled] = np.minimum(depth_mm[..., :first_pooled], pooled_mm[..., [first_pooled]])
        return np.asarray(np.maximum.accumulate(depth_mm, axis=-1))

    def order_of(members: Array) -> Array:
        return np.argsort(np.log(members[..., first_pooled - 1]).mean(axis=1))

    paired_members = np.empty_like(at_site.members)
    paired_members[order_of(at_site.members)] = pooled.members[order_of(pooled.members)]
    about = {key: value for key, value in pooled.about.items() if not key.startswith("GEV at")}
    about["IDF method"] = f"{at_site.about['IDF method']}; pooled with the region from {POOLED_FROM_Y:g} years"
    return replace(
        at_site,
        depth=joined(at_site.depth, pooled.depth),
        members=joined(at_site.members, paired_members),
        years=pooled.years,
        about=about,
        notes=pooled.notes,
        fit=None,
    )


def ungauged_region(network: Network, point: Station) -> tuple[Region, list[Kriging]]:
    """An ungauged point's region, and the kriging of its index depth at each of the region's durations."""
    if not network.has_positions:
        raise InputError("Curves at an ungauged point need the gauges' positions. Add a station table.")
    krigings = krigings_at(network, point)
    krigings = {minutes: kriging for minutes, kriging in krigings.items() if kriging.nearest_km <= FURTHEST_POINT_KM}
    if krigings:
        index_mm = np.array([kriging.index_mm for kriging in krigings.values()])
        region = point_region(network, point, tuple(krigings), index_mm)
        gauge_counts = np.count_nonzero(region.ratios.size, axis=0)
        krigings = {
            minutes: krigings[minutes]
            for minutes in np.compress(gauge_counts >= FEWEST_GAUGES, list(krigings)).tolist()
        }
    if not krigings:
        raise InputError(
            f"{point.name} is too far from the gauges. It needs one within {FURTHEST_POINT_KM} km and "
            f"{FEWEST_GAUGES} of a like climate within {FURTHEST_KM} km, each with ten years."
        )
    if tuple(krigings) != region.durations:
        region = point_region(network, point, tuple(krigings), index_mm[gauge_counts >= FEWEST_GAUGES])
    return region, list(krigings.values())


def ungauged_curves(
    network: Network, point: Station, method: Method, return_periods: Sequence[float], seed: int
) -> Curves:
    """The curves of a point with no gauge. Their limits include the error of the interpolated index depth."""
    region, krigings = ungauged_region(network, point)
    growth = fit_growth(region, method)
    rng = generator(seed, "ungauged", point.id)
    index_mm = np.array([kriging.index_mm for kriging in krigings])
    probabilities = rng.random(RESAMPLES)
    index_sds = np.column_stack([kriging.error_sds(probabilities) for kriging in krigings])
    plausible_index_mm = index_mm * np.exp(index_sds * rng.standard_normal((RESAMPLES, 1)))
    plausible = _times(draw_growth(growth, RESAMPLES, rng).growth, plausible_index_mm)
    curves = _curves(growth, index_mm, plausible, method, return_periods, seed)

    nearest_km = max(kriging.nearest_km for kriging in krigings)
    kind = Caution if nearest_km > _FAR_POINT_KM else Note
    note = kind(
        "regional_ungauged_point",
        "{station} has no gauge. Its mean maxima are interpolated from {gauges}, and every duration has one within "
        "{km:.0f} km. Altitude is not used: a ridge or valley unlike theirs can lie outside the limits.",
        station=point.id,
        gauges=count(len({row for kriging in krigings for row in kriging.rows}), "gauge"),
        km=float(np.ceil(nearest_km)),
    )
    limits = f"{curves.about['limits']}; and for the interpolation of the mean"
    about = {**curves.about, "years of maxima": "none at the point", "limits": limits}
    return replace(curves, about=about, notes=merge([note], curves.notes))


def _times(growth: Gev, index_mm: Array) -> Gev:
    return Gev(growth.location * index_mm, growth.scale * index_mm, growth.shape)


def _curves(
    growth: Growth, index_mm: Array, plausible: Gev, method: Method, return_periods: Sequence[float], seed: int
) -> Curves:
    """`years` of the result is the number of independent ones, at the duration that has fewest."""
    region = growth.region
    periods = checked_periods([*return_periods, *FIXED_PERIODS])
    fit = _times(growth.fit, index_mm)
    tests = tests_at(region, region.main_column, seed)
    by_l_moments = Method(distribution=method.distribution, estimator="lmom", model=method.model or "joint")
    reference = region.durations.index(DAY) if DAY in region.durations else -1
    location, scale, shape = (parameter[reference] for parameter in fit)
    about = {
        "IDF method": f"Index depth times a regional growth curve; {by_l_moments.description(len(region.durations))}",
        "units": "mm and mm/h",
        "seed": str(seed),
        "limits": "90% limits for the records' lengths, the storms that gauges share and the differences between them",
        f"region, {region.site}": f"{description(region, region.main_column)}; H = {tests.heterogeneity[0]:.1f}",
        f"GEV at {duration_label(region.durations[reference])}, {region.site}": (
            f"e={location:.4g} mm, a={scale:.4g} mm, k={shape:.3f}"
        ),
    }
    notes = region_notes(growth, tests, region.main_column)
    if method.estimator not in (None, "lmom"):
        notes += (Note("regional_by_l_moments", "Pooled curves are fitted by L-moments, whatever the estimator."),)
    return Curves(
        station=region.site,
        durations=region.durations,
        return_periods=periods,
        depth=return_depths_mm(fit, periods),
        members=return_depths_mm(plausible, periods),
        years=max(round(float(growth.errors.independent_years.min())), int(region.ratios.size.max(axis=0).min())),
        about=about,
        notes=notes,
        may_cross=method.model == "independent",
        fit=fit,
    )
