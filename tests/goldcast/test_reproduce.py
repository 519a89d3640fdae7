import duckdb
import pandas as pd
import pytest

from forecasting.papers.studies.running import STUDIES
from tests.support.cli import invoke
from tests.support.market import load, simulate
from warehouse.errors import GoldcastError


def test_tables_are_printed_and_stored_and_figures_drawn(tmp_path):
    home = tmp_path / "home"
    load(home, simulate(["spot_gold"], "2014-01-01", "2015-10-31"))
    printed = invoke("reproduce", "fuzzy-membership", "--quick").stdout
    invoke("reproduce", "fuzzy-membership", "--quick", "--out", tmp_path / "figures")

    order = "no test of the paper", "beat the random walk", "Note: Stand-in", "Table I", "Page: "
    assert list(order) == sorted(order, key=printed.index)
    assert "Stand-in: spot_gold replaces lbma_gold" in printed
    for folder in home / "studies" / "fuzzy-membership-quick", tmp_path / "figures":
        for stem in "memberships", "errors", "forecasts":
            assert (folder / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
    with duckdb.connect(home / "goldcast.duckdb", read_only=True) as db:
        (forecast, rebuilt) = db.execute(
            "SELECT published, causal, notes FROM studies "
            "WHERE quick AND subject = 'gaussian 10:90' AND metric = 'RMSE' ORDER BY table_name"
        ).fetchall()  # of the newest run only
    assert forecast[0] == 2.40234
    assert f"{forecast[1]:.2f}" in printed
    assert "Stand-in" in forecast[2]
    assert rebuilt[1] is None


def test_the_files_are_written_even_if_nobody_reads_the_verdict(tmp_path, monkeypatch):
    def closed_pipe(done):
        raise BrokenPipeError

    load(tmp_path / "home", simulate(["spot_gold"], "2014-01-01", "2015-10-31"))
    monkeypatch.setattr("goldcast.commands.reproduce._print_verdict", closed_pipe)
    with pytest.raises(BrokenPipeError):
        invoke("reproduce", "fuzzy-membership", "--quick", "--out", tmp_path / "files")
    assert (tmp_path / "files" / "index.html").exists()


@pytest.mark.parametrize("study", STUDIES)
def test_an_empty_warehouse_is_told_what_to_get(study):
    with pytest.raises(GoldcastError, match="goldcast import prices FILE --series"):
        invoke("reproduce", study)


def test_the_help_and_a_wrong_name_both_list_the_studies():
    with pytest.raises(GoldcastError) as refusal:
        invoke("reproduce", "fuzzy")
    for text in str(refusal.value), invoke("reproduce", "--help").stdout:
        assert all(study in text for study in STUDIES)


def test_a_users_own_series_gets_files_of_its_own_and_no_printed_figures(tmp_path):
    home = tmp_path / "home"
    daily_rows = simulate(["mine"], "2021-01-01", "2023-12-31")
    load(home, daily_rows)
    period = "--from", "2023-01-01", "--to", "2023-10-31"
    printed = invoke("reproduce", "fuzzy-membership", "--quick", "--target", "mine", *period).stdout
    folder = home / "studies" / "fuzzy-membership-mine-2023-01-01-2023-10-31-quick"

    assert printed.startswith("fuzzy-membership on mine, 2023-01-01 to 2023-10-31")
    assert "Do we get" not in printed
    tables = pd.read_csv(folder / "tables.csv").set_index(["table_name", "subject", "metric"])
    assert tables["published"].isna().all()
    daily = pd.read_csv(folder / "forecasts.csv", parse_dates=["date"])
    closes = daily_rows["mine"].set_index("date")["close"]
    assert daily["actual"].tolist() == pytest.approx(closes[daily["date"]].tolist())
    assert daily["date"].max() == pd.Timestamp("2023-10-31")
    for form in "as published", "causal":
        rows = daily[(daily["model"] == "gaussian 10:90") & (daily["form"] == form)]
        figure = tables.loc[("forecast", "gaussian 10:90", "MAE"), form.replace(" ", "_")]
        assert (rows["actual"] - rows["forecast"]).abs().mean() == pytest.approx(figure)
    with duckdb.connect(home / "goldcast.duckdb", read_only=True) as db:
        assert db.execute("SELECT count(*) FROM studies").fetchone() == (0,)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--target", "mine"), "closes of mine from .* the warehouse has 0"),
        (("--from", "2020-01-02", "--to", "2020-01-01"), "is after --to"),
        (("--to", "0001-01-05"), "the warehouse has 0"),
        (("--out", __file__), "Cannot write in"),
    ],
)
def test_bad_requests_are_refused_with_the_cause(flags, message):
    with pytest.raises(GoldcastError, match=message):
        invoke("reproduce", "fuzzy-membership", *flags)
