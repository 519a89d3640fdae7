"""The command line."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from goldcast.commands import (
    backtest,
    daily,
    imports,
    opinion,
    report,
    reproduce,
    sources,
    status,
    storage,
)
from goldcast.commands.common import HOME_VARIABLE, Home
from warehouse.errors import GoldcastError

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"goldcast {version('goldcast')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    home: Home = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version)
    ] = False,
) -> None:
    """Daily interval forecasts for gold, from point-in-time prices and Chinese news.

    Example: goldcast demo
    """
    if home:
        os.environ[HOME_VARIABLE] = str(home)


for command in (daily.run, daily.demo, daily.schedule, status.status, status.models, status.config):
    app.command()(command)
for command in (storage.sql, storage.backup, storage.restore):
    app.command()(command)
app.command()(sources.crawl)
app.command()(sources.doctor)
app.add_typer(imports.app, name="import")
app.command()(opinion.sentiment)
app.add_typer(opinion.lexicon, name="lexicon")
app.command()(backtest.backtest)
app.command()(reproduce.reproduce)
app.command()(report.report)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    logging.basicConfig(format="%(message)s")
    for package in (
        "forecasting",
        "goldcast",
        "ingest",
        "nlp",
        "reports",
        "scheduler",
        "warehouse",
    ):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        app(prog_name="goldcast")
    except (GoldcastError, OSError) as error:
        sys.exit(f"Error: {error}")
