"""The `rainscale` command."""

import sys
from collections.abc import Sequence

import typer

from engine import __version__
from engine.cli import downscale, drought, fit, generators, idf, points, quality, read, serve, study, subdaily
from engine.core.errors import InputError, NeedsOption

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    serve.app,
    read.read,
    quality.check,
    quality.basin,
    downscale.downscale,
    generators.fill,
    generators.generate,
    subdaily.disaggregate,
    points.interpolate,
    idf.idf,
    drought.drought,
    fit.fit,
    study.run,
):
    app.command()(_command)


def _version(asked: bool) -> None:
    if asked:
        print(f"rainscale {__version__}")
        raise typer.Exit


@app.callback()
def _root(version: bool = typer.Option(False, "--version", callback=_version, help="Print the version.")) -> None:
    """From gauge records and climate-model output to scenario IDF curves and drought timelines."""


def main(arguments: Sequence[str] | None = None) -> None:
    """A refusal is one message on standard error and exit status 2."""
    try:
        app(arguments, prog_name="rainscale")
    except InputError as error:
        flag = f" Use --{error.option.replace('_', '-')}." if isinstance(error, NeedsOption) else ""
        print(f"Error: {error}{flag}", file=sys.stderr)
        sys.exit(2)
