"""An official IDF table or formula, laid over the curves as in table 7 of Arfa and Nasseri (2019)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.official import EXAMPLE, Formula, parse_formula
from engine.io.sources import Source
from engine.io.tables.files.encodings import with_ascii_digits
from engine.io.tables.official import units
from engine.io.tables.official.reader import read_official_values
from engine.io.tables.official.text import check_length, source_text
from engine.workflows.idf.design_table import curve_keys

_CELL = ["duration_min", "return_period_y"]
_OUR_DEPTHS = ["depth_mm", "lower_mm", "upper_mm"]
_SUSPECT_FACTOR = 2.0
"""Two sound estimates of a storm seldom differ by this much. Arfa and Nasseri's (2019) differ by 1.3 to 1.7."""
_ROUNDING = 0.05  # a long duration's intensity has few digits, so its depth may seem to fall by this share

_FORMULA = re.compile(
    r"""
    (?P<left> [^\W\d]\w* \s* (?: \([^()=]*\) \s* | \[[^\[\]=]*\] \s* ){0,2} = )?   # i =, or i (mm/h) =
    (?P<right> .*? )
    (?P<rest> (?: [;\n] | ,\s*[^\W\d] | \s(?:with|where|for)\s ) .* )?             # the units
    """,
    re.VERBOSE | re.DOTALL,
)
_ARITHMETIC = re.compile(r"[*/^×·÷]")
_MOST_LINES_OF_A_FORMULA = 4
_ONE_RETURN_PERIOD = re.compile(r"\bT[rR]? ?= ?(\d+(?:\.\d+)?)")
_H_AS_DEPTH = re.compile(r"\bh (?=in\b|[(\[])")  # in "h in mm", the h is no hour
_PARTIAL_DURATION = re.compile(r"partial[ -]duration|\bPDS\b", re.IGNORECASE)


@dataclass(frozen=True)
class Official:
    """An official table or formula.

    Attributes
    ----------
    name
        What messages call it.
    unit
        That of its values: a key of `RAIN_UNITS`.
    cells
        A table's values, with the columns `duration_min`, `return_period_y` and `value`.
    formula, duration_unit, return_period_y
        A formula, the unit of its duration, and the one return period that it is for, if it has no T.
    description
        How it was read, for the result's facts.
    """

    name: str
    unit: str
    description: str
    cells: pd.DataFrame | None = None
    formula: Formula | None = None
    duration_unit: str = "min"
    return_period_y: float | None = None
    notes: Notes = ()

    def depths(self, our_cells: pd.DataFrame) -> pd.DataFrame:
        """The columns `duration_min`, `return_period_y` and `official_mm`, at a table's cells or else at ours."""
        if self.formula is None:
            cells = pd.DataFrame(self.cells)
        else:
            cells = our_cells[_CELL]
            if self.return_period_y:
                cells = cells.assign(return_period_y=self.return_period_y).drop_duplicates()
            duration = cells["duration_min"].to_numpy() / units.DURATION_UNITS[self.duration_unit]
            cells = cells.assign(value=self.formula.at(duration, cells["return_period_y"].to_numpy(float)))
        depth_mm = units.RAIN_UNITS[self.unit].depth_mm(cells["value"], cells["duration_min"])
        return cells[_CELL].assign(official_mm=depth_mm)


def read_official(text: str, name: str, *, unit: str | None = None, duration_unit: str | None = None) -> Official:
    """Read a formula, or a table as pasted text or CSV.

    The text must state the unit of its rain, and that of any durations that are bare numbers or a formula's t.
    Otherwise `UnitNeeded` is raised. `unit` and `duration_unit` overrule the text.

    Examples
    --------
    >>> read_official("i = 40 * T^0.2 / t^0.7, t in h, i in mm/h", "The formula").description
    '40 * T^0.2 / t^0.7, in mm/h, with the duration in h and T in years'
    """
    check_length(text, name)
    stated_unit, text = units.split_statement("\n".join(text.splitlines()), "unit")
    stated_duration_unit, text = units.split_statement(text, "duration_unit")
    unit = unit or stated_unit
    duration_unit = duration_unit or stated_duration_unit
    if not text.strip():
        raise InputError(f"{name} is empty.")
    if is_formula(text):
        return _read_formula(with_ascii_digits(text).strip(), name, unit, duration_unit)

    table = read_official_values(text, name, unit, duration_unit)
    notes = table.notes
    if _PARTIAL_DURATION.search(text):
        wording = (
            "{name} is of a partial duration series. Below 10 years its storms are larger than those of annual "
            "maxima: its 2-year storm is their 2.5-year one."
        )
        notes = (*notes, Note("official_partial_duration", wording, name=name))
    return Official(name, table.unit, f"a table in {table.unit}", cells=table.cells, notes=notes)


