"""One declaration for a command and its Python call.

A command is a plain function in `engine.api.commands`. Its parameters are the options, and the Parameters section of
its docstring is their help. `engine.cli` builds the command line from that, and `Command.python_function` the
function that `import rainscale` offers, so the two cannot drift apart.

These annotations have a meaning of their own:

==================  ==========================  ============================================================
Annotation          On the command line         In Python
==================  ==========================  ============================================================
`Input`             a path                      a path, a pandas object or an xarray object
`Items`             repeated, or with commas    text, a number, a list, or a mapping for NAME=VALUE
`Years`             1961-1990                   the same text, or a pair
`ReadOptions`       all the reading flags       the same, as keywords; the parameter is called `reading`
==================  ==========================  ============================================================

`Literal` limits the choices, and `Annotated[int, Field(ge=..., le=...)]` the range. `out` is added here.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from engine.api.inputs import Input, positions_in
from engine.api.options import Option, options_of, without_parameters
from engine.api.reading import READING_OPTIONS, reading_from
from engine.api.results import Ensembles, as_python, write_result
from engine.core.errors import InputError, NeedsOption
from engine.core.stations import Station
from engine.core.table import Table

Result = Table | Ensembles
_TABLE_OUT = "Write the table to this .csv or .xlsx file."


@dataclass(frozen=True)
class Command:
    """A function that computes a result, with its options.

    `title` names the sheet of a workbook. `check_out` may refuse a file name before any work is done.
    """

    compute: Callable[..., Result]
    title: str
    out_help: str
    gives_ensembles: bool
    check_out: Callable[[Path], None] | None = None

    @property
    def name(self) -> str:
        return self.compute.__name__

    @property
    def description(self) -> str:
        return without_parameters(self.compute)

    @property
    def reads_files(self) -> bool:
        return "reading" in inspect.signature(self.compute).parameters

    @cached_property
    def options(self) -> list[Option]:
        """The function's parameters, then `out`, then the options that say how to read a file, if it reads one."""
        reading = READING_OPTIONS if self.reads_files else []
        return [*options_of(self.compute), Option("out", Path, self.out_help, default=None), *reading]

    def run(self, **given: Any) -> Result:
        """Check the options, compute the result, and write it to `out` if that is given."""
        values = {option.name: option.checked(given.get(option.name, option.default)) for option in self.options}
        out = values.pop("out")
        if out is not None:
            _refuse_overwriting(out, [value for value in values.values() if isinstance(value, Input)])
            if self.check_out:
                self.check_out(out)
        if self.reads_files:
            values["reading"] = reading_from({option.name: values.pop(option.name) for option in READING_OPTIONS})
        result = self.compute(**values)
        if out is None:
            return result
        return write_result(result, self.title, out, lambda: _positions_among(values))

    def python_function(self) -> Callable[..., Any]:
        """The command as a function that returns a DataFrame or a Dataset."""
        options = self.options
        signature = inspect.Signature([option.python_parameter() for option in options])

        def function(*arguments: Any, **keywords: Any) -> Any:
            given = signature.bind(*arguments, **keywords).arguments
            try:
                return as_python(self.run(**given))
            except NeedsOption as question:
                raise NeedsOption(f"{question} Use {question.option}=...", question.option) from None

        parameters = "".join(f"{option.name}\n    {option.help}\n" for option in options)
        function.__doc__ = f"{self.description}\n\nParameters\n----------\n{parameters}"
        function.__name__ = self.name
        function.__qualname__ = self.name
        function.__module__ = "rainscale"
        function.__dict__["__signature__"] = signature
        return function


def table_command(title: str, out_help: str = _TABLE_OUT) -> Callable[[Callable[..., Table]], Command]:
    """Declare a command whose result is a table. `title` names its sheet in a workbook."""
    return lambda compute: Command(compute, title, out_help, gives_ensembles=False)


def ensemble_command(
    out_help: str, check_out: Callable[[Path], None] | None = None
) -> Callable[[Callable[..., Ensembles]], Command]:
    """Declare a command whose result is an ensemble. On the command line it must be given `--out`."""
    return lambda compute: Command(compute, "ensemble", out_help, gives_ensembles=True, check_out=check_out)


def _positions_among(values: dict[str, Any]) -> list[Station]:
    """The positions that come with a command's first input, and then those of its station table, which overrule them.

    A result that did not need them is not refused for their sake.
    """
    positions: list[Station] = []
    records = next((value for value in values.values() if isinstance(value, Input)), None)
    with suppress(InputError):
        positions += records.own_positions(values["reading"]) if records and "reading" in values else []
    with suppress(InputError):
        positions += positions_in(values.get("stations"))
    return positions


def _refuse_overwriting(out: Path, inputs: list[Input]) -> None:
    if not out.exists():
        return
    for data in inputs:
        if data.path is not None and data.path.exists() and out.samefile(data.path):
            raise InputError(f"--out {out} is also an input. Choose another name.")
