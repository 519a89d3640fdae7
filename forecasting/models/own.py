"""Running a user's own model in the walk: its forecasts become calibrated intervals."""

import copy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.engine import calibration, registry
from forecasting.engine.contract import HORIZONS, Forecast, Model
from forecasting.engine.options import ForecastOptions
from forecasting.engine.origin import Origin
from forecasting.models.goldcast.daily_rows import QUIETEST
from forecasting.own_model import OwnModel
from forecasting.smoothing import RISKMETRICS_SPAN, exponential_mean
from warehouse.errors import GoldcastError

FEWEST_HELD_OUT, MOST_HELD_OUT = 60, 250


class OwnModelError(GoldcastError):
    """A mistake in the user's model. It costs that model its forecast, and no other."""


@dataclass(frozen=True)
class OwnFit:
    model: OwnModel
    sizes: dict[int, float]  # by horizon: the mean error, in the model's own units of width
    thresholds: dict[int, np.ndarray]  # by horizon, see `calibration.start`


class OwnModelRunner(Model[OwnFit]):
    """For an instance, or for the class that `package.module:Class` names."""

    is_repeatable = False  # its code may change unseen, so nothing that it made is kept on disk

    def __init__(self, options: ForecastOptions, model: OwnModel | str) -> None:
        super().__init__(options)
        try:
            self.own = _checked(_instance(model) if isinstance(model, str) else model)
        except OwnModelError as mistake:
            self._mistake, self.min_sessions = mistake, 1  # raised in its turn, like any failure
        else:
            self.min_sessions = self.own.min_sessions + FEWEST_HELD_OUT
            self.refit_every = self.own.refit_every

    def fit(self, origin: Origin) -> OwnFit:
        """A first copy forecasts the newest sessions without having seen them; a second is kept."""
        if self.own is None:
            raise self._mistake
        closes = _closes(origin)
        first = max(self.own.min_sessions, len(closes) - MOST_HELD_OUT)
        tried, logs = _fitted(self.own, closes[:first]), np.log(closes.to_numpy())
        sizes, thresholds = {}, {}
        for horizon in tried.horizons:
            ends = np.arange(first, len(closes) - horizon + 1)
            rows = np.array([_ask(tried, closes[:end], horizon) for end in ends])
            outcomes = logs[ends + horizon - 1] - logs[ends - 1]
            errors = outcomes - rows[:, 1]
            units = np.where(errors < 0, rows[:, 0], rows[:, 2])
            sizes[horizon] = float(np.mean(np.minimum(np.abs(errors) / units, 1e4)))
            past = np.array([_quantiles(row, sizes[horizon]) for row in rows])
            thresholds[horizon] = calibration.start(calibration.scores(past, outcomes), horizon)
        return OwnFit(_fitted(self.own, closes), sizes, thresholds)

    def forecast(self, fit: OwnFit, origin: Origin) -> Forecast:
        closes = _closes(origin)
        return Forecast(
            {
                horizon: calibration.rescale(
                    _quantiles(_ask(fit.model, closes, horizon), size), fit.thresholds[horizon]
                )
                for horizon, size in fit.sizes.items()
            }
        )


def _closes(origin: Origin) -> pd.Series:
    return pd.Series(origin.close, origin.sessions[:-1], name=origin.target.id)


def _quantiles(row: np.ndarray, size: float) -> np.ndarray:
    below, median, above = row
    return median + size * calibration.T_SHAPE * np.where(calibration.T_SHAPE < 0, below, above)


def _fitted(model: OwnModel, closes: pd.Series) -> OwnModel:
    with _explained("copying the model"):
        model = copy.deepcopy(model)
    with _explained("`fit`"):
        model.fit(closes.copy())
    return model


def _ask(model: OwnModel, closes: pd.Series, horizon: int) -> np.ndarray:
    """The unit of width below, the median log return and the unit above.

    For a bare price the unit is the target's recent volatility.
    """
    with _explained("`forecast`"):
        answer = model.forecast(closes.copy(), horizon)
    try:
        prices = np.asarray(answer, float).ravel()
    except (TypeError, ValueError):
        prices = np.empty(0)
    last = closes.iloc[-1]
    is_near = (last / 100 < prices) & (prices < last * 100)
    if len(prices) not in (1, 3) or not is_near.all() or (np.diff(prices) < 0).any():
        raise OwnModelError(
            f"`forecast` returned {str(answer)[:60]} after the close of {last:g} on "
            f"{closes.index[-1].date()}; it must return a price, or (lower, median, upper)"
        )
    returns = np.log(prices / last)
    if len(returns) == 3:
        below, above = np.maximum(np.diff(returns), QUIETEST)
        return np.array([below, returns[1], above])
    recent = closes.to_numpy()[-MOST_HELD_OUT:]
    squares = np.diff(np.log(recent), prepend=np.log(recent[0])) ** 2
    variance = exponential_mean(squares, RISKMETRICS_SPAN, start=squares.mean())
    unit = max(np.sqrt(variance[-1] * horizon), QUIETEST)
    return np.array([unit, returns[0], unit])


def _instance(name: str) -> OwnModel:
    module, _, attribute = name.partition(":")
    for folder in (*registry.OWN_MODEL_FOLDERS, Path.cwd()):
        if str(folder) not in sys.path:
            sys.path.append(str(folder))  # last, so that nothing installed is displaced
    with _explained(f"loading {name}"):
        found = reduce(getattr, attribute.split("."), import_module(module))
    if not (isinstance(found, type) and issubclass(found, OwnModel)):
        raise OwnModelError(f"{name} is not a subclass of goldcast.Model")
    with _explained(f"calling {attribute}()"):
        return found()


def _checked(model: OwnModel) -> OwnModel:
    horizons = model.horizons
    if not (isinstance(horizons, tuple | list) and {1} <= set(horizons) <= set(HORIZONS)):
        raise OwnModelError(f"`horizons` is {horizons!r}; it must hold 1, and may hold 5 and 20")
    for name in ("min_sessions", "refit_every"):
        if not (isinstance(value := getattr(model, name), int) and value > 0):
            raise OwnModelError(f"`{name}` is {value!r}; it must be a whole number above 0")
    return model


@contextmanager
def _explained(step: str) -> Iterator[None]:
    """Name the step, the error and the line of the user's code that raised it."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [f for f in frames if f.filename != __file__ and "importlib" not in f.filename]
        where = f" ({Path(theirs[0].filename).name}, line {theirs[0].lineno})" if theirs else ""
        raise OwnModelError(f"{step} raised {type(error).__name__}: {error}{where}") from error
