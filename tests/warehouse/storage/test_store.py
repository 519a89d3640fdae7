import errno
import os
import resource
import shutil
import signal
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

import duckdb
import psutil
import pytest

from tests.support import formats
from tests.support.cli import COMMAND, environment, goldcast
from tests.support.market import load, simulate
from warehouse.errors import GoldcastError
from warehouse.operations.ledger import Run
from warehouse.storage import file_use, schema, store
from warehouse.storage.store import Warehouse

STEPS = ["first", "second", "third", "fourth"]
CLIENT = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
if sys.argv[2] == "False":
    db.execute("DELETE FROM stored.runs")
print("open", flush=True)
sys.stdin.read()
print(*db.execute("SELECT count(*) FROM runs").fetchone())
"""
WRITER = """
import sys
from pathlib import Path
from warehouse.storage.store import Warehouse
while True:
    with Warehouse(Path(sys.argv[1])).write() as db:
        [(count,)] = db.execute("SELECT count(*) FROM stored.crawl_marks").fetchall()
        db.execute("UPDATE stored.crawl_marks SET value = ?", [count + 1])
        db.execute("INSERT INTO stored.crawl_marks VALUES ('', '', ?)", [count + 1])
    print(count + 1, flush=True)
"""
BATCH = """
import os, sys
from pathlib import Path
from warehouse.operations.ledger import Run
from warehouse.storage.store import Warehouse
warehouse = Warehouse(Path(sys.argv[1]))
with warehouse.batch():
    with warehouse.write() as db:
        Run("test").record(db, "second")
    os._exit(9)
"""


@pytest.fixture
def warehouse(tmp_path):
    warehouse = Warehouse(tmp_path / "home")
    note(warehouse, "first")
    return warehouse


def note(warehouse, step):
    with warehouse.write() as db:
        Run("test").record(db, step)


def steps(warehouse):
    """As goldcast and as a user's client see them, which must agree."""
    query = "SELECT step FROM runs ORDER BY started_at"
    with warehouse.read() as db, duckdb.connect(warehouse.users_copy, read_only=True) as client:
        assert db.execute(query).fetchall() == client.execute(query).fetchall()
        return [step for (step,) in db.execute(query).fetchall()]


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_client_neither_blocks_nor_alters_the_warehouse(warehouse, read_only):
    arguments = [sys.executable, "-c", CLIENT, warehouse.users_copy, str(read_only)]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        assert client.stdout.readline() == b"open\n"
        held = warehouse.users_copy.stat().st_ino
        for step in STEPS[1:]:
            note(warehouse, step)
        assert steps(warehouse) == STEPS
        assert held not in [path.stat().st_ino for path in warehouse.home.rglob("*")]
        assert client.communicate()[0] == (b"1\n" if read_only else b"0\n")
    assert steps(warehouse) == STEPS


def test_what_a_client_changed_is_gone_when_its_file_is_recycled(warehouse):
    with duckdb.connect(warehouse.users_copy) as client:
        client.execute("DELETE FROM stored.runs")
    for step in STEPS[1:]:
        note(warehouse, step)
        assert steps(warehouse) == STEPS[: STEPS.index(step) + 1]


@pytest.mark.parametrize("has_leases", [True, False])
def test_a_long_read_keeps_its_state(warehouse, has_leases, monkeypatch):
    if not has_leases:
        monkeypatch.setattr(file_use, "_try_lease", lambda _: None)
    with warehouse.read() as db:
        for step in STEPS[1:]:
            note(warehouse, step)
        assert db.execute("SELECT step FROM runs").fetchall() == [("first",)]