def read_official_file(source: Source, *, unit: str | None = None, duration_unit: str | None = None) -> Official:
    """`read_official` of a text file or a workbook."""
    return read_official(source_text(source), source.name, unit=unit, duration_unit=duration_unit)


def is_formula(text: str) -> bool:
    """Whether a text is meant as a formula, and not as a table or the name of a file.

    >>> [is_formula(text) for text in ("i = 900 / (t + 8)", "900 / (t + 8)", "tables/t-10.csv", "mm,T=2\\n1 h,20")]
    [True, True, False, False]
    """
    _, text = units.split_statement(text, "unit")
    _, text = units.split_statement(text, "duration_unit")
    lines = text.strip().splitlines()
    if not 0 < len(lines) <= _MOST_LINES_OF_A_FORMULA:
        return False
    parts = _FORMULA.fullmatch(lines[0])
    if not parts or re.search(r"\.[a-zA-Z]{3,4}$", lines[0]):
        return False
    if len(lines) == 1 and parts["left"]:
        return True
    expression = units.without_rain_units(parts["right"])
    has_duration = bool(re.search(r"(?<![a-z])[td](?![a-z])", expression))
    return (
        has_duration and "=" not in expression and bool(_ARITHMETIC.search(expression) and re.search(r"\d", expression))
    )


def _read_formula(text: str, name: str, unit: str | None, duration_unit: str | None) -> Official:
    parts = _FORMULA.fullmatch(text)
    assert parts  # every part of the pattern may be empty
    expression = parts["right"].strip()
    formula = parse_formula(expression, name)
    rest = parts["rest"] or ""
    periods = _ONE_RETURN_PERIOD.findall(rest)
    if "=" in _ONE_RETURN_PERIOD.sub("", rest) or len(periods) > 1:
        raise InputError(f"{name}: give one formula, with its constants as numbers, as in {EXAMPLE}.")
    return_period_y = float(periods[0]) if periods else None
    if not formula.has_return_period and not return_period_y:
        raise InputError(f"{name} has no return period T. If it is for one alone, add that, as in ', T = 10'.")

    try:
        unit = units.rain_unit(f"{parts['left'] or ''} {rest}", unit, name)
        duration_unit = units.duration_unit(_H_AS_DEPTH.sub("", rest), duration_unit, name)
    except units.UnitNeeded as needed:
        raise units.UnitNeeded(f"{needed} A whole formula reads: {EXAMPLE}.", needed.question) from None
    period = f"T = {return_period_y:g} years" if return_period_y else "T in years"
    return Official(
        name,
        unit,
        f"{expression}, in {unit}, with the duration in {duration_unit} and {period}",
        formula=formula,
        duration_unit=duration_unit,
        return_period_y=return_period_y,
    )


