"""What a gridded file says of itself before its values are read: its run, its fields and its years."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import cftime
import numpy as np
import xarray as xr

from engine.core.predictors import Origin
from engine.io.formats.model_runs.fields import named_levels
from engine.io.formats.model_runs.names import LATEST_END_OF_PAST, role_in, scenario_in
from engine.io.formats.model_runs.positions import gridded_variables
from engine.io.formats.netcdf import opened
from engine.io.sources import Source

MEMBER = re.compile(r"(?<![a-z\d])r\d+i\d+p\d+(?:f\d+)?(?![a-z\d])", re.IGNORECASE)
"""An ensemble member as CMIP writes it: `r1i1p1`, `r10i1p2f1`."""

CDS_NAME = re.compile(r"data_stream-[a-z]+(?:_stepType-[a-z]+)?", re.IGNORECASE)
"""How the Climate Data Store names the parts of one download of ERA5."""

_GRID_LABEL = re.compile(r"(?<=_)g[nr]\d?(?=_|$)")
_REANALYSES = {
    "MERRA": re.compile(r"merra"),
    "JRA": re.compile(r"\bjra"),
    "20CR": re.compile(r"20th century reanalysis|\b20cr"),
    "NCEP": re.compile(r"(ncep|nmc).*reanalysis"),
    "ERA": re.compile(r"\becmf\b|european centre for medium|grib_to_netcdf|\bera-?(5|interim)"),
}
_DESCRIPTIONS = ("title", "Title", "dataset_title", "ShortName", "source", "institution", "GRIB_centre", "history")
_NO_VALUE = ("", "n/a", "none", "unknown")
_FIRST_YEAR_OF_SCENARIOS = {"RCP": 2006, "SSP": 2015}
_DAYS_PER_YEAR = 365.25
_SHORTEST_MONTH_DAYS = 27


class Span(NamedTuple):
    """A file's first and last time in years, such as 1990.5, and its shortest step in days."""

    first: float
    last: float
    step_days: float

    def shared_days(self, other: "Span") -> float:
        """For how long both run. It is negative if there is a gap between them."""
        return (min(self.last, other.last) - max(self.first, other.first)) * _DAYS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Header:
    """One gridded file.

    Attributes
    ----------
    units
        By the file's own name of each gridded variable, the unit that it states.
    fields
        CMIP's names, with their levels.
    span
        None if the times cannot be read from their units alone.
    origin
        The climate model's run, as far as the attributes give it.
    reanalysis
        The reanalysis that the attributes mention, if they give no climate model.
    """

    source: Source
    units: Mapping[str, str]
    fields: frozenset[str]
    span: Span | None
    monthly: bool
    origin: Origin
    reanalysis: str

    def repeats(self, other: "Header") -> bool:
        """Whether both hold a field for over half of the shorter one's time, as two versions of it would."""
        if self.fields.isdisjoint(other.fields) or self.span is None or other.span is None:
            return False
        shorter_days = min(span.shared_days(span) for span in (self.span, other.span))
        return self.span.shared_days(other.span) > shorter_days / 2


def header_of(source: Source) -> Header | None:
    """None if the file has no grid."""
    with opened(source) as dataset:
        return _header(dataset, source)


def _header(dataset: xr.Dataset, source: Source) -> Header | None:
    variables = gridded_variables(dataset)
    if not variables:
        return None
    fields = {field for name in variables for field, _ in named_levels(dataset[name], source.path.stem)}
    span = _span(dataset)
    origin = origin_of(dataset, source)
    is_monthly_by_step = span is not None and span.step_days > _SHORTEST_MONTH_DAYS
    return Header(
        source=source,
        units={name: str(dataset[name].attrs.get("units", "")) for name in variables},
        fields=frozenset(fields),
        span=span,
        monthly=is_monthly_by_step or _first(dataset.attrs, "frequency").startswith("mon"),
        origin=origin,
        reanalysis="" if origin.model or origin.experiment else _reanalysis(dataset.attrs, source, span),
    )


def origin_of(dataset: xr.Dataset, source: Source) -> Origin:
    """A run by the global attributes of CMIP5, CMIP6 or CORDEX. The file's name stands in for a member or grid."""
    attrs = dataset.attrs
    stem = source.path.stem
    driver = _first(attrs, "driving_source_id", "driving_model_id")
    model = _first(attrs, "source_id", "model_id")
    experiment = _first(attrs, "experiment_id", "driving_experiment_id", "driving_experiment_name")
    if not model and not experiment:
        return Origin()
    member = _first(attrs, "driving_variant_label", "driving_model_ensemble_member", "variant_label")
    indices = [_first(attrs, name) for name in ("realization", "initialization_method", "physics_version")]
    if not member and indices[0].isdigit():
        member = "r{}i{}p{}".format(*(index or "1" for index in indices))
    member_in_name = MEMBER.search(stem)
    grid_in_name = _GRID_LABEL.search(stem)
    grid = _first(attrs, "CORDEX_domain", "domain_id", "grid_label")
    return Origin(
        model=model,
        driver=driver,
        version=_first(attrs, "rcm_version_id", "version_realization"),
        experiment=_experiment(experiment, stem, _span(dataset)),
        member=member or (member_in_name[0] if member_in_name else ""),
        grid=grid or (grid_in_name[0] if grid_in_name else ""),
    )


def _first(attrs: Mapping[Any, Any], *names: str) -> str:
    """The first of those attributes that has a value, as one word."""
    for name in names:
        value = str(attrs.get(name, "")).strip()
        if value.lower() not in _NO_VALUE:
            return re.sub(r"[\s_/]+", "-", value)
    return ""


def _experiment(stated: str, stem: str, span: Span | None) -> str:
    """The stated experiment, unless the years belie it.

    A file that was joined from a historical run and a scenario, or cut from such a one, keeps one part's attributes.
    """
    scenario = scenario_in(stated)
    if span is None:
        return stated
    if scenario and span.last < _FIRST_YEAR_OF_SCENARIOS.get(scenario[:3], 0) and role_in(stem) == "historical":
        return "historical"
    if role_in(stated) == "historical" and span.last > LATEST_END_OF_PAST:
        return scenario or scenario_in(stem) or ""
    return stated


def _reanalysis(attrs: Mapping[Any, Any], source: Source, span: Span | None) -> str:
    if span is not None and span.last > LATEST_END_OF_PAST:
        return ""
    if CDS_NAME.search(source.name):
        return "ERA"
    description = " ".join(str(attrs.get(name, "")) for name in _DESCRIPTIONS).lower()
    return next((name for name, pattern in _REANALYSES.items() if pattern.search(description)), "")


def _span(dataset: xr.Dataset) -> Span | None:
    if "time" not in dataset.variables or not dataset["time"].size:
        return None
    time = dataset["time"]
    try:
        offsets = np.unique(time.values.astype(float))
        step = np.diff(offsets).min() if len(offsets) > 1 else 0
        first, second, last = cftime.num2date(
            [offsets[0], offsets[0] + step, offsets[-1]],
            time.attrs["units"],
            time.attrs.get("calendar", "standard"),
            only_use_cftime_datetimes=True,
        )
    except (ValueError, KeyError, OverflowError, TypeError, AttributeError):
        return None
    first_year, last_year = (date.year + (date.dayofyr - 1 + date.hour / 24) / 366 for date in (first, last))
    return Span(first_year, last_year, (second - first).total_seconds() / 86_400)