@pytest.mark.parametrize("pause", [0, 0.04, 0.08])
def test_readers_beside_a_busy_writer_and_after_its_kill_see_whole_states(warehouse, pause):
    def state(db):
        query = "SELECT count(*), list(DISTINCT value) FROM stored.crawl_marks"
        [(count, values)] = db.execute(query).fetchall()
        assert values == [str(count)]
        return count

    command = [sys.executable, "-c", WRITER, warehouse.home]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment()) as writer:
        try:
            for _ in range(5):
                committed = int(writer.stdout.readline())
                with warehouse.read() as db:
                    assert state(db) >= committed
                with duckdb.connect(warehouse.users_copy, read_only=True) as client:
                    assert state(client) >= committed
            time.sleep(pause)
        finally:
            writer.kill()
        committed = max([committed, *map(int, writer.stdout)])
    note(warehouse, "second")
    with warehouse.read() as db:
        assert state(db) in (committed, committed + 1)
    assert warehouse.users_copy.read_bytes() == warehouse.file.read_bytes()


def test_a_kill_while_the_file_has_no_name_loses_nothing(warehouse):
    """Where there are no links, the file is moved away just before the draft is moved in."""
    note(warehouse, "second")
    warehouse.users_copy.unlink()
    warehouse.file.replace(warehouse.file.with_suffix(".spare"))
    warehouse.file.with_suffix(".draft").write_bytes(b"not committed")
    assert steps(warehouse) == ["first", "second"]


def test_a_client_that_windows_lets_hold_the_file_only_delays_the_copy(
    warehouse, monkeypatch, caplog
):
    def replace(source, target, real=Path.replace):
        if warehouse.users_copy in (source, target):
            raise PermissionError(errno.EACCES, "The file is in use by another process")
        return real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        note(warehouse, "second")
    assert "is behind" in caplog.text
    note(warehouse, "third")
    assert steps(warehouse) == STEPS[:3]


def add_quotes(warehouse, count):
    """Returns the bytes written to do so."""
    before = psutil.Process().io_counters().write_chars
    with warehouse.write() as db:
        db.execute(
            "INSERT INTO stored.quotes (series, time, price, source, known_at) "
            "SELECT 'a', now(), random(), md5(range::VARCHAR), now() FROM range(?)",
            [count],
        )
    return psutil.Process().io_counters().write_chars - before


def test_a_small_write_costs_the_same_in_a_large_warehouse(warehouse):
    small = [add_quotes(warehouse, 5) for _ in range(3)][-1]
    add_quotes(warehouse, 1_000_000)
    large = [add_quotes(warehouse, 5) for _ in range(3)][-1]  # by then both spares have caught up
    assert large < min(2 * small, warehouse.file.stat().st_size / 5)


def test_a_batch_commits_each_write_and_copies_for_users_once_even_if_it_fails(warehouse):
    before = warehouse.users_copy.read_bytes()
    with pytest.raises(ZeroDivisionError), warehouse.batch():
        for step in STEPS[1:3]:
            note(warehouse, step)
        with Warehouse(warehouse.home).read() as db:
            assert db.execute("SELECT count(*) FROM runs").fetchall() == [(3,)]
        assert warehouse.users_copy.read_bytes() == before
        raise ZeroDivisionError
    assert steps(warehouse) == STEPS[:3]
    note(warehouse, STEPS[3])
    assert steps(warehouse) == STEPS


def test_a_kill_within_a_batch_only_delays_the_users_copy(warehouse):
    killed = subprocess.run([sys.executable, "-c", BATCH, warehouse.home], env=environment())
    assert killed.returncode == 9
    note(warehouse, "third")
    assert steps(warehouse) == STEPS[:3]


