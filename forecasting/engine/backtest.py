"""Backtests: the walk over a target's past sessions, in chunks that run anywhere and resume."""

import datetime as dt
import hashlib
import logging
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.engine import saving, sending
from forecasting.engine.contract import HORIZONS, NoForecast, NotApplicable
from forecasting.engine.fits import fingerprint
from forecasting.engine.options import ForecastOptions
from forecasting.engine.registry import OWN_MODEL_FOLDERS
from forecasting.engine.timetables import are_sessions
from forecasting.engine.walk import Walk, morning_issue, origin_for, refit_day
from forecasting.engine.workers import Workers
from forecasting.own_model import OwnModel
from warehouse.errors import GoldcastError
from warehouse.history import History
from warehouse.results.forecasts import PriceForecast

SHORTEST_CHUNK = 30  # sessions, where refits are closer together than that
ABANDONED_AFTER_SECONDS = 30 * 86400

_ROW = np.dtype(
    [
        ("issued_at", "M8[us]"),
        ("last_date", "M8[D]"),
        ("last_close", float),
        ("target_date", "M8[D]"),
        ("horizon", int),
        *((name, float) for name in ("level", "lower", "median", "upper")),
        ("provisional", bool),
    ]
)

# When a session of a target is forecast.
IssueRule = Callable[[History, str, dt.date], dt.datetime]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class BacktestChunk:
    """Consecutive sessions of one model: the unit of work, and of resuming."""

    target: str
    model: str
    options: ForecastOptions
    sessions: tuple[dt.date, ...]
    issued_at: tuple[dt.datetime, ...]  # one for each session
    own: OwnModel | None = field(default=None, compare=False)  # if `model` names an instance
    packed: bytes | None = field(default=None, compare=False)  # a user's model, for a cluster
    # Where a user's module may be. A worker process does not know the command's home.
    own_folders: tuple[Path, ...] = field(default_factory=lambda: tuple(OWN_MODEL_FOLDERS))


@dataclass(frozen=True)
class ChunkResult:
    chunk: BacktestChunk
    rows: np.ndarray  # of _ROW
    skipped: list[str]  # the cause, for each session without a forecast
    inapplicable: int = 0  # how many of those were sessions that the model is not meant for


