"""The monthly generator on Iranian records and in synthetic worlds: its targets, and its persistence."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.validation import reference
from benchmarks.validation.kde_worlds import WORLDS, monthly_series, record_of
from benchmarks.validation.reference import Rows, group_label
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.series import members_of
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.record import MonthlyRecord
from engine.drought.definitions import spei
from engine.drought.index import standardise
from engine.drought.settings import IndexSettings
from engine.drought.standardiser import fit_standardiser
from engine.drought.summary import share_at_most
from engine.study.cache.stage import Study
from engine.study.generators.monthly import training_series

STATIONS = ("tehran_40754", "zanjan_40729", "yazd_40821")
CHANGES = {"-2%, +1.4 °C": {"precip": (-2.0,), "tmean": (1.4,)}, "-20%, +4 °C": {"precip": (-20.0,), "tmean": (4.0,)}}

PERSISTENCE_STATIONS = {"Tehran": 40754, "Zanjan": 40729, "Tabriz": 40706, "Anzali": 40718, "Yazd": 40821}
WINDOWS_MONTHS = (12, 36)
QUANTITIES = {"precip": "Rain", "balance": "Water balance", "tmin": "tmin", "tmean": "tmean", "tmax": "tmax"}
_COLUMNS = {"rrr": "precip", "tmin": "tmin", "t": "tmean", "tmax": "tmax"}
_SEEDS = range(1, 6)
_MEMBERS = 50
_WORLD_RECORDS = 40


def errors(station: str, change: str, method: str = "balanced", members: int = 1000) -> dict[str, float]:
    """From members of 30 years. Each figure but the first is the worst over the months and temperatures."""
    inputs = reference.inputs(f"iran_rbsn_monthly/{station}.csv")
    record = MonthlyRecord.of(training_series(Study(inputs), tuple(inputs.records)))
    model = fit_generator(record, CHANGES[change], KdeOptions().changed(method=method))
    values, notes = model.values(members, 30, 1)
    means = values.mean(axis=(0, 1))
    sds = values.std(axis=(0, 1))
    ratios = (sds / [sample.std(axis=0, ddof=1) for sample in record.samples])[:, 1:] - 1
    (temperatures,) = record.temperature_columns().values()
    return {
        "annual_rain_pct": 100 * (means[:, 0].sum() / model.targets[:, 0].sum() - 1),
        "annual_temperature": np.abs((means - model.targets)[:, 1:].mean(axis=0)).max(),
        "monthly_temperature": np.abs(means - model.targets)[:, 1:].max(),
        "sd_pct": 100 * ratios.flat[np.abs(ratios).argmax()],
        "least_rain": values[..., 0].min(),
        "out_of_order": np.sum(np.diff(values[..., temperatures]) < 0),
        "mended": sum(note.values.get("mended_count", 0) for note in notes),
    }


def table() -> Rows:
    """`errors` for each method, station and change."""
    number_formats = {
        "Annual rain": "{:+.2f}%",
        "Annual temperature": "{:.3f} °C",
        "Worst month": "{:.3f} °C",
        "Worst sd": "{:+.0f}%",
        "Least rain": "{:g}",
        "Out of order": "{:,}",
        "Mended": "{:,}",
    }
    rows: Rows = [("Method", "Station", "Change", *number_formats)]
    for method, station, change in product(("balanced", "paper"), STATIONS, CHANGES):
        try:
            figures = errors(station, change, method).values()
            cells = [form.format(figure) for form, figure in zip(number_formats.values(), figures, strict=True)]
        except InputError:
            cells = ["Refused", *[""] * 6]
        rows.append((f"`{method}`", station.split("_")[0].title(), change, *cells))
    return rows


@dataclass(frozen=True)
class Station:
    """One of the 77 stations, over the years that the generator learns from."""

    record: MonthlyRecord
    latitude: float

    def observed(self) -> dict[str, xr.DataArray]:
        """The record of each of the `QUANTITIES`."""
        record = self.record
        all_series = [
            monthly_series(record.timeline[..., column], record.years.first, station, variable)
            for column, (variable, station) in enumerate(record.columns)
        ]
        return self._with_balance(all_series)

    def generated(self, seed: int, persistent: bool = True) -> dict[str, xr.DataArray]:
        """An ensemble of each of the `QUANTITIES`, as long as the record and with no change."""
        model = fit_generator(self.record, {}, KdeOptions())
        if not persistent:
            model = replace(model, persistence=self.record.persistence.scaled(0))
        return self._with_balance(model.ensembles(_MEMBERS, self.record.years, seed))

    def _with_balance(self, all_series: Sequence[xr.DataArray]) -> dict[str, xr.DataArray]:
        weather = {str(series.name): series for series in all_series}
        return weather | {"balance": spei.water_balance(weather, self.latitude, IndexSettings(), weather, None)}


@functools.cache
def network() -> dict[int, Station]:
    """All stations, by their number."""
    folder = reference.folder() / "iran_rbsn_monthly"
    latitudes = pd.read_csv(folder / "stations.csv", index_col="station")["latitude"]
    months = pd.read_csv(folder / "rbsn_monthly_77_stations.csv.gz", parse_dates=["Date"])
    stations = {}
    for number, rows in months.groupby("Site"):
        first_year = rows["Date"].iloc[0].year
        all_series = [
            monthly_series(rows[heading].to_numpy(), first_year, str(number), variable)
            for heading, variable in _COLUMNS.items()
        ]
        stations[number] = Station(MonthlyRecord.of(all_series), latitudes[number])
    return stations


def detrended(values: Array) -> Array:
    """Monthly values (member, time) with each calendar month's slope taken out, and its mean kept.

    This and `sd_of_totals` share no code with the generator's own estimate.
    """
    level = values.copy()
    years = np.arange(values.shape[1] // 12)
    for month in range(12):
        present = np.isfinite(values[0, month::12])
        slopes, _ = np.polyfit(years[present], values[:, month::12][:, present].T, 1)
        level[:, month::12] -= np.outer(slopes, years - years[present].mean())
    return level


def sd_of_totals(values: Array, window: int) -> float:
    """Of all complete running totals of values (member, time), about their common mean."""
    return float(np.nanstd(sliding_window_view(values, window, axis=1).sum(axis=-1)))


def sd_ratios(observed: xr.DataArray, generated: xr.DataArray, *, alike: bool = False) -> Array:
    """For each of the `WINDOWS_MONTHS`, the sd of the generated totals over that of the detrended record's.

    With `alike`, each member gets the record's gaps, and loses its own trend and mean.
    """
    record = detrended(members_of(observed))
    members = members_of(generated)
    if alike:
        members = detrended(np.where(np.isnan(record), np.nan, members))
        members -= np.nanmean(members, axis=1, keepdims=True)
    return np.array([sd_of_totals(members, window) / sd_of_totals(record, window) for window in WINDOWS_MONTHS])


def persistence_table() -> Rows:
    """`sd_ratios` at five stations, as the mean over five seeds."""
    stations = network()
    headings = [
        f"{window} months: {kind}" for window in WINDOWS_MONTHS for kind in ("independent", "generated", "alike")
    ]
    rows: Rows = [("Station", "Quantity", *headings)]
    for name, number in PERSISTENCE_STATIONS.items():
        station = stations[number]
        observed = station.observed()
        independent = [station.generated(seed, persistent=False) for seed in _SEEDS]
        persistent = [station.generated(seed) for seed in _SEEDS]
        for position, quantity in enumerate(("precip", "balance", "tmean")):
            ratios = [
                np.mean([sd_ratios(observed[quantity], run[quantity], alike=alike) for run in runs], axis=0)
                for runs, alike in ((independent, False), (persistent, False), (persistent, True))
            ]
            cells = [f"{ratio:.2f}" for ratio in np.transpose(ratios).ravel()]
            rows.append((group_label(name, position), QUANTITIES[quantity], *cells))
    return rows


def network_ratios(stations: Mapping[int, Station], persistent: bool = True) -> dict[str, Array]:
    """For each of the `QUANTITIES`, `sd_ratios` as (station, window), from one seed."""
    ratios: dict[str, list[Array]] = {quantity: [] for quantity in QUANTITIES}
    for station in stations.values():
        observed = station.observed()
        generated = station.generated(1, persistent)
        for quantity in QUANTITIES:
            ratios[quantity].append(sd_ratios(observed[quantity], generated[quantity]))
    return {quantity: np.array(of_stations) for quantity, of_stations in ratios.items()}


def network_table() -> Rows:
    """How `sd_ratios` are distributed over all stations."""
    stations = network()
    independent = network_ratios(stations, persistent=False)
    persistent = network_ratios(stations)
    rows: Rows = [("Quantity", "Months", "Independent", "Within 15%", "Generated", "Within 15%")]
    for quantity, (position, window) in product(QUANTITIES, enumerate(WINDOWS_MONTHS)):
        cells = []
        for ratios in (independent[quantity][:, position], persistent[quantity][:, position]):
            cells += [_median_and_range(ratios), f"{np.sum(np.abs(ratios - 1) <= 0.15)} of {len(ratios)}"]
        rows.append((group_label(QUANTITIES[quantity], position), window, *cells))
    return rows


def long_drought_shares(station: Station) -> dict[str, tuple[float, ...]]:
    """The per cent of months with SPEI-36 <= -1: against the record's fit, and against the detrended record's."""
    record = station.observed()["balance"]
    level_record = record.copy(data=detrended(members_of(record)).reshape(record.shape))
    fits = [
        fit_standardiser(series, IndexSettings(scale=36), None, spei.DEFINITION) for series in (record, level_record)
    ]
    balances = {
        "Record": [record],
        "Detrended record": [level_record],
        "Independent months": [station.generated(seed, persistent=False)["balance"] for seed in _SEEDS],
        "Generated": [station.generated(seed)["balance"] for seed in _SEEDS],
    }
    years = station.record.years
    return {
        label: tuple(float(np.mean([share_at_most(standardise(run, fit), -1, years) for run in runs])) for fit in fits)
        for label, runs in balances.items()
    }


def long_drought_table() -> Rows:
    """`long_drought_shares` at Tabriz."""
    rows: Rows = [("Series", "Against the record's fit", "Against the detrended record's fit")]
    for label, shares in long_drought_shares(network()[PERSISTENCE_STATIONS["Tabriz"]]).items():
        rows.append((label, *(f"{share:.1f}%" for share in shares)))
    return rows


def worlds_table() -> Rows:
    """The sd of generated 36-month totals over the true one, after learning from records of a known world."""

    def sds(values: Array) -> Array:
        return np.array([sd_of_totals(values[..., column].reshape(len(values), -1), 36) for column in range(2)])

    rows: Rows = [("World", "Years of record", "Rain: independent", "Rain", "Temperature: independent", "Temperature")]
    for name, world in WORLDS.items():
        truth = world.weather(30_000, seed=0)
        true_sds = sds(truth[None])
        independent = np.sqrt(3 * truth.var(axis=0).sum(axis=0)) / true_sds
        for position, year_count in enumerate((10, 30, 60)):
            ratios = []
            for seed in range(1, _WORLD_RECORDS + 1):
                model = fit_generator(record_of(world.weather(year_count, seed)), {}, KdeOptions())
                ratios.append(sds(model.values(_MEMBERS, 60, seed)[0]) / true_sds)
            rain, temperature = map(_median_and_range, np.transpose(ratios))
            label = group_label(name, position)
            rows.append((label, year_count, f"{independent[0]:.2f}", rain, f"{independent[1]:.2f}", temperature))
    return rows


def _median_and_range(ratios: Array) -> str:
    lower, median, upper = np.percentile(ratios, [5, 50, 95])
    return f"{median:.2f} ({lower:.2f} to {upper:.2f})"
