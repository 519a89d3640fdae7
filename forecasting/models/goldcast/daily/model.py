"""The forecast from daily rows: spot's overnight move for the centre, a regression for the width,
and online conformal calibration on its own out-of-sample errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from forecasting.engine import calibration
from forecasting.engine.contract import HORIZONS, Forecast, Model
from forecasting.engine.origin import Origin
from forecasting.models.gold import GVZ, LONDON_FIX, SPOT
from forecasting.models.goldcast.daily.features import DesignMatrix, build_design
from forecasting.models.goldcast.daily.weights import WINDOW, Prediction, Weights, estimate, predict
from warehouse.results.forecasts import Driver

FEWEST_ROWS = 120  # of the target before a replay starts, and of an input before it is used
REPLAY_REFITS = 3
RECENT_SESSIONS = 800  # enough for the slowest exponential mean to forget its start


@dataclass(frozen=True)
class VariantFit:
    weights: Weights
    trackers: tuple[calibration.Tracker, ...]  # one for each horizon
    last_date: np.datetime64  # the newest session that they have seen


@dataclass(frozen=True)
class DailyFit:
    """Each set of inputs has its own fit and calibration, for when the rest are stale."""

    variants: dict[tuple[str, ...], VariantFit]


class DailyModel(Model[DailyFit]):
    inputs = (SPOT, GVZ)
    refit_every = 60

    def fit(self, origin: Origin) -> DailyFit:
        sessions = WINDOW + calibration.MEMORY
        return DailyFit(
            {
                inputs: _fit_variant(build_design(origin, inputs, sessions))
                for inputs in self._variants(origin)
            }
        )

    def forecast(self, fit: DailyFit, origin: Origin) -> Forecast:
        inputs = tuple(
            series
            for series in self.inputs
            if (series,) in fit.variants and origin.is_fresh(series)
        )
        variant, design = fit.variants[inputs], build_design(origin, inputs, RECENT_SESSIONS)
        today = predict(design, variant.weights)
        quantiles = {
            horizon: _calibrated(design, today, variant, index)
            for index, horizon in enumerate(HORIZONS)
        }
        [plain] = today.quantiles(0, slice(-1, None))
        drivers = (
            *(Driver("centre", *item) for item in today.centre_drivers.items()),
            *(Driver("width", *item) for item in today.width_drivers.items()),
            Driver("width", "calibration", calibration.log_factor(plain, quantiles[1])),
        )
        spans_unseen = "overnight" in today.centre_drivers and origin.target.id == LONDON_FIX
        return Forecast(quantiles, inputs, drivers, spans_unseen)

    def _variants(self, origin: Origin) -> Iterator[tuple[str, ...]]:
        usable = [
            series
            for series in self.inputs
            if series != origin.target.id and len(np.unique(origin.positions(series))) > FEWEST_ROWS
        ]
        for count in range(len(usable) + 1):
            yield from combinations(usable, count)


def _fit_variant(design: DesignMatrix) -> VariantFit:
    """The trackers start on forecasts of the past rows, each from weights fitted before it."""
    last = len(design.dates) - 1
    first = max(FEWEST_ROWS, last - calibration.MEMORY)
    cuts = np.linspace(first, last, REPLAY_REFITS + 1).astype(int)
    blocks = [(predict(design, estimate(design, a)), slice(a, b)) for a, b in pairwise(cuts)]
    trackers = []
    for index, horizon in enumerate(HORIZONS):
        past = np.concatenate([prediction.quantiles(index, rows) for prediction, rows in blocks])
        outcomes = np.where(design.is_sound, design.returns[:, index], np.nan)[first:last]
        trackers.append(calibration.Tracker.start(past, outcomes, horizon))
    return VariantFit(estimate(design, last), tuple(trackers), design.dates[last - 1])


def _calibrated(
    design: DesignMatrix, today: Prediction, variant: VariantFit, index: int
) -> np.ndarray:
    plain = today.quantiles(
        index, slice(design.dates.searchsorted(variant.last_date, "right"), None)
    )
    return variant.trackers[index].calibrate(plain[-1], plain[:-1], design.returns[:-1, index])
