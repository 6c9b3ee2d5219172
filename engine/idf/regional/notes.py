"""What a reader must know of a region: who is in it, what was kept out, and how far its tests let it be trusted."""

from collections.abc import Sequence

import numpy as np

from engine.core.notes import Caution, Note, Notes, count, listing
from engine.core.time.steps import duration_label
from engine.idf.regional.growth import Growth
from engine.idf.regional.homogeneity import (
    ACCEPTABLE_Z,
    DEFINITELY_HETEROGENEOUS,
    GEV,
    RegionTests,
    critical_discordancy,
    discordancy,
)
from engine.idf.regional.region import Region
from engine.idf.regional.screening import Suspect

_MOST_SUSPECTS_LISTED = 6
_FAR_NEIGHBOUR_KM = 100
_FEWEST_GAUGES_AT_A_DURATION = 3


def description(region: Region, column: int) -> str:
    """The region's size at one of its durations, as in `12 gauges within 38 km, 410 station-years at 24 h`."""
    rows = region.rows_at(column)
    furthest_km = region.distances_km[rows].max()
    reach = "" if np.isnan(furthest_km) else f" within {np.ceil(furthest_km):.0f} km"
    station_years = count(int(region.station_years[column]), "station-year")
    return f"{count(len(rows), 'gauge')}{reach}, {station_years} at {duration_label(region.durations[column])}"


def suspect_notes(suspects: Sequence[Suspect]) -> Notes:
    """The caution that names impossible years. Those that only spoil the shortest durations come last."""
    if not suspects:
        return ()
    suspects = sorted(suspects, key=lambda suspect: suspect.fault == "evenly spread")
    caution = Caution(
        "regional_impossible_values",
        "Left out, as maxima that cannot be rain: {suspects}. Check them against the gauges' records.",
        suspects=listing(suspects, _MOST_SUSPECTS_LISTED),
    )
    return (caution,)


def region_notes(growth: Growth, tests: RegionTests, column: int) -> Notes:
    """All that is said of a region whose growth curve is used. `tests` are those of the duration `column`."""
    region = growth.region
    size = Note(
        "regional_region",
        "{station}: the region has {region}. As gauges share storms, these are worth about {years:.0f} independent "
        "years. It is {verdict} (H = {h:.1f}).",
        station=region.site,
        region=description(region, column),
        years=float(growth.errors.independent_years[column]),
        verdict=tests.verdict,
        h=tests.heterogeneity[0],
    )
    return (
        size,
        *suspect_notes(region.suspects),
        *_heterogeneity_notes(growth, tests),
        *_discordancy_notes(region, column),
        *_family_notes(growth, tests, column),
        *_reach_notes(region),
    )


def _heterogeneity_notes(growth: Growth, tests: RegionTests) -> Notes:
    if np.nan_to_num(tests.heterogeneity[0]) < DEFINITELY_HETEROGENEOUS:
        return ()
    caution = Caution(
        "regional_heterogeneous",
        "{station}: the pooled gauges differ by more than chance (H = {h:.1f}). The limits are wider for it{remedy}.",
        station=growth.region.site,
        h=tests.heterogeneity[0],
        remedy=", and the gauge's own L-CV counts for more" if growth.region.is_gauged else "",
    )
    return (caution,)


def _discordancy_notes(region: Region, column: int) -> Notes:
    """Hosking and Wallis keep a discordant gauge unless its data are wrong or its site is physically different."""
    rows = region.rows_at(column)
    values = discordancy(region.ratios_at(column))
    is_discordant = values > critical_discordancy(len(rows))
    if not is_discordant.any():
        return ()
    gauges = [
        f"{region.names[row]} (D = {d:.1f})" for row, d in zip(rows[is_discordant], values[is_discordant], strict=True)
    ]
    is_site_itself = region.is_gauged and bool(is_discordant[0])
    kind = Caution if is_site_itself else Note
    note = kind(
        "regional_discordant",
        "{station}: discordant in the region, and kept in it: {gauges}. One great storm can do that, and belongs in "
        "the pool. Look for a faulty value or an unusual site.",
        station=region.site,
        gauges=listing(gauges),
    )
    return (note,)


def _family_notes(growth: Growth, tests: RegionTests, column: int) -> Notes:
    """Z is judged as if the region had only its independent years, since its simulation takes all as independent."""
    if growth.gumbel:
        note = Note(
            "regional_gumbel",
            "{station}: the growth curve is Gumbel, as chosen, whose L-skewness is 0.17. The region's is {t3:.2f}.",
            station=growth.region.site,
            t3=float(growth.l_skewness[column]),
        )
        return (note,)
    z_gev = tests.z_by_family[GEV]
    if np.isnan(z_gev) or abs(z_gev) <= ACCEPTABLE_Z:
        return ()
    independent_share = growth.errors.independent_years[column] / growth.region.station_years[column]
    best = min(tests.z_by_family, key=lambda family: abs(tests.z_by_family[family]))
    kind = Caution if abs(z_gev) * np.sqrt(independent_share) > ACCEPTABLE_Z else Note
    note = kind(
        "regional_gev_misfit",
        "{station}: the region's tail is {tail} than the GEV's (Z = {z:.1f}), so depths beyond 100 years may be too "
        "{error}. The nearest family is {best} (Z = {best_z:.1f}).",
        station=growth.region.site,
        tail="heavier" if z_gev < 0 else "lighter",
        error="low" if z_gev < 0 else "high",
        z=z_gev,
        best=best,
        best_z=tests.z_by_family[best],
    )
    return (note,)


def _reach_notes(region: Region) -> Notes:
    notes: list[Note] = []
    nearest_km = region.distances_km[int(region.is_gauged)]
    if region.is_gauged and nearest_km > _FAR_NEIGHBOUR_KM:
        wording = "{station}: the nearest pooled gauge is {km:.0f} km away. Check that it has the same kind of storms."
        notes.append(Caution("regional_far_neighbours", wording, station=region.site, km=float(nearest_km)))
    gauge_counts = np.count_nonzero(region.ratios.size, axis=0)
    thin = np.array(region.durations)[gauge_counts < _FEWEST_GAUGES_AT_A_DURATION]
    if len(thin):
        note = Note(
            "regional_thin_durations",
            "{station}: under {fewest} gauges have {durations}, so pooling adds less there.",
            station=region.site,
            fewest=_FEWEST_GAUGES_AT_A_DURATION,
            durations=listing([duration_label(duration) for duration in thin.tolist()]),
        )
        notes.append(note)
    return tuple(notes)
