import io
import runpy

import pandas as pd
import pytest

from forecasting.models.random_walk import RandomWalk
from tests.support.cli import invoke
from tests.support.market import load, real, simulate
from warehouse.errors import GoldcastError

SHANGHAI = ("backtest", "--jobs", 1, "--target", "shfe_gold")


@pytest.fixture
def warehouse(tmp_path):
    return load(tmp_path / "home", simulate(first="2024-01-01"))


def query(warehouse, sql):
    with warehouse.read() as db:
        return db.execute(sql).df()


def test_a_backtest_prints_stores_and_exports(warehouse, tmp_path):
    out = tmp_path / "new" / "rows.csv"
    printed = invoke(*SHANGHAI, "--from", "2025-04-01", "--out", out, "--calibrate").stdout
    for word in (
        "goldcast_calibrated",
        "overnight",
        "Kupiec",
        "MCS",
        "2025",
        "wild",
        "20 sessions",
    ):
        assert word in printed
    rows = pd.read_csv(out)
    assert list(rows) == list(query(warehouse, "FROM forecasts"))
    assert set(rows.model) == {"goldcast", "goldcast_calibrated"}
    assert query(warehouse, "FROM forecasts").empty, "a backtest is never published"
    order = "ORDER BY model, horizon, level"
    card = query(warehouse, f"FROM scorecard WHERE record = 'backtest' {order}")
    board = query(warehouse, f"FROM leaderboard WHERE period = 'all' {order}")
    assert len(card) == 5 * 3 * 3
    for column in ("sessions", "coverage", "width"):
        assert card[column].tolist() == pytest.approx(board[column].tolist())
    weighted = (card.interval_score * (1 - card.level) / 2).groupby([card.model, card.horizon])
    assert weighted.transform("mean").tolist() == pytest.approx(board.score.tolist())


def test_out_writes_through_a_link_or_to_standard_output(warehouse, tmp_path):
    file, link = tmp_path / "rows.csv", tmp_path / "link.csv"
    link.symlink_to(file)
    one_day = (*SHANGHAI, "--model", "random_walk", "--from", "2025-06-30", "--out")
    invoke(*one_day, link)
    assert link.is_symlink()
    piped = invoke(*one_day, "-")
    assert piped.stdout == file.read_text()
    assert "Kupiec" in piped.stderr


def test_an_id_that_looks_like_a_formula_stays_text_in_excel(tmp_path):
    load(tmp_path / "home", simulate(["=金价"], first="2025-01-01"))
    options = "--jobs", 1, "--model", "random_walk", "--from", "2025-06-30", "--out", "-"
    content = invoke("backtest", "--target", "=金价", *options).stdout_bytes
    assert content.startswith("\ufeff".encode())
    assert set(pd.read_csv(io.BytesIO(content)).target) == {"'=金价"}


def test_a_newer_backtest_replaces_only_the_dates_it_covers(warehouse):
    count = "SELECT count(*) AS n FROM outcomes"
    invoke(*SHANGHAI, "--from", "2025-06-01")
    before = query(warehouse, count).n[0]
    invoke(*SHANGHAI, "--from", "2025-06-30")
    assert query(warehouse, count).n[0] == before
    assert set(query(warehouse, "FROM leaderboard").sessions) == {1}


def test_the_writer_lock_is_free_while_it_computes(warehouse, monkeypatch):
    forecast, taken = RandomWalk.forecast, []

    def watching(*arguments):
        with warehouse.lock("write", 0):
            taken.append(True)
        return forecast(*arguments)

    monkeypatch.setattr(RandomWalk, "forecast", watching)
    invoke(*SHANGHAI, "--model", "random_walk", "--from", "2025-06-30")
    assert taken


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "oracle"], "no model 'oracle'"),
        (["--target", "tin"], "No prices of tin"),
        (["--from", "2025-02-01", "--to", "2025-01-01"], "is after --to"),
        (["--from", "2030-01-01"], "its prices run from 2024-01-02 to 2025-06-30"),
        (["--from", "2024-06-03", "--to", "2024-06-07"], "goldcast: .* too short"),
        (["--to", "2024-06-07"], "goldcast: .* too short: 102 closes"),
        (["--out", "."], "is a folder"),
        (["--out", "goldcast.duckdb"], "writes CSV"),
    ],
)
def test_bad_requests_are_explained_and_store_no_forecast(warehouse, arguments, message):
    with pytest.raises(GoldcastError, match=message):
        invoke(*SHANGHAI, *arguments)
    assert query(warehouse, "FROM outcomes").empty


def test_the_scores_agree_with_the_referee(shared, tmp_path):
    bars = real(shared, "shfe_gold", "spot_gold")
    warehouse, out = load(tmp_path / "home", bars), tmp_path / "rows.csv"
    span = "--from", "2020-01-01", "--to", "2020-06-30"
    invoke(*SHANGHAI, "--model", "overnight", *span, "--out", out)
    judge = runpy.run_path(str(shared / "tools" / "referee.py"))["judge"]
    rows = pd.read_csv(out, parse_dates=["target_date"]).query("horizon == 1")
    verdict = judge(rows, bars["shfe_gold"].set_index("date").close)
    ours = query(
        warehouse,
        "FROM leaderboard WHERE model = 'overnight' AND horizon = 1 AND period = 'all'",
    ).sort_values("level")
    assert verdict["skipped"] == 0
    assert ours.vs_garch[0] == pytest.approx(verdict["ratio"], abs=0.003)
    assert ours.coverage.tolist() == pytest.approx(list(verdict["coverage"].values()), abs=1e-4)
