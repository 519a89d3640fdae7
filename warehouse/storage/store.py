"""Opening the warehouse, so that readers and writers never wait for each other.

DuckDB gives a file to one writer or to many readers, never both. So no file that anyone reads is
ever written: a writer changes a draft and renames it into place. A kill or a full disk can only
lose that draft. Users get a second copy, `goldcast.duckdb`, which their clients may lock or alter.
"""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
from filelock import FileLock, Timeout

from warehouse.errors import GoldcastError
from warehouse.options import TimeOptions
from warehouse.storage import schema
from warehouse.storage.atomic import replacing
from warehouse.storage.connecting import Connection, connect, quoted
from warehouse.storage.file_use import using
from warehouse.storage.recycling import RecycledFile, copy_changes

if TYPE_CHECKING:
    from warehouse.catalogue import Catalogue
    from warehouse.timing.clock import Timetable

__all__ = ["WRITER_PATIENCE_SECONDS", "Connection", "Warehouse", "quoted"]

WRITER_PATIENCE_SECONDS = 120.0

log = logging.getLogger(__name__)


class Warehouse:
    """The database in a home folder, with the catalogue and timetable of its settings."""

    def __init__(self, home: Path, options: TimeOptions | None = None) -> None:
        self.home = home
        self.options = options or TimeOptions()
        self.file = home / "store" / "warehouse.duckdb"
        self.users_copy = home / "goldcast.duckdb"
        self.was_read = False
        self._in_batch = self._users_copy_is_behind = False
        # Each has a spare of its own: a file that a client could open never becomes the warehouse.
        self._ours = RecycledFile(self.file, self.file.parent)
        self._users = RecycledFile(self.users_copy, self.file.parent)

    # Imported on demand: they need pandas, which would double the time of `goldcast sql`.
    @cached_property
    def catalogue(self) -> "Catalogue":
        from warehouse.catalogue import Catalogue

        return Catalogue(self.options)

    @cached_property
    def timetable(self) -> "Timetable":
        from warehouse.timing.clock import Timetable

        schedule = self.options.schedule
        return Timetable(schedule.time, schedule.timezone, schedule.updates)

    def exists(self) -> bool:
        return self.file.exists() or self.users_copy.exists()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection to the last committed state. Locks only to create or upgrade the file.

        A home that does not exist reads as an empty warehouse, and is not made.
        """
        self.was_read = True
        with _explained(self._cannot_read):
            if not self.home.exists():
                with connect(None, read_only=False) as empty:
                    schema.upgrade(empty)
                    self._store_issue_time(empty)
                    yield empty
                return
            while True:
                with self._committed() as db:
                    if db and schema.is_current(db):
                        yield db
                        return
                with self.write():
                    pass

    @contextmanager
    def write(self, *, empty: bool = False) -> Iterator[Connection]:
        """One transaction, all or nothing. Keep it short: other writers wait. Not re-entrant.

        With `empty` it starts from a file with no tables, and the old warehouse goes to `backups`.
        """
        try:
            with _explained(self._cannot_write), self.lock("write", WRITER_PATIENCE_SECONDS):
                with (
                    self._ours.replacing(self._starting_point(empty)) as draft,
                    self._open_draft(draft) as db,
                ):
                    db.begin()
                    if not empty:
                        self._bring_up_to_date(db)
                    yield db
                    self._finish(db)
                self._users_copy_is_behind = True
                if not self._in_batch:
                    self._copy_for_users()
        except (OSError, duckdb.TransactionException) as error:
            raise self._cannot_write(error) from error

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Each write in the block commits as usual. The users' copy follows once, at the end."""
        self._in_batch = True
        try:
            yield
        finally:
            self._in_batch = False
            if self._users_copy_is_behind:
                # Whoever keeps the lock from us is writing, and will make the copy.
                with suppress(GoldcastError), self.lock("write", WRITER_PATIENCE_SECONDS):
                    self._copy_for_users()

    @contextmanager
    def lock(self, name: str, patience: float) -> Iterator[None]:
        """Hold the lock `name`, waiting up to `patience` seconds for it.

        The operating system holds it, so it ends with its process however that ends.
        """
        lock = FileLock(self.file.with_name(f"{name}.lock"))
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(timeout=min(patience, 3))
            except Timeout:
                if patience <= 3:
                    raise
                log.info("Waiting for another goldcast process to finish in %s", self.home)
                lock.acquire(timeout=patience)
        except Timeout:
            raise GoldcastError(
                f"Another goldcast process is at work in {self.home} and holds the {name} lock. "
                "Try again when it has finished."
            ) from None
        except OSError as error:
            raise self._cannot_write(error) from error
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _committed(self) -> Iterator[Connection | None]:
        """The file, kept from being recycled while it is read. None if there is none."""
        while self.file.exists():
            with ExitStack() as held:
                identity = None
                try:
                    identity = held.enter_context(using(self.file))
                    db = held.enter_context(connect(self.file, read_only=True))
                except (OSError, duckdb.Error) as error:
                    if isinstance(error, FileNotFoundError) or self._was_replaced(identity):
                        continue
                    raise self._cannot_read(error) from error
                if not self._was_replaced(identity):
                    yield db
                    return
        yield None

    def _was_replaced(self, identity: os.stat_result | None) -> bool:
        try:
            return identity is not None and not os.path.samestat(identity, self.file.stat())
        except FileNotFoundError:
            return True

    def _stored_file(self) -> Path | None:
        # Someone who carried only goldcast.duckdb to a new machine keeps what is in it.
        return next((path for path in (self.file, self.users_copy) if path.exists()), None)

    def _starting_point(self, empty: bool) -> Path | None:
        """The file that a transaction starts from, once what a kill left has been cleared."""
        self._ours.recover()
        _log_of(self._ours.draft).unlink(missing_ok=True)
        if empty:
            self._keep_backup("before-restore")
            return None
        return self._stored_file()

    @contextmanager
    def _open_draft(self, draft: Path) -> Iterator[Connection]:
        with ExitStack() as held:
            try:
                db = held.enter_context(connect(draft, read_only=False))
            except duckdb.Error as error:
                raise self._cannot_read(error) from error
            yield db

    def _bring_up_to_date(self, db: Connection) -> None:
        if not schema.is_current(db):
            if (version := schema.stored_version(db)) < schema.latest_version():
                self._keep_backup(f"format-{version}")
            schema.upgrade(db)
        self._store_issue_time(db)

    def _finish(self, db: Connection) -> None:
        db.execute("SELECT 1")  # raises if a statement failed, where COMMIT would quietly roll back
        db.commit()
        db.execute("CHECKPOINT")

    def _store_issue_time(self, db: Connection) -> None:
        issue = self.options.schedule
        db.execute("UPDATE stored.timetable SET time = ?, zone = ?", [issue.time, issue.timezone])

    def _copy_for_users(self) -> None:
        try:
            self._users.take_larger_spare(self._ours)
            with self._users.replacing(self.file):
                # A client's log belongs to the old file and must not be replayed on the new one.
                _log_of(self.users_copy).unlink(missing_ok=True)
            self._users_copy_is_behind = False
        except OSError as error:
            log.warning("Stored, but %s is behind until the next write: %s", self.users_copy, error)

    def _keep_backup(self, label: str) -> None:
        folder = self.home / "backups"
        number = len(list(folder.glob("*.duckdb"))) + 1
        if source := self._stored_file():
            with replacing(folder / f"{number}-{label}.duckdb") as draft:
                copy_changes(source, draft)

    def _cannot_read(self, error: Exception) -> GoldcastError:
        return GoldcastError(
            f"Cannot read the warehouse in {self.home}: {error}\nIf it is damaged, move the folder "
            "`store` away to go on from goldcast.duckdb, or use `goldcast restore DIR --replace`."
        )

    def _cannot_write(self, error: Exception) -> GoldcastError:
        return GoldcastError(f"Cannot write in {self.home}: {error}. Nothing was changed.")


@contextmanager
def _explained(explain: Callable[[Exception], GoldcastError]) -> Iterator[None]:
    try:
        yield
    except (duckdb.IOException, duckdb.FatalException, duckdb.SerializationException) as error:
        raise explain(error) from error
    except (RuntimeError, duckdb.InterruptException) as error:
        # DuckDB turns a signal that comes during a query into an ordinary error.
        if "interrupt" in str(error).lower():
            raise KeyboardInterrupt from error
        raise


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")
