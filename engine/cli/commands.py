"""The command line of a `Command`: its options as flags, its table on standard output, its notes on standard error."""

import inspect
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from engine.api.command import Command
from engine.api.options import REQUIRED, Option, command_line_type
from engine.api.results import TABLE_SUFFIXES, Ensembles, is_written_to
from engine.core.members import Members
from engine.core.notes import Caution, Note, combined_facts, merge, with_code, without_code
from engine.core.series import stations_of
from engine.core.table import Table
from engine.io.export import csv_text
from engine.io.judgement import DOUBTS
from engine.io.tables.records.plausibility import DOUBTED_VALUES


def say(notes: Iterable[Note]) -> None:
    """Print notes on standard error, with any doubts about the records first."""
    notes = merge(notes)
    for note in merge(with_code(notes, *DOUBTS), notes):
        label = "Caution" if isinstance(note, Caution) else "Note"
        print(f"{label}: {note}", file=sys.stderr)


def _say_doubts(result: Table | Ensembles, left_out: str | None) -> None:
    """Say first if the result rests on suspect values, and with which `--leave-out` it would not."""
    doubts = with_code(result.notes, *DOUBTS)
    say(doubts)
    several_gauges = _has_several_gauges(result)
    items = []
    for doubt in with_code(doubts, *DOUBTED_VALUES):
        gauge = f"@{doubt.values['station']}" if several_gauges else ""
        items += [(first if first == last else f"{first}..{last}") + gauge for first, last in doubt.values["spans"]]
    if not items:
        return
    if left_out and Path(left_out).suffix.lower() in TABLE_SUFFIXES:
        cure = f"add these to the rows of {left_out}: {', '.join(items)}"
    else:
        cure = f"use --leave-out {shlex.quote(','.join(dict.fromkeys([left_out, *items] if left_out else items)))}"
    print(f"Caution: The result rests on those values. To leave them out, {cure}", file=sys.stderr)


def _has_several_gauges(result: Table | Ensembles) -> bool:
    """Whether the result, or the file that it comes from, is known to have more than one gauge."""
    gauges = {doubt.values["station"] for doubt in with_code(result.notes, *DOUBTED_VALUES)}
    if isinstance(result, Ensembles):
        gauges.update(station for series in result.described for station in stations_of(series))
    elif gauges and "station" in result.frame:
        gauges.update(result.frame["station"].unique())
    return len(gauges) > 1


def _say_facts(about: Mapping[str, str]) -> None:
    for key, value in about.items():
        print(f"Note: {key}: {value}", file=sys.stderr)


def _show_table(table: Table, *, printed: bool) -> None:
    if printed:  # as bytes, so that the text is UTF-8 with plain line ends on every system
        sys.stdout.flush()
        sys.stdout.buffer.write(csv_text(table, with_provenance=False).encode())
        sys.stdout.buffer.flush()
    say(without_code(table.notes, *DOUBTS))
    _say_facts(table.about)


def _show_ensembles(ensembles: Ensembles, out: Path) -> None:
    say(without_code(ensembles.notes, *DOUBTS))
    if out.suffix.lower() in TABLE_SUFFIXES:
        units = combined_facts({"units": series.attrs["units"]} for series in ensembles.described)
        _say_facts({**ensembles.about, **units})
    elif isinstance(ensembles.series, Members):
        _say_facts(ensembles.about)
    if ensembles.table is not None:
        _show_table(ensembles.table, printed=True)


def typer_function(command: Command) -> Callable[..., None]:
    """A function whose signature tells typer the command's flags."""

    def function(**given: Any) -> None:
        result = command.run(**given)
        _say_doubts(result, given.get("leave_out"))
        if isinstance(result, Table):
            _show_table(result, printed=not is_written_to(result, given["out"]))
        else:
            _show_ensembles(result, given["out"])

    options = command.options
    shown_as = {option.name: option.name.upper() if option.positional else option.flag for option in options}
    parameters = [_parameter(option, command, shown_as) for option in options]
    function.__dict__["__signature__"] = inspect.Signature(parameters)
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__doc__ = _with_flags(command.description, shown_as)
    return function


def _parameter(option: Option, command: Command, shown_as: Mapping[str, str]) -> inspect.Parameter:
    kind = command_line_type(option.kind)
    text = _with_flags(option.help, shown_as)
    default = option.default
    if option.name == "out" and command.gives_ensembles:
        default = REQUIRED
    if default is None or default == ():
        kind = kind | None
        default = None
    if option.positional:
        declaration = typer.Argument(help=text)
    else:
        declaration = typer.Option(help=text, min=option.lowest, max=option.highest)
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, declaration]
    )


def _with_flags(text: str, shown_as: Mapping[str, str]) -> str:
    """Help written for Python, with each `name` of an option as the command line spells it."""
    return re.sub(r"`(\w+)`", lambda match: shown_as.get(match[1], match[0]), text)
