"""What a user can say about a file when the file does not say it."""

from typing import Literal

from pydantic import Field

from engine.core.predictors import Role
from engine.core.settings import Settings
from engine.core.time.calendars import Calendar
from engine.core.variables import Variable
from engine.io.decisions import Decision


class ReadOptions(Settings):
    """How to read one file. A field that is None is taken from the file, and asked for if the file leaves it open.

    Each field is a flag on the command line and a control on the Data page, which show its title and description.
    Saved studies store the fields by their names, so those must not change.
    """

    # What the file holds, and which part of it to read.
    variable: Variable | None = Field(None, title="Variable")
    unit: str | None = Field(None, title="Unit", description="As in the file: in, 0.1 mm, K, cfs. For several: in, °F.")
    start: str | None = Field(None, title="First date", description="For a file without dates, as in 1961-01-01.")
    calendar: Calendar | None = Field(None, title="Calendar")
    column: str | None = Field(None, title="Column", description="The heading of the one column to read.")
    station: str | None = Field(None, title="Station", description="Picks one station, or names a file's only one.")
    sheet: str | None = Field(None, title="Sheet")

    # How it is written.
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, title="Order of dates")
    decimal: Literal[".", ","] | None = Field(None, title="Decimal sign")
    missing: str | None = Field(None, title="Missing code", description="A further code for missing values.")
    encoding: str | None = Field(None, title="Encoding", description="As in utf-8, cp1252 or cp1256.")
    jalali: bool = Field(False, title="Jalali dates", description="Needed only for years of two digits.")
    year_label: Literal["start", "end"] | None = Field(None, title="A water year is named after its")

    zone: str | None = Field(
        None, title="Time zone of the clock", description="For times that change in summer, as in Europe/Berlin."
    )
    stamps: Literal["start", "end"] | None = Field(None, title="A time marks its step's")
    station_column: str | None = Field(None, title="Column of stations", description="Its heading.")

    # What its values mean.
    rain_as: Literal["total", "running", "rate"] | None = Field(
        None,
        title="Rain is given as",
        description="Total: of each step. Running: a total that adds up, and may be reset. Rate: in mm/h or the like.",
    )
    tip_mm: float | None = Field(None, gt=0, title="One tip (mm)", description="For a log with a row for each tip.")
    position: str | None = Field(
        None, title="Read a grid at", description="LON,LAT. The nearest cell is read as a gauge's record."
    )

    # What to do about gaps, repeats and suspect values.
    absent: Literal["missing", "dry"] | None = Field(None, title="Steps without a row are")
    duplicates: Literal["first", "last", "mean", "sum", "missing"] | None = Field(
        None, title="Of a repeated date, take"
    )
    impossible: Literal["missing"] | None = Field(None, title="Read impossible values as")
    multi_day: Literal["missing", "keep"] | None = Field(None, title="Read totals of several days as")
    unusual: Literal["keep"] | None = Field(
        None, title="A record that looks misread", description="Keep: read it all the same, with a caution."
    )
    decisions: tuple[Decision, ...] = ()

    # For tables of annual maxima.
    maxima: bool = Field(False, title="Annual maxima", description="The table has a year a row, a duration a column.")
    fixed_days: bool = Field(False, title="Maxima of fixed days", description="Raises a table's 24 h column by 1.13.")
    fixed_step: str | None = Field(
        None,
        title="Maxima of fixed steps of",
        description="As in 1h, for a table from clock hours. Its short durations are raised to sliding ones.",
    )

    # For predictors and the output of climate models.
    role: Role | None = Field(None, title="Use as")
    model: str | None = Field(None, title="Climate model", description="Pairs a scenario with its historical run.")
    scenario: str | None = Field(None, title="Scenario name")


NO_OPTIONS = ReadOptions()  # everything is taken from the file
