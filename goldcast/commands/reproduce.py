"""`goldcast reproduce`."""

import datetime as dt
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldcast.commands.common import Home, console, date_option, open_home

if TYPE_CHECKING:
    from forecasting.papers.studies.results import StudyTable
    from forecasting.papers.studies.running import Reproduction


def reproduce(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="One of the five named above.")],
    quick: Annotated[bool, typer.Option("--quick", help="Use small budgets throughout.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For the files. Default: studies/STUDY in the home."),
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="ID", help="Run on this series. Default: the paper's.")
    ] = None,
    first: Annotated[
        dt.datetime | None,
        date_option("--from", "First date of the data. Default: as long a period as the paper's."),
    ] = None,
    last: Annotated[
        dt.datetime | None,
        date_option("--to", "Last date. Default with --target or --from: the newest close."),
    ] = None,
    home: Home = None,
) -> None:
    """Run a paper's experiment, and say whether its claims hold.

    It writes a page with plots, and the tables and daily forecasts as CSV. A run on the paper's
    own data is also stored in the `studies` view. The studies are:

    \b
      quantile-rnn-moalo  bilstm-qr-kde  ceemdan-gwo-svr
      fuzzy-membership    opinion-ga-lssvr

    Example: goldcast reproduce fuzzy-membership --quick
    """
    from forecasting.papers.studies import running
    from forecasting.papers.studies.request import StudyRequest
    from goldcast.paper_opinion import paper_opinion
    from reports.studies import files

    settings, warehouse = open_home(home)
    options = settings.forecast.model_copy(update={"quick": quick or settings.forecast.quick})
    request = StudyRequest(target, first.date() if first else None, last.date() if last else None)
    if out:
        files.check_folder(out := out.expanduser())
    read_opinion = partial(paper_opinion, warehouse, settings.opinion)
    done = running.reproduce(warehouse, options, study, request, read_opinion)
    folder = out or files.default_folder(warehouse.home, done, request)
    try:
        _print_verdict(done)
        for table in done.result.tables:
            if table.key_rows:
                _print_key_rows(table)
    finally:  # a reader that stops early, such as `head`, must not cost the files
        saved = files.save_study(done, folder, warehouse)
    for kind, path in saved:
        print(f"{kind}: {path}")


def _print_verdict(done: "Reproduction") -> None:
    from rich.padding import Padding

    from reports.studies.cells import heading, verdict_heading

    screen = console()
    screen.print(f"{heading(done)}\n\n{verdict_heading(done)}", style="bold")
    for question, answer, evidence, _ in done.result.verdict:
        screen.print(f"{question} {answer}.")
        screen.print(Padding(evidence, (0, 0, 0, 2), expand=False), style="dim")
    print()
    for note in done.notes:
        print(f"Note: {note}")
    print()


def _print_key_rows(table: "StudyTable") -> None:
    from rich import box
    from rich.table import Table

    from reports.studies.cells import LABELS, cells

    headings, rows = cells(table.key_rows)
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for number, heading in enumerate(headings):
        grid.add_column(heading, justify="left" if number < LABELS else "right", overflow="fold")
    for row in rows:
        grid.add_row(*row)
    print(table.title)
    console().print(grid)
    print(f"{table.note}\n" if table.note else "")
