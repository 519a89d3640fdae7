"""The published forecast: spot's overnight move for the centre, a regression for the width, and
online conformal calibration on its own out-of-sample errors. See docs/forecast.md."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from scipy import special

from forecasting import calibration
from forecasting.contract import HORIZONS, QUANTILES, Fit, Forecast, Model
from forecasting.origin import Origin
from forecasting.published.design import GVZ, SPOT, Design, build
from forecasting.published.estimate import WINDOW, estimate, predict
from warehouse.forecasts import Driver

FEWEST_ROWS = 120  # of the target before a replay starts, and of an input before it is used
REPLAY_REFITS = 3
# Before calibration: Student's t with 5 degrees of freedom, over its mean absolute value.
SHAPE = special.stdtrit(5, QUANTILES) / 0.949


class Goldcast(Model):
    """Each set of inputs has its own fit and calibration, for when the rest are stale."""

    inputs = (SPOT, GVZ)
    refit_every = 60

    def design(self, origin: Origin, inputs: tuple[str, ...], sessions: int) -> Design:
        return build(origin, inputs, sessions)

    def fit(self, origin: Origin) -> Fit:
        fit = {}
        for inputs in self._variants(origin):
            design = self.design(origin, inputs, WINDOW + calibration.MEMORY)
            arrays = estimate(design, len(design.dates) - 1) | _replay(design)
            fit |= {_prefix(inputs) + name: array for name, array in arrays.items()}
        return fit

    def forecast(self, fit: Fit, origin: Origin) -> Forecast:
        inputs = tuple(
            series
            for series in self.inputs
            if f"{_prefix((series,))}centre" in fit and origin.is_fresh(series)
        )
        prefix = _prefix(inputs)
        variant = {key.removeprefix(prefix): fit[key] for key in fit if key.startswith(prefix)}
        design = self.design(origin, inputs, calibration.MEMORY)
        today = predict(design, variant)

        # What was forecast for each row: by the replay before the fit, and by the fit since.
        forecasts = np.column_stack([today.centre, today.size])
        dates, replayed = variant["replay_dates"], variant["replay"]
        earlier = design.dates[design.dates <= dates[-1]]
        rows = dates.searchsorted(earlier)
        forecasts[: len(rows)] = np.where((dates[rows] == earlier)[:, None], replayed[rows], np.nan)

        quantiles, stretched = {}, []
        for index, horizon in enumerate(HORIZONS):
            plain = forecasts[:, [0]] + forecasts[:, [index + 1]] * SHAPE
            outcomes = design.returns[:-1, index]
            quantiles[horizon] = calibration.calibrate(plain[-1], plain[:-1], outcomes, horizon)
            stretched.append(np.ptp(quantiles[horizon][1:-1]) / np.ptp(plain[-1, 1:-1]))
        widened = today.width_drivers | {"calibration": float(np.log(stretched[0]))}
        drivers = (
            *(Driver("centre", *item) for item in today.centre_drivers.items()),
            *(Driver("width", *item) for item in widened.items()),
        )
        return Forecast(quantiles, inputs, drivers, bridged=bool(today.centre_drivers))

    def _variants(self, origin: Origin) -> Iterator[tuple[str, ...]]:
        usable = [
            series
            for series in self.inputs
            if series != origin.target.id and len(np.unique(origin.positions(series))) > FEWEST_ROWS
        ]
        for count in range(len(usable) + 1):
            yield from combinations(usable, count)


def _replay(design: Design) -> Fit:
    """Centres and sizes for the past rows, each from weights fitted before it."""
    last = len(design.dates) - 1
    first = max(FEWEST_ROWS, last - calibration.MEMORY)
    blocks = []
    for start, stop in pairwise(np.linspace(first, last, REPLAY_REFITS + 1).astype(int)):
        past = predict(design, estimate(design, start))
        blocks.append(np.column_stack([past.centre, past.size])[start:stop])
    return {"replay_dates": design.dates[first:last], "replay": np.concatenate(blocks)}


def _prefix(inputs: tuple[str, ...]) -> str:
    return "+".join(("own", *inputs)) + "."
