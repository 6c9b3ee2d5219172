"""Which gauges give a river its weather, and how large its catchment is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note, Notes, listing
from engine.core.series import step_of, years_of
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.study.cache.stage import Study, stage
from engine.study.inputs.assembly import Inputs
from engine.workflows.basin import outline_area_km2
from engine.workflows.rivers.forcing import temperatures_among
from engine.workflows.rivers.river import check_daily, needs_area

CATCHMENT_USES = ("rivers", "drought")
"""What a stage names in its `uses` to call `catchment_of`. The settings of drought hold a latitude."""

_PROPOSED_GAUGES = 3
_FARTHEST_PROPOSED_KM = 150
_FAR_KM = 50
_FEWEST_SHARED_YEARS = 3
_COLUMNS_FOR_EVAPORATION = "That is a column headed tmean, or both tmax and tmin, or pet."


@dataclass(frozen=True)
class Catchment:
    """All that a river's model depends on, apart from the records and the seed. Stages are keyed on it.

    Without `temperature_gauges`, the evaporation is that of the river's file, or else of a rain gauge's.
    """

    river: str
    rain_gauges: tuple[str, ...]
    temperature_gauges: tuple[str, ...]
    latitude: float | None
    area_km2: float | None
    heights_m: tuple[float, ...]
    calibration: Years | None


def daily_variables(inputs: Inputs, station: str) -> list[str]:
    """The variables of which a station has a daily record."""
    return [variable for variable, record in inputs.records[station].items() if step_of(record) == DAY]


def rain_gauges_among(inputs: Inputs) -> list[str]:
    """The stations that can give a catchment its rain."""
    return [station for station in inputs.records if "precip" in daily_variables(inputs, station)]


def temperature_gauges_among(inputs: Inputs) -> list[str]:
    """The stations that can give a catchment its temperature."""
    return [station for station in inputs.records if temperatures_among(daily_variables(inputs, station))]


def evaporation_station(inputs: Inputs, river: str, rain_gauges: Sequence[str]) -> str | None:
    """The first of the river and its rain gauges whose file gives a potential evaporation."""
    return next((station for station in (river, *rain_gauges) if station in inputs.evaporation), None)


def distance_km(inputs: Inputs, river: str, gauge: str) -> float | None:
    """None if either has no position."""
    if river not in inputs.stations or gauge not in inputs.stations:
        return None
    return inputs.stations[river].distance_km(inputs.stations[gauge])


def proposed_rain_gauges(inputs: Inputs, river: str) -> tuple[str, ...]:
    """The river's own column; or the mean of the basin, if it is the only river; or the three nearest gauges."""
    return _proposed(inputs, river, rain_gauges_among(inputs), lambda _: "precip")


def proposed_temperature_gauges(inputs: Inputs, river: str) -> tuple[str, ...]:
    """Likewise, of those that record the same temperatures as the nearest."""

    def temperatures(station: str) -> tuple[str, ...]:
        return temperatures_among(daily_variables(inputs, station))

    gauges = _proposed(inputs, river, temperature_gauges_among(inputs), lambda station: temperatures(station)[0])
    return tuple(gauge for gauge in gauges if temperatures(gauge) == temperatures(gauges[0]))


def _proposed(inputs: Inputs, river: str, candidates: list[str], variable_of: Callable[[str], str]) -> tuple[str, ...]:
    if river in candidates:
        return (river,)
    if inputs.basin and inputs.basin.mean_name in candidates and inputs.rivers == [river]:
        return (inputs.basin.mean_name,)
    flow_years = years_of(inputs.record(river, "flow"))
    distances_km = {}
    for gauge in candidates:
        shared = flow_years.overlap(years_of(inputs.record(gauge, variable_of(gauge))))
        if gauge not in inputs.points and shared and shared.length >= _FEWEST_SHARED_YEARS:
            distances_km[gauge] = distance_km(inputs, river, gauge)
    if list(distances_km.values()) == [None]:  # there is nothing else that the user can have meant
        return tuple(distances_km)
    near = {gauge: km for gauge, km in distances_km.items() if km is not None and km <= _FARTHEST_PROPOSED_KM}
    return tuple(sorted(near, key=near.__getitem__)[:_PROPOSED_GAUGES])


def proposed_area_km2(inputs: Inputs, river: str, rain_gauges: Sequence[str]) -> float | None:
    """The station table's; or else the outline's, if it is the only river or takes its rain from that basin."""
    position = inputs.stations.get(river)
    if position and position.area_km2:
        return position.area_km2
    if inputs.basin and (inputs.rivers == [river] or inputs.basin.mean_name in rain_gauges):
        return outline_area_km2(inputs.basin)
    return None


