"""The demo's own home folder, and the history that it starts with."""

import datetime as dt
import logging
import shutil
from pathlib import Path

import pandas as pd

from forecasting.engine.registry import MAIN_MODEL
from forecasting.engine.workers import Workers
from forecasting.evaluation.comparison import BacktestRequest, run_backtest
from goldcast.demo.server import SimulatedSources
from goldcast.settings import FILE_NAME
from ingest.crawl import crawl
from ingest.messages import BAR_MINUTES
from scheduler import Job
from warehouse.catalogue import IMPORT
from warehouse.errors import GoldcastError
from warehouse.inputs.intraday import store_bars
from warehouse.timing import clock

_MARK = "# Simulated data. `goldcast demo` deletes this folder and makes it afresh.\n"
_SETTINGS = "[forecast]\nquick = true\n[report]\nsimulated = true\n"
_PAST = dt.timedelta(days=120)
_YUAN_BARS = 4000  # about as long

log = logging.getLogger(__name__)


def make_home(folder: Path, sources: SimulatedSources) -> None:
    settings = folder / FILE_NAME
    if settings.is_file() and settings.read_bytes().startswith(_MARK.strip().encode()):
        shutil.rmtree(folder)
    elif folder.exists() and any(folder.iterdir()):
        raise GoldcastError(f"{folder} is in the way and is not a demo. Move it, or pass --home.")
    folder.mkdir(parents=True, exist_ok=True)
    settings.write_text(_MARK + _SETTINGS + sources.toml(), encoding="utf-8")


def lay_history(job: Job, sources: SimulatedSources) -> None:
    """A few months of news and a backtest, so that the report has a record to show."""
    since = (clock.now() - _PAST).date()
    crawl(job.warehouse, job.sources, ["cnyes"], since)
    crawl(job.warehouse, job.sources)
    _lay_yuan(job, sources)
    for target in job.forecast.targets:
        log.info("Backtesting %s on simulated prices", target)
        request = BacktestRequest(target, [MAIN_MODEL], since, None)
        run_backtest(request, job.warehouse, job.forecast, Workers(1), lambda done, total: None)


def _lay_yuan(job: Job, sources: SimulatedSources) -> None:
    """The premium needs the yuan's past, which a real service gathers by polling."""
    now, yuan = clock.now(), job.warehouse.catalogue["usdcnh"]
    bars = pd.DataFrame(sources.intraday.bars(yuan.id, now, _YUAN_BARS))
    with job.warehouse.write() as db:
        store_bars(db, yuan, bars, minutes=BAR_MINUTES, source=IMPORT, fetched_at=now)
