"""Running the command line as a user does."""

import os
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from goldcast.cli import app

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "goldcast"]


def environment(**extra):
    return os.environ | {"PYTHONPATH": str(ROOT)} | extra


def goldcast(*arguments, stdin=None, **variables):
    """In a process of its own. The home is the test's `tmp_path / "home"`."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=environment(**variables),
        timeout=600,
    )


def invoke(*arguments, stdin=None):
    """In this process, which is far quicker. An expected failure raises GoldcastError."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