@stage(uses=CATCHMENT_USES)
def catchment_of(study: Study, river: str) -> Catchment:
    """What the settings say, and the proposals for the rest. Whatever is lacking is refused by name."""
    inputs = study.inputs
    flow = inputs.record(river, "flow")
    check_daily(flow)
    settings = study.settings.rivers.of(river)
    _check_chosen(settings.rain_gauges, rain_gauges_among(inputs), river, "rain")
    _check_chosen(settings.temperature_gauges, temperature_gauges_among(inputs), river, "temperature")

    rain_gauges = settings.rain_gauges or proposed_rain_gauges(inputs, river)
    if not rain_gauges:
        raise InputError(_no_weather(river, "rain", rain_gauges_among(inputs)))
    temperature_gauges = settings.temperature_gauges or proposed_temperature_gauges(inputs, river)
    if not temperature_gauges and not evaporation_station(inputs, river, rain_gauges):
        candidates = temperature_gauges_among(inputs)
        reason = _no_weather(river, "temperature or potential evaporation", candidates)
        raise InputError(reason if candidates else f"{reason} {_COLUMNS_FOR_EVAPORATION}")

    area_km2 = None
    if needs_area(flow):
        area_km2 = settings.area_km2 or proposed_area_km2(inputs, river, rain_gauges)
        if area_km2 is None:
            raise NeedsOption(f"{river}'s flow is in m³/s, so its model needs the catchment's area in km².", "area")
    latitude = None
    if temperature_gauges:
        positions = [inputs.stations[station] for station in (river, *temperature_gauges) if station in inputs.stations]
        latitude = positions[0].lat if positions else study.settings.drought.latitude
        if latitude is None:
            raise NeedsOption(f"{river}'s model needs the latitude, for the evaporation.", "latitude")
    return Catchment(
        river=river,
        rain_gauges=rain_gauges,
        temperature_gauges=temperature_gauges,
        latitude=latitude,
        area_km2=area_km2,
        heights_m=settings.heights_m if temperature_gauges else (),
        calibration=settings.calibration,
    )


def has_catchment(study: Study, river: str) -> bool:
    """Whether all that a river's model needs is known."""
    try:
        catchment_of(study, river)
    except InputError:
        return False
    return True


def _check_chosen(chosen: Sequence[str], available: list[str], river: str, what: str) -> None:
    lacking = [gauge for gauge in chosen if gauge not in available]
    if lacking:
        others = f"It is recorded at: {listing(available)}." if available else "No gauge has."
        raise InputError(f"{listing(lacking)}, chosen for {river}, has no daily {what}. {others}")


def _no_weather(river: str, what: str, candidates: list[str]) -> str:
    if not candidates:
        return f"{river}'s model needs daily {what}, in the river's own file or from a gauge."
    return (
        f"{river}'s model needs daily {what}, and no gauge is known to lie within {_FARTHEST_PROPOSED_KM} km and to "
        "share its years. Give the positions, or choose the gauges."
    )


def catchment_notes(inputs: Inputs, catchment: Catchment) -> Notes:
    """Where the weather comes from, unless that is the river's own file, and where the area does."""
    river = catchment.river
    notes: list[Note] = []
    distances_km = [distance_km(inputs, river, gauge) for gauge in catchment.rain_gauges if gauge not in inputs.points]
    nearest_km = min((km for km in distances_km if km is not None), default=0)
    if nearest_km > _FAR_KM:
        wording = "{river}: the nearest rain gauge is {km:.0f} km away, and may miss the catchment's weather."
        notes.append(Caution("river_gauges_far", wording, river=river, km=nearest_km))
    for what, gauges in (("rain", catchment.rain_gauges), ("temperature", catchment.temperature_gauges)):
        if gauges and gauges != (river,):
            source = f"that of {gauges[0]}" if len(gauges) == 1 else f"the mean of {listing(gauges)}"
            wording = "{river}: the catchment's {what} is {source}."
            notes.append(Note("river_weather_from", wording, river=river, what=what, source=source))
    if inputs.basin and catchment.area_km2 == outline_area_km2(inputs.basin):
        wording = "{river}: the catchment's area is that within the outline of {basin}, {area:,.0f} km²."
        notes.append(
            Note("river_area_of_outline", wording, river=river, basin=inputs.basin.name, area=catchment.area_km2)
        )
    return tuple(notes)