def official_table(curve_table: Table, official: Official) -> Table:
    """A row for each station, scenario, duration and return period that both the curves and the official values have.

    `difference_pct` is 100 (ours / official - 1), so it is above zero where our storm is the larger. `within_limits`
    says whether the official value lies inside our 90% limits. An official duration between two of ours is
    interpolated on log-log axes. Nothing is extrapolated: a note names what could not be compared.

    Parameters
    ----------
    curve_table
        From `tables.curve_table` or `tables.scenario_table`. A station's first curves are taken to be today's.
    """
    rows = curve_table.frame.assign(duration_min=(60 * curve_table.frame["duration_h"]).round())
    keys = curve_keys(rows)
    parts = []
    notes: list[Note] = []
    checked_stations = set()
    for labels, curves in rows.groupby(keys, sort=False):
        official_depths = official.depths(curves)
        _check_depths(official_depths, official)
        compared = _beside_ours(curves, official_depths)
        station = labels[0]
        if station not in checked_stations:
            checked_stations.add(station)
            notes += _falling_cautions(official_depths, official.name)
            notes += _coverage_notes(curves, official_depths, compared, official.name)
            notes += _unit_cautions(curves, compared, official)
        parts.append(pd.DataFrame({**dict(zip(keys, labels, strict=True)), **_with_differences(compared)}))
    frame = pd.concat(parts, ignore_index=True)
    if frame.empty:
        raise InputError(
            f"{official.name} has nothing in common with the curves. It has {_extent(official_depths)}, "
            f"and they have {_extent(rows)}."
        )
    about = {**curve_table.about, "official": official.description, "difference_pct": "100 (ours / official - 1)"}
    return Table(frame, about, merge(notes, official.notes, curve_table.notes))


def stored_official_table(curve_table: Table, text: str) -> Table:
    """The `official_table` of a text that a study keeps, which has no file's name."""
    name = "The official formula" if is_formula(text) else "The official table"
    return official_table(curve_table, read_official(text, name))


def _beside_ours(curves: pd.DataFrame, official_depths: pd.DataFrame) -> pd.DataFrame:
    """The official cells that lie within one set of curves, with our depth and its limits."""
    is_within = official_depths["duration_min"].between(curves["duration_min"].min(), curves["duration_min"].max())
    compared = official_depths[is_within & official_depths["return_period_y"].isin(curves["return_period_y"])]
    compared = compared.assign(**dict.fromkeys(_OUR_DEPTHS, np.nan))
    for period_y, curve in curves.sort_values("duration_min").groupby("return_period_y"):
        at_period = compared["return_period_y"] == period_y
        log_wanted = np.log(compared.loc[at_period, "duration_min"])
        for column in _OUR_DEPTHS:
            log_depth = np.interp(log_wanted, np.log(curve["duration_min"]), np.log(curve[column]))
            compared.loc[at_period, column] = np.exp(log_depth)
    return compared


def _with_differences(compared: pd.DataFrame) -> dict[str, pd.Series]:
    duration_h = compared["duration_min"] / 60
    official_mm = compared["official_mm"]
    return {
        "duration_h": duration_h,
        "return_period_y": compared["return_period_y"],
        **compared[_OUR_DEPTHS],
        "official_mm": official_mm,
        "intensity_mm_h": compared["depth_mm"] / duration_h,
        "official_mm_h": official_mm / duration_h,
        "difference_pct": 100 * (compared["depth_mm"] / official_mm - 1),
        "within_limits": official_mm.between(compared["lower_mm"], compared["upper_mm"]),
        "duration": compared["duration_min"].map(duration_label),
    }


def _cell_label(cell: pd.Series) -> str:
    return f"{duration_label(cell['duration_min'])}, {cell['return_period_y']:g} years"


def _extent(cells: pd.DataFrame) -> str:
    durations = dict.fromkeys(duration_label(minutes) for minutes in cells["duration_min"].agg(["min", "max"]))
    periods = [f"{period_y:g}" for period_y in sorted(cells["return_period_y"].unique())]
    return f"{' to '.join(durations)} at {listing(periods)} years"


def _check_depths(depths: pd.DataFrame, official: Official) -> None:
    """Refuse depths that are not positive and finite, and a unit that cannot be right.

    From the shortest duration to the longest, depth must grow and intensity must fall.
    """
    is_sound = np.isfinite(depths["official_mm"]) & (depths["official_mm"] > 0)
    if not is_sound.all():
        raise InputError(f"{official.name} gives no positive, finite rain at {_cell_label(depths[~is_sound].iloc[0])}.")
    curve = depths[depths["return_period_y"] == depths["return_period_y"].max()].sort_values("duration_min")
    growth = curve.iloc[-1] / curve.iloc[0]
    if growth["official_mm"] < 1 - _ROUNDING and not units.RAIN_UNITS[official.unit].is_intensity:
        problem = f"{official.name} is given in {official.unit}, but its values fall with duration, as intensities do."
        raise units.UnitNeeded(f"{problem} Check the unit.", "unit")
    if growth["official_mm"] > (1 + _ROUNDING) * growth["duration_min"]:
        problem = f"{official.name} is given in {official.unit}, and its intensity would then rise with duration."
        raise units.UnitNeeded(f"{problem} Check the unit.", "unit")


