"""Each UTC time in a view has its date in the schedule's zone beside it."""

import duckdb
import pytest

from tests.support import formats
from warehouse.options import TimeOptions
from warehouse.storage import schema
from warehouse.storage.store import Warehouse

TIMES = """
SELECT table_name, column_name FROM duckdb_columns()
WHERE database_name = 'g' AND schema_name = 'main' AND data_type = 'TIMESTAMP WITH TIME ZONE'
    AND table_name != 'forecasts'  -- which keeps the columns that it was released with
    AND column_name NOT IN ('corrects', 'corrected_by')  -- which name another row
"""


@pytest.mark.parametrize("zone", ["Asia/Shanghai", "America/New_York"])
def test_every_time_has_its_local_date_also_after_attach(tmp_path, zone):
    formats.build(tmp_path, schema.latest_version())
    warehouse = Warehouse(tmp_path, TimeOptions.model_validate({"schedule": {"timezone": zone}}))
    with warehouse.write():
        pass
    compared = 0
    with duckdb.connect() as db:
        db.execute(f"ATTACH '{warehouse.users_copy}' AS g (READ_ONLY); SET TimeZone = '{zone}'")
        for view, time in db.execute(TIMES).fetchall():
            date = "local_date" if time == "time" else time.rpartition("_")[0] + "_date"
            date = "date" if view == "opinion_daily" else date
            for ours, expected in db.execute(
                f"SELECT {date}, {time}::DATE FROM g.{view} WHERE {time} IS NOT NULL"
            ).fetchall():
                assert ours == expected, (view, time)
                compared += 1
    assert compared > 15