@dataclass
class Backtest:
    """The one backtest driver, for the command, the studies and the benchmarks.

    Until `finish`, the chunks that are done are kept in `folder` for a second try.
    """

    history: History
    target: str
    options: ForecastOptions
    workers: Workers = field(default_factory=Workers)
    folder: Path | None = None
    progress: Callable[[int, int], None] = lambda done, total: None
    issue_time: IssueRule = morning_issue
    own: Mapping[str, OwnModel | None] = field(default_factory=dict)  # instances, by name
    skipped: dict[str, list[str]] = field(default_factory=dict, init=False)  # causes by model
    troubled: set[str] = field(default_factory=set, init=False)  # models worth a warning
    _kept: list[Path] = field(default_factory=list, init=False)

    def run(self, models: Sequence[str], first: dt.date, last: dt.date) -> pd.DataFrame:
        """One row an interval, for every stored session from `first` to `last` as target date.

        The columns are `target`, `model`, `issued_at` (UTC), `last_date`, `last_close`,
        `target_date`, `horizon`, `level`, `lower`, `median`, `upper` and `provisional`.
        """
        days, sessions = self.sessions(), self.sessions(first, last)
        if not sessions:
            raise GoldcastError(self._why_no_sessions(days, first, last))
        walked = self._walk(models, sessions)
        for done in walked:
            self.skipped.setdefault(done.chunk.model, []).extend(done.skipped)
            if len(done.skipped) > done.inapplicable:
                self.troubled.add(done.chunk.model)
        # The longer horizons of the first target dates were issued before `first`.
        far = {done.chunk.model for done in walked if (done.rows["horizon"] > 1).any()}
        before = [day for day in days if day < first][1 - HORIZONS[-1] :]
        walked += self._walk([model for model in models if model in far], before)

        rows = pd.concat(
            pd.DataFrame(done.rows).assign(target=self.target, model=done.chunk.model)
            for done in walked
        )
        rows["issued_at"] = rows["issued_at"].dt.tz_localize("UTC")
        rows = rows[rows["target_date"].between(pd.Timestamp(first), pd.Timestamp(last))]
        order = ["model", "issued_at", "horizon", "target_date", "level"]
        # A row stored for a holiday can give two issues the same distant target date.
        once = ["model", "horizon", "target_date", "level"]
        return rows.sort_values(order).drop_duplicates(once, keep="last", ignore_index=True)

    def sessions(self, first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> list[dt.date]:
        """The target's stored dates, less closed days that only repeat the close before."""
        calendar = self.history.catalogue[self.target].calendar
        close = self.history.latest().prices(self.target)["close"]
        # A new price on a weekday holiday shows that the market was open after all.
        traded = (close.diff() != 0) & (close.index.day_of_week < 5)
        days = close.index[traded | are_sessions(calendar, close.index.to_numpy())].date
        return [day for day in days if first <= day <= last]

    def finish(self) -> None:
        """Drop the chunks kept for resuming, and those of backtests abandoned long ago."""
        old = time.time() - ABANDONED_AFTER_SECONDS
        for path in self.folder.glob("*.npz") if self.folder else ():
            with suppress(OSError):  # another process may hold it, or have removed it
                if path in self._kept or path.stat().st_mtime < old:
                    path.unlink()

    def why_skipped(self, model: str) -> str | None:
        causes = self.skipped.get(model)
        if not causes:
            return None
        commonest = Counter(reversed(causes)).most_common(1)[0][0]  # of equals, the newest
        return f"no forecast for {len(causes)} sessions: {commonest}"

    def _walk(self, models: Sequence[str], sessions: list[dt.date]) -> list[ChunkResult]:
        paths = {
            chunk: self._path(walk, chunk)
            for walk in (
                Walk(self.history, model, self.options, own=self.own.get(model)) for model in models
            )
            for chunk in self._chunks(walk, sessions)
        }
        walked, waiting = [], []
        for chunk, path in paths.items():
            if path and (kept := saving.load(path)) is not None:
                walked.append(ChunkResult(chunk, kept, []))
            else:
                waiting.append(chunk)
        self._kept += filter(None, paths.values())
        total, count = len(models) * len(sessions), sum(len(w.chunk.sessions) for w in walked)
        if count:
            log.info("Resuming: %d of %d forecasts were already made.", count, total)
        self.progress(count, total)
        for done in self.workers.run(walk_chunk, self.history, waiting):
            if (path := paths[done.chunk]) and not done.skipped:
                saving.save(path, done.rows)
            walked.append(done)
            count += len(done.chunk.sessions)
            self.progress(count, total)
        return sorted(walked, key=lambda done: done.chunk.sessions[0])

    def _chunks(self, walk: Walk, sessions: list[dt.date]) -> list[BacktestChunk]:
        """Cut only at refits, so that no fit is made twice."""
        groups: list[list[dt.date]] = []
        for _, group in groupby(sessions, partial(refit_day, walk.model)):
            if not groups or len(groups[-1]) >= SHORTEST_CHUNK:
                groups.append([])
            groups[-1] += group
        packed = sending.pack(walk.model.own) if self.workers.cluster and walk.model.own else None
        return [self._chunk(walk.name, tuple(days), packed) for days in groups]

    def _chunk(
        self, model: str, sessions: tuple[dt.date, ...], packed: bytes | None
    ) -> BacktestChunk:
        issued_at = tuple(self.issue_time(self.history, self.target, day) for day in sessions)
        return BacktestChunk(
            self.target, model, self.options, sessions, issued_at, self.own.get(model), packed
        )

    def _path(self, walk: Walk, chunk: BacktestChunk) -> Path | None:
        """Named after the code, the settings and the rows that the chunk rests on."""
        if not self.folder or not walk.model.is_repeatable:
            return None
        newest = origin_for(self.history, self.target, chunk.sessions[-1], chunk.issued_at[-1])
        key = f"{chunk.sessions}{chunk.issued_at}{fingerprint(walk.model, newest)}"
        return self.folder / f"{walk.name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.npz"

    def _why_no_sessions(self, days: list[dt.date], first: dt.date, last: dt.date) -> str:
        if not days:
            return f"No prices of {self.target} are stored. `goldcast import prices` adds them."
        return (
            f"{self.target} has no close from {first} to {last}; "
            f"its prices run from {days[0]} to {days[-1]}."
        )


def walk_chunk(history: History, chunk: BacktestChunk) -> ChunkResult:
    """A model that breaks loses the rest of the chunk; the other models go on."""
    OWN_MODEL_FOLDERS.update(chunk.own_folders)
    try:
        own = sending.unpack(chunk.packed) if chunk.packed else chunk.own
    except GoldcastError as error:
        return ChunkResult(chunk, np.array([], _ROW), [str(error)] * len(chunk.sessions))
    walk = Walk(history, chunk.model, chunk.options, own=own)
    rows, skipped, inapplicable = [], [], 0
    for index, session in enumerate(chunk.sessions):
        try:
            rows += _rows(
                walk.step(origin_for(history, chunk.target, session, chunk.issued_at[index]))
            )
        except NoForecast as error:
            skipped.append(str(error))
            inapplicable += isinstance(error, NotApplicable)
        except Exception as error:
            cause = str(error) if isinstance(error, GoldcastError) else repr(error)
            skipped += [f"it failed on {session}: {cause}"] * (len(chunk.sessions) - index)
            break
    return ChunkResult(chunk, np.array(rows, _ROW), skipped, inapplicable)


def _rows(issued: PriceForecast) -> list[tuple]:
    issued_at = np.datetime64(issued.issued_at.astimezone(dt.UTC).replace(tzinfo=None))
    last = np.datetime64(issued.last_date), issued.last_close
    return [(issued_at, *last, *band) for band in issued.bands]
