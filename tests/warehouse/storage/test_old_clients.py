"""DuckDB 1.x clients. `.ci/run` installs some, each in a folder under GOLDCAST_OLD_CLIENTS."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from nlp.options import OpinionOptions
from nlp.scoring import score_new_articles
from tests.support import formats
from warehouse.storage import schema
from warehouse.storage.store import Warehouse

DUMP = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
db.execute("SET TimeZone = 'UTC'")
views = db.execute("SELECT view_name FROM duckdb_views WHERE schema_name = 'main'")
macros = [f"{name}_as_of('2025-06-30 12:00:00Z')" for name in ("prices", "news", "outcomes")]
names = sorted(name for (name,) in views.fetchall())
query = "SELECT COLUMNS(*)::VARCHAR FROM {} ORDER BY ALL".format
rows = {name: db.execute(query(name)).fetchall() for name in names + macros}
print(duckdb.__version__, *rows.items(), sep="\\n")
db.close()

db = duckdb.connect()
db.execute(f"SET TimeZone = 'UTC'; ATTACH '{sys.argv[1]}' AS g (READ_ONLY)")
for name in names:
    db.execute(f"CREATE TABLE {name} (users_own INTEGER)")
if duckdb.__version__.startswith("1.0."):
    db.execute("USE g")  # it looks up even a view's tables in the caller's database
for name in names:
    assert db.execute(query(f"g.{name}")).fetchall() == rows[name], name
"""


def dump(path, client=""):
    variables = os.environ | {"PYTHONPATH": str(client)}
    result = subprocess.run(
        [sys.executable, "-c", DUMP, path], env=variables, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


@pytest.mark.skipif("GOLDCAST_OLD_CLIENTS" not in os.environ, reason="no DuckDB 1.x is installed")
def test_every_view_reads_the_same_in_duckdb_1_and_after_attach(tmp_path):
    formats.build(tmp_path, schema.latest_version())
    warehouse = Warehouse(tmp_path)
    score_new_articles(warehouse, OpinionOptions())
    for count in (3, 20_000, 3):  # groups of rows of several sizes, in recycled files
        with warehouse.write() as db:
            db.execute(
                "INSERT INTO stored.quotes (series, time, price, source, known_at) "
                "SELECT 'a', now(), range, 'b', now() FROM range(?)",
                [count],
            )
    _, *expected = dump(warehouse.users_copy)
    clients = list(Path(os.environ["GOLDCAST_OLD_CLIENTS"]).iterdir())
    assert clients
    for client in clients:
        version, *rows = dump(warehouse.users_copy, client)
        assert version.startswith("1.")
        assert rows == expected, version