def test_a_batch_that_fills_the_warehouse_writes_it_twice_and_not_four_times(warehouse):
    before = psutil.Process().io_counters().write_chars
    with warehouse.batch():
        add_quotes(warehouse, 1_000_000)
        note(warehouse, "second")
    written = psutil.Process().io_counters().write_chars - before
    assert written < 2.5 * warehouse.file.stat().st_size
    note(warehouse, "third")
    assert steps(warehouse) == STEPS[:3]


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("name", ["what?", 'it\'s [a] 100%*#金 "x"', "a\\b\udcbd\udcf0"])
def test_any_folder_can_be_a_home(tmp_path, name, has_links, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    warehouse = Warehouse(tmp_path / name)
    for step in STEPS[:2]:
        note(warehouse, step)
    with warehouse.read() as db:
        assert db.execute("SELECT count(*) FROM runs").fetchall() == [(2,)]
    assert warehouse.users_copy.read_bytes() == warehouse.file.read_bytes()
    assert list(tmp_path.iterdir()) == [warehouse.home]


def test_a_write_neither_blocks_readers_nor_shows_them_half_of_itself(warehouse):
    with warehouse.write() as db:
        Run("test").record(db, "second")
        assert steps(warehouse) == ["first"]
        assert goldcast("sql", "SELECT step FROM runs", "--format", "csv").stdout == "step\nfirst\n"
    assert steps(warehouse) == ["first", "second"]


def test_a_second_writer_stops_with_a_clear_message(warehouse, monkeypatch):
    monkeypatch.setattr(store, "WRITER_PATIENCE_SECONDS", 0.1)
    with warehouse.write(), pytest.raises(GoldcastError, match="Another goldcast process"):
        note(Warehouse(warehouse.home), "second")


def test_a_swallowed_error_is_not_taken_for_a_commit(warehouse):
    with pytest.raises(GoldcastError, match="aborted"), warehouse.write() as db:
        Run("test").record(db, "second")
        with pytest.raises(duckdb.Error):
            db.execute("INSERT INTO stored.runs (run_id) VALUES (NULL)")
    assert steps(warehouse) == ["first"]


@pytest.mark.parametrize("share", [0.5, 1.0])
def test_a_full_disk_loses_nothing(warehouse, tmp_path, share):
    """The limit stops the copy, or the commit that follows it."""
    prices = tmp_path / "spot_gold.csv"
    simulate(["spot_gold"], first="1900-01-01")["spot_gold"].to_csv(prices, index=False)
    limit = int(warehouse.file.stat().st_size * share)
    result = subprocess.run(
        [*COMMAND, "import", "prices", prices],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
        env=environment(),
    )
    assert result.returncode == 1
    assert "Cannot write" in result.stderr and "Traceback" not in result.stderr
    note(warehouse, "second")
    assert steps(warehouse) == ["first", "second"]
    assert list(warehouse.file.parent.glob("*.draft*")) == []


def test_a_read_only_folder_can_be_read_and_says_why_it_cannot_be_written(warehouse, monkeypatch):
    def refuse(*_, **__):  # permissions do not bind the superuser, who may be running the tests
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(store.FileLock, "acquire", refuse)
    with pytest.raises(GoldcastError, match="Read-only file system"):
        note(warehouse, "second")
    assert steps(warehouse) == ["first"]


def test_the_users_copy_alone_is_enough_to_move_house(warehouse):
    shutil.rmtree(warehouse.file.parent)
    note(warehouse, "second")
    assert steps(warehouse) == ["first", "second"]


def test_a_damaged_file_is_named_and_left_alone(warehouse):
    warehouse.file.write_bytes(b"not a database" * 1000)
    with pytest.raises(GoldcastError, match="goldcast restore"):
        note(warehouse, "second")
    assert warehouse.file.read_bytes() == b"not a database" * 1000


def test_a_cut_off_file_is_an_error_that_says_what_to_do(tmp_path):
    warehouse = load(tmp_path, simulate())
    warehouse.file.write_bytes(warehouse.file.read_bytes()[: warehouse.file.stat().st_size // 2])
    with pytest.raises(GoldcastError, match="damaged"), warehouse.read() as db:
        db.execute("FROM prices").fetchall()


def test_a_signal_during_a_query_stays_a_signal(warehouse):
    timer = threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), warehouse.read() as db:
        timer.start()
        db.execute("SELECT sum(hash(range)) FROM range(1_000_000_000)").fetchall()
    signal.signal(signal.SIGINT, handler)


def test_the_file_has_the_storage_format_of_duckdb_1(tmp_path):
    header = load(tmp_path, simulate()).users_copy.read_bytes()[8:20]
    assert struct.unpack("<4sQ", header) == (b"DUCK", 64)


def test_a_newer_warehouse_is_refused_untouched(warehouse):
    with warehouse.write() as db:
        db.execute("UPDATE stored.format SET version = 99")
    before = warehouse.file.read_bytes(), warehouse.users_copy.read_bytes()
    for access in (warehouse.read, warehouse.write):
        with pytest.raises(GoldcastError, match="newer goldcast"), access():
            pass
    assert (warehouse.file.read_bytes(), warehouse.users_copy.read_bytes()) == before


@pytest.mark.parametrize("version", range(1, schema.latest_version() + 1))
def test_every_released_format_opens_whole(tmp_path, version):
    formats.build(tmp_path, version)
    with Warehouse(tmp_path).read() as db:
        assert db.execute("SELECT close FROM prices ORDER BY date").fetchall() == [(2,), (2.5,)]
        assert db.execute("SELECT title FROM news").fetchall() == [("金价上涨",)]
        assert db.execute("SELECT record, coverage FROM scorecard").fetchall() == [("live", 1)]
        assert db.execute("SELECT outcome FROM runs").fetchall() == [("ok",)]


def test_the_larger_row_groups_of_format_1_take_every_kind_of_change(tmp_path):
    with duckdb.connect(formats.build(tmp_path, 1)) as db:
        db.execute("INSERT INTO stored.crawl_marks SELECT 'a', range, 'old' FROM range(130_000)")
    for change in (
        "INSERT INTO stored.crawl_marks SELECT 'a', range, 'added' FROM range(3)",
        "UPDATE stored.crawl_marks SET value = 'changed' WHERE key IN ('100000', '129999')",
        "DELETE FROM stored.crawl_marks WHERE key::INTEGER BETWEEN 20_000 AND 89_999",
    ):
        with Warehouse(tmp_path).write() as db:
            db.execute(change)
    with Warehouse(tmp_path).read() as db:
        [(counts,)] = db.execute("SELECT histogram(value) FROM stored.crawl_marks").fetchall()
    assert counts == {"added": 3, "changed": 2, "old": 59_998}


@pytest.fixture
def next_migration(warehouse, tmp_path, monkeypatch):
    folder = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    script = folder / f"{schema.latest_version() + 1:04}" / "change.sql"
    script.parent.mkdir()
    monkeypatch.setattr(schema, "MIGRATIONS", folder)
    return script


def test_a_migration_runs_after_a_backup(warehouse, next_migration):
    next_migration.write_text("UPDATE stored.runs SET step = 'migrated'")
    before = warehouse.file.read_bytes()
    with warehouse.read() as db:
        assert schema.stored_version(db) == schema.latest_version()
    assert steps(warehouse) == ["migrated"]
    assert [path.read_bytes() for path in (warehouse.home / "backups").iterdir()] == [before]


def test_a_failed_migration_changes_nothing(warehouse, next_migration):
    next_migration.write_text("DELETE FROM stored.runs; SELECT no_such_column")
    before = warehouse.file.read_bytes()
    with pytest.raises(duckdb.Error):
        note(warehouse, "second")
    assert warehouse.file.read_bytes() == before


def test_every_view_and_column_has_a_comment(warehouse):
    with duckdb.connect(warehouse.users_copy, read_only=True) as client:
        comments = client.execute(
            """
            SELECT view_name, comment FROM duckdb_views()
            WHERE schema_name = 'main' AND NOT internal
            UNION ALL
            SELECT table_name || '.' || column_name, comment FROM duckdb_columns()
            WHERE schema_name = 'main' AND NOT internal
            """
        ).fetchall()
    assert "forecasts.median" in dict(comments)
    assert [name for name, comment in comments if not comment] == []