def _falling_cautions(depths: pd.DataFrame, name: str) -> list[Note]:
    """A caution at the first depth that is below that of a shorter or a more frequent storm."""
    depths = depths.sort_values(_CELL)
    of_shorter_mm = depths.groupby("return_period_y")["official_mm"].cummax()
    of_more_frequent_mm = depths.groupby("duration_min")["official_mm"].cummax()
    is_low = depths["official_mm"] < np.maximum((1 - _ROUNDING) * of_shorter_mm, of_more_frequent_mm)
    if not is_low.any():
        return []
    wording = "{name} has less rain at {cell} than in a shorter or more frequent storm. Look for a typing error."
    return [Caution("official_depth_falls", wording, name=name, cell=_cell_label(depths[is_low].iloc[0]))]


def _coverage_notes(
    curves: pd.DataFrame, official_depths: pd.DataFrame, compared: pd.DataFrame, name: str
) -> list[Note]:
    """Name the official durations and return periods that the curves lack, and the durations that were interpolated."""
    notes = []
    ours_min = set(curves["duration_min"])
    official_min = sorted(set(official_depths["duration_min"]))
    beyond = [duration_label(minutes) for minutes in official_min if not min(ours_min) <= minutes <= max(ours_min)]
    if beyond:
        wording = "{name}: not compared, since they lie beyond the curves' durations: {durations}."
        notes.append(Note("official_durations_beyond", wording, name=name, durations=listing(beyond)))
    lacking_y = sorted(set(official_depths["return_period_y"]) - set(curves["return_period_y"]))
    if lacking_y:
        wording = "{name}: not compared, since they are not among the chosen return periods: {periods} years."
        periods = listing([f"{period_y:g}" for period_y in lacking_y])
        notes.append(Note("official_periods_lacking", wording, name=name, periods=periods))
    between = [duration_label(minutes) for minutes in sorted(set(compared["duration_min"]) - ours_min)]
    if between:
        wording = "{name}: the curves are interpolated on log-log axes at {durations}."
        notes.append(Note("official_durations_interpolated", wording, name=name, durations=listing(between)))
    return notes


def _unit_cautions(curves: pd.DataFrame, compared: pd.DataFrame, official: Official) -> list[Note]:
    """A caution if the differences are so large that a unit is likely wrong. It names the unit that would fit best."""
    if compared.empty or _typical_factor(compared) < _SUSPECT_FACTOR:
        return []
    factors = {
        reading: _typical_factor(_beside_ours(curves, other.depths(curves))) for reading, other in _readings(official)
    }
    best = min(factors, key=factors.__getitem__)
    hint = (
        f" Read {best}, it would agree within a factor of {factors[best]:.1f}."
        if factors[best] < _SUSPECT_FACTOR
        else ""
    )
    caution = Caution(
        "official_unit_suspect",
        "{name} differs from the curves of {station} by a factor of {factor:.1f} on average. Check its units.{hint}",
        name=official.name,
        station=curves["station"].iloc[0],
        factor=_typical_factor(compared),
        hint=hint,
    )
    return [caution]


def _readings(official: Official) -> Iterator[tuple[str, Official]]:
    """The same numbers in every unit, each with words for it."""
    for unit in units.RAIN_UNITS:
        if official.formula is None:
            yield f"in {unit}", replace(official, unit=unit)
            continue
        for duration_unit in units.DURATION_UNITS:
            words = f"in {unit} with the duration in {duration_unit}"
            yield words, replace(official, unit=unit, duration_unit=duration_unit)


def _typical_factor(compared: pd.DataFrame) -> float:
    """exp(mean |ln(official / ours)|): 1 where they agree, and infinite if an official depth is not positive."""
    ratios = (compared["official_mm"] / compared["depth_mm"]).to_numpy()
    if not (ratios > 0).all():
        return np.inf
    return float(np.exp(np.abs(np.log(ratios)).mean()))
