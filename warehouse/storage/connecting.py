"""Connecting DuckDB to one file, whatever characters its path has."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from warehouse.storage.recycling import copy_changes

Connection = duckdb.DuckDBPyConnection

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "storage_compatibility_version": "v1.0.0",  # so that DuckDB 1.x clients can open it
}
# Now and then a small write makes DuckDB merge a table's last few groups of rows. At its own size
# of 122,880 rows, that would rewrite nearly all the articles.
_ROW_GROUP_SIZE = 16_384
# Only drafts are written, and a crash discards the draft, so a write-ahead log would go unread.
_WRITING = f"ROW_GROUP_SIZE {_ROW_GROUP_SIZE}, RECOVERY_MODE no_wal_writes"
# DuckDB takes a backslash for a separator, and knows no names that are not UTF-8.
_UNREADABLE = re.compile(r"[\\\udc80-\udcff]")
# It also takes "?" for the start of a URL's query, and looks for its log in the wrong folder.
_UNWRITABLE = re.compile(rf"\?|{_UNREADABLE.pattern}")


@contextmanager
def connect(path: Path | None, *, read_only: bool) -> Iterator[Connection]:
    """A connection in UTC to the file, or to an empty database in memory if `path` is None."""
    with _plain_name(path, read_only) as name, _attached(name, read_only) as db:
        yield db


def lasting_reader(path: Path) -> Connection:
    """As `connect`, read-only, for a caller who closes it when they please."""
    with _plain_name(path, read_only=True) as name:
        return _attached(name, read_only=True)


def _attached(name: Path | str, read_only: bool) -> Connection:
    # Attached to a private instance: `duckdb.connect(path)` would hand back a file that this
    # process already has open, even after it has been replaced.
    db = duckdb.connect(config=_CONFIG)
    try:
        db.execute(f"ATTACH {quoted(name)} AS goldcast ({'READ_ONLY' if read_only else _WRITING})")
        db.execute("USE goldcast; SET TimeZone = 'UTC'; SET enable_progress_bar = false")
    except BaseException:
        db.close()
        raise
    return db


def quoted(path: Path | str) -> str:
    """A path as an SQL literal, for the statements that take no parameters."""
    return "'" + str(path).replace("'", "''") + "'"


@contextmanager
def _plain_name(path: Path | None, read_only: bool) -> Iterator[Path | str]:
    """The path if DuckDB can use it, or else a temporary link or copy. It sees through symlinks."""
    odd = _UNREADABLE if read_only else _UNWRITABLE
    if path is None or os.name == "nt" or not odd.search(str(path.resolve())):
        yield path or ":memory:"
        return
    with tempfile.TemporaryDirectory(prefix="goldcast-") as folder:
        alias = Path(folder, path.name)
        if read_only or path.exists():
            try:
                os.link(path, alias)
            except OSError:  # another file system
                copy_changes(path, alias)
        yield alias
        if not read_only:
            copy_changes(alias, path)
