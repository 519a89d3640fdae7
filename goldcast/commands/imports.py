"""`goldcast import prices` and `goldcast import news`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from goldcast.commands.common import Home, open_home

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Store prices or news from your own files.\n\nExample: goldcast import prices gold.csv",
)


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"
    YEAR_FIRST = "ymd"
    ROC = "roc"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="The files to read.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would be read; store nothing.")]
Order = Annotated[
    DateOrder | None,
    typer.Option(case_sensitive=False, help="How to read 01/02/24, if the file leaves it open."),
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, if a workbook has several tables.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text encoding, if detection is wrong.")
]


@app.command()
def prices(
    files: Files,
    series: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Default: the file's stem. A new id makes a new series."),
    ] = None,
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The price's name or number, if a file holds several."),
    ] = None,
    date_order: Order = None,
    decimal: Annotated[
        DecimalMark | None, typer.Option(help="The decimal mark, if 1.234 could be either.")
    ] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    dry_run: DryRun = False,
    home: Home = None,
) -> None:
    """Import prices from CSV, text, Excel or JSON files: all of them, or nothing.

    Example: goldcast import prices LBMA-GOLD.csv --series lbma_gold --column "USD (PM)"
    """
    from ingest.files.grid import Hints
    from ingest.files.importing import import_prices

    _, warehouse = open_home(home)
    hints = Hints(column, sheet, encoding, date_order, decimal)
    summary = import_prices(warehouse, files, hints, series_id=series, dry_run=dry_run)
    print(summary.text(dry_run=dry_run))


@app.command()
def news(
    files: Files,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="For times that name no zone. Default: Asia/Shanghai."),
    ] = None,
    date_order: Order = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    dry_run: DryRun = False,
    home: Home = None,
) -> None:
    """Import articles from JSON Lines, CSV or Excel files: all of them, or nothing.

    Each needs published_at and a title or a body; source and url are optional.

    Example: goldcast import news gold_news.jsonl
    """
    from ingest.files.grid import Hints
    from ingest.files.importing import import_news
    from nlp.scoring import score_new_articles

    settings, warehouse = open_home(home)
    hints = Hints(sheet=sheet, encoding=encoding, date_order=date_order, timezone=timezone)
    print(import_news(warehouse, files, hints, dry_run=dry_run).text(dry_run=dry_run))
    if not dry_run:
        score_new_articles(warehouse, settings.opinion)
