"""The command line of a `Command`: its options as flags, its table on standard output, its notes on standard error."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from engine.api.command import Command
from engine.api.options import REQUIRED, Option, command_line_type
from engine.api.results import TABLE_SUFFIXES, Ensembles, is_written_to
from engine.core.members import Members
from engine.core.notes import Caution, Note, combined_facts, merge
from engine.core.table import Table
from engine.io.export import csv_text


def say(notes: Iterable[Note]) -> None:
    """Print notes on standard error."""
    for note in merge(notes):
        label = "Caution" if isinstance(note, Caution) else "Note"
        print(f"{label}: {note}", file=sys.stderr)


def _say_facts(about: Mapping[str, str]) -> None:
    for key, value in about.items():
        print(f"Note: {key}: {value}", file=sys.stderr)


def _show_table(table: Table, *, printed: bool) -> None:
    if printed:  # as bytes, so that the text is UTF-8 with plain line ends on every system
        sys.stdout.flush()
        sys.stdout.buffer.write(csv_text(table, with_provenance=False).encode())
        sys.stdout.buffer.flush()
    say(table.notes)
    _say_facts(table.about)


def _show_ensembles(ensembles: Ensembles, out: Path) -> None:
    say(ensembles.notes)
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
