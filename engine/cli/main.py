"""The `rainscale` command. A subcommand's code is imported only when it is called, so `--help` needs no numerics."""

import importlib
import sys
from collections.abc import Callable, Sequence

import typer

from engine import __version__
from engine.core.errors import InputError, NeedsOption

COMMANDS = {
    "app": "Start the dashboard.",
    "read": "Print a file's records in standard units.",
    "gauges": "The nearest public gauges, and their records.",
    "check": "List suspect values.",
    "basin": "A basin's mean rain and temperature.",
    "project": "Scenarios for any gauge, with no predictor files.",
    "downscale": "Fit a downscaling model and write an ensemble.",
    "fill": "Fill the gaps of daily rain.",
    "generate": "A monthly ensemble from a record and a change.",
    "disaggregate": "Split daily rain into finer steps.",
    "interpolate": "Daily rain or temperature at ungauged points.",
    "idf": "Intensity-duration-frequency curves.",
    "flow": "A river's flow, from a calibrated rainfall-runoff model.",
    "drought": "Drought indices, and the droughts in them.",
    "fit": "Fit and rank distributions.",
    "library": "Build the climate library.",
    "run": "Run a whole study: tables, ensembles and a report.",
}


def _function_of(name: str) -> Callable[..., None]:
    """`app` and `run` have command lines of their own. The others are built from `engine.api.commands`."""
    if name == "app":
        from engine.cli.serve import app

        return app
    if name == "run":
        from engine.cli.study import run

        return run
    if name == "library":
        from engine.cli.library import library

        return library
    from engine.cli.commands import typer_function

    module = importlib.import_module(f"engine.api.commands.{name}")
    return typer_function(getattr(module, name))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rainscale {__version__}")
        raise typer.Exit


def _root(version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version.")) -> None:
    """From gauge records and climate-model output to scenario IDF curves and drought timelines."""


def application(called: str | None) -> typer.Typer:
    """The command line, with the `called` subcommand in full and the others as a line in the help."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for name, summary in COMMANDS.items():
        if name == called:
            app.command(name, short_help=summary)(_function_of(name))
        else:
            app.command(name, short_help=summary)(lambda: None)
    return app


def _hide_dask() -> None:
    """Where Dask is installed, xarray imports it for its first array, which takes longer than reading a small file.

    Only `run` uses Dask. This is for a process that is the command itself: it would break a caller's own use of Dask.
    """
    if "xarray" not in sys.modules:
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def main(arguments: Sequence[str] | None = None) -> None:
    """A refusal is one message on standard error and exit status 2."""
    words = sys.argv[1:] if arguments is None else list(arguments)
    called = next((word for word in words if not word.startswith("-")), None)
    if arguments is None and called != "run":
        _hide_dask()
    try:
        application(called)(words, prog_name="rainscale")
    except InputError as error:
        cure = f" Use --{error.option.replace('_', '-')}." if isinstance(error, NeedsOption) else ""
        print(f"Error: {error}{cure}", file=sys.stderr)
        sys.exit(2)
