"""The product as a user gets it: built into a wheel, and run away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from tests.support.cli import COMMAND, ROOT, invoke
from tests.support.market import load, simulate
from warehouse.inputs.prices import store_prices
from warehouse.storage.store import Warehouse


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo's output, the home that it was run in, and that home's files before."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    home = load(folder / "home", simulate(["spot_gold"])).home
    before = {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}
    variables = os.environ | {"PYTHONPATH": str(folder / "site"), "GOLDCAST_HOME": str(home)}
    result = subprocess.run(
        [*COMMAND, "demo"], cwd=folder, env=variables, capture_output=True, encoding="utf-8"
    )
    return result, home, before


def test_the_demo_the_tour_and_the_manuals_queries(demo, tmp_path):
    """One test, so that the demo runs once however the tests are spread over processes."""
    result, home, before = demo
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr
    assert result.stdout.startswith("SIMULATED DATA")
    for model in ("goldcast", "garch", "moalo_qr_bilstm", "ceemdan_gwo_svr", "ga_lssvr"):
        assert re.search(rf"^{model} +\d{{4}}-", result.stdout, re.MULTILINE)
    report = result.stdout.splitlines()[-1].partition(": ")[2]
    page = (home / report).read_text(encoding="utf-8").lower()
    assert "simulated" in page
    assert "shanghai premium" in page
    outside = (path for path in home.rglob("*") if not path.is_relative_to(home / "demo"))
    assert {path: path.read_bytes() for path in outside if path.is_file()} == before

    shutil.copytree(home / "demo", tmp_path / "tour" / "demo")
    follow_the_tour(tmp_path, os.environ | {"PYTHONPATH": str(home.parent / "site")})

    warehouse = Warehouse(shutil.copytree(home / "demo", tmp_path / "home"))
    with warehouse.write() as db:
        revised = db.execute(
            "SELECT date, close + 1 AS close FROM prices WHERE series = 'vix'"
        ).df()
        vix, now = warehouse.catalogue["vix"], pd.Timestamp.now("UTC").to_pydatetime()
        store_prices(db, warehouse.timetable, vix, revised[:1], source="import", fetched_at=now)
    manual = (ROOT / "docs" / "warehouse.md").read_text(encoding="utf-8")
    queries = re.search(r"```sql\n(.*?)```", manual, re.DOTALL)[1].split("\n\n")
    assert len(queries) >= 12
    for query in queries:
        rows = invoke("sql", query, "--format", "csv").stdout.splitlines()[1:]
        assert rows, query


def code_blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return "".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)).splitlines()


def follow_the_tour(folder, variables):
    """Every line as typed, but for the demo itself, which has just run."""
    english, chinese = (code_blocks(f"docs/{name}.md", "sh") for name in ("tour", "tour.zh"))
    assert english[0] == "goldcast demo --home tour"
    assert [line.replace(" --lang zh", "") for line in chinese] == english
    assert code_blocks("docs/tour.zh.md", "python") == code_blocks("docs/tour.md", "python")
    notebook = [*code_blocks("docs/tour.md", "python"), *code_blocks("docs/python.md", "python")]
    (folder / "notebook.py").write_text("\n".join(notebook), encoding="utf-8")
    readme = [line.removeprefix(".venv/bin/") for line in code_blocks("README.zh.md", "sh")]
    script = [
        f'goldcast() {{ "{sys.executable}" -m goldcast "$@"; }}',
        *english[1:],
        *(line for line in chinese if line not in english),
        *(line for line in readme if line.startswith("goldcast ")),
        f'"{sys.executable}" notebook.py',
    ]
    result = subprocess.run(
        ["bash", "-ec", "\n".join(script)],
        cwd=folder,
        env=variables,
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    for said in ("The chance that", "Value at risk", "my_fund, 1 session ahead", "Drift", "预测"):
        assert said in result.stdout
    for page in ("latest.html", "latest.zh.html"):
        assert (folder / "tour/demo/reports" / page).is_file()
