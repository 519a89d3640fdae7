"""What every command shares: the home folder, its settings and its warehouse."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from goldcast.settings import Settings
    from warehouse.store import Warehouse

HOME_VARIABLE = "GOLDCAST_HOME"

Home = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="FOLDER",
        help=f"The folder that holds all state. Default: ${HOME_VARIABLE}, or your user data folder.",
    ),
]


def home_folder(home: Path | None) -> Path:
    from platformdirs import user_data_path

    chosen = home or os.environ.get(HOME_VARIABLE) or user_data_path("goldcast", appauthor=False)
    return Path(chosen).expanduser().absolute()


def open_home(home: Path | None) -> tuple["Settings", "Warehouse"]:
    """Reads the settings. The warehouse is made when it is first read or written."""
    from goldcast.settings import load_settings
    from warehouse.store import Warehouse

    folder = home_folder(home)
    settings = load_settings(folder)
    return settings, Warehouse(folder, settings)


def console(stderr: bool = False) -> "Console":
    """Prints text as it is, never as markup, and does not fold tables that go to a pipe."""
    from rich.console import Console

    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = 200
    return screen
