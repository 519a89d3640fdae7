"""The centre and the size of the error, for each of the recent sessions and at every horizon.

centre = the target's own live move + b * spot's move since + c * the premium's gap + lean * size
size^2 = (b * spot's volatility to the close)^2 + own noise^2 + (0.2 * spot's move)^2
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecasting.engine.contract import HORIZONS
from forecasting.engine.origin import Origin
from forecasting.models.gold import SPOT
from forecasting.models.goldcast.daily_rows import long_run_drift
from forecasting.models.goldcast.live import pass_through, volatility
from forecasting.models.goldcast.live.clock import variance_clock
from forecasting.models.goldcast.live.sessions import recent_sessions
from forecasting.models.goldcast.live.starting import Slopes, StartingWeights
from warehouse.results.forecasts import Driver

# Gold tends to rise in Asian hours and a roll steps up, so other prices' errors lean one way.
LEAN_SESSIONS, LEAN_DOUBT, LARGEST_LEAN = 1000, 250, 3.0
SHORTEST_WAIT = 1e-4  # of a day's variance, so that a forecast at the bell still has a width


@dataclass(frozen=True)
class LiveWeights:
    pass_through: Slopes
    volatility: Slopes  # for the rest of the session
    later: dict[int, Slopes]  # by horizon, for the sessions after it
    lean: float = 0.0  # the mean error of the first session, in sizes


class LivePrediction(NamedTuple):
    quantiles: np.ndarray  # (rows, horizons, 7) of the log return, before calibration
    drivers: tuple[Driver, ...]  # of the last row


class Market:
    """All that the live model reads at an origin, over the target's last `count` sessions."""

    def __init__(self, origin: Origin, start: StartingWeights, count: int) -> None:
        self.origin, self.start = origin, start
        self.is_spot = origin.target.id == SPOT
        self.target_weights = start.spot if self.is_spot else start.follower
        self.clock = variance_clock(start.profile, origin.known.catalogue.releases)
        self.sessions = rows = recent_sessions(origin, self.clock, count)
        self.design = volatility.volatility_design(
            origin, self.clock, rows.spot_path, rows.issued_at, rows.now, rows.closes[:, 0]
        )

    def noise(self, spot_slope: float) -> np.ndarray:
        """(rows,) the typical move in a weekday that no live price of spot foretells."""
        rows, design = self.sessions, self.design
        unexplained = rows.returns[:, 0] - spot_slope * rows.spot_return
        # It follows the market only halfway: between the month's volatility and the year's.
        start = self.target_weights.own_noise * design.usual * np.exp(design.columns["year"] / 2)
        return pass_through.own_noise(
            rows.close_noise if self.is_spot else unexplained, rows, start
        )

    @cached_property
    def outcomes(self) -> np.ndarray:
        """(rows - 1, horizons) the past returns; NaN for a row that had no live price."""
        rows = self.sessions
        return np.where(rows.is_live[:-1, None], rows.returns[:-1], np.nan)

    def fit(self, gvz: bool) -> LiveWeights:
        """The starting weights, moved by the sessions before the last row."""
        rows, slopes = self.sessions, self.target_weights.pass_through
        if not self.is_spot:
            worth = pass_through.STARTING_SESSIONS
            slopes = pass_through.fit_slopes(rows, self.noise(slopes["spot"]), slopes, worth)
        outcomes = self.design.outcomes(rows.now, rows.closes[:, 0])
        outcomes[-1] = np.nan
        start = self.start.session_slopes(gvz, rows.slots_left)
        later = (self.start.with_gvz if gvz else self.start.without_gvz).later
        weights = LiveWeights(slopes, volatility.fit_slopes(self.design, outcomes, start), later)
        return weights if self.is_spot else replace(weights, lean=self._lean(weights))

    def predict(self, weights: LiveWeights) -> LivePrediction:
        centres, sizes, drivers = self.centres_and_sizes(weights)
        upper = np.array([self.target_weights.shapes[horizon] for horizon in HORIZONS])
        shapes = np.hstack([-upper[:, ::-1], np.zeros((len(HORIZONS), 1)), upper])
        return LivePrediction(centres[..., None] + sizes[..., None] * shapes, drivers)

    def centres_and_sizes(
        self, weights: LiveWeights
    ) -> tuple[np.ndarray, np.ndarray, tuple[Driver, ...]]:
        """Expected log returns and their errors' deviations, (rows, horizons); and the drivers."""
        rows, spot_slope = self.sessions, weights.pass_through["spot"]
        noise = self.noise(spot_slope)
        moves = self._moves(weights.pass_through, noise)
        wait = self.clock.between(rows.known_until, rows.closes[:, 0])
        wait = np.maximum(wait + self._spot_doubt(), SHORTEST_WAIT)
        variances = {
            "spot": (spot_slope * self.design.daily(weights.volatility)) ** 2 * wait,
            "premium": noise**2 * self._noise_left(),
            "overnight": (pass_through.DOUBT * moves["overnight"]) ** 2,
        }
        first = sum(variances.values())
        moves["drift"] = weights.lean * np.sqrt(first)
        later = [self._later_variance(weights, index) for index in range(1, len(HORIZONS))]
        sizes = np.sqrt(np.column_stack([first, *(first + more for more in later)]))
        session, use_spot = np.array([self.origin.session]), self.design.series == SPOT
        drift = long_run_drift(self.origin, use_spot, session) * (np.array(HORIZONS) - 1)
        drivers = (
            *(Driver("centre", name, float(move[-1])) for name, move in moves.items() if move[-1]),
            *self._width_drivers(weights.volatility, wait[-1], variances),
        )
        return np.sum(list(moves.values()), axis=0)[:, None] + drift, sizes, drivers

    def _lean(self, weights: LiveWeights) -> float:
        centres, sizes, _ = self.centres_and_sizes(weights)
        errors = ((self.outcomes - centres[:-1]) / sizes[:-1])[-LEAN_SESSIONS:, 0]
        errors = np.clip(errors[np.isfinite(errors)], -LARGEST_LEAN, LARGEST_LEAN)
        return float(errors.sum() / (len(errors) + LEAN_DOUBT))

    def _moves(self, slopes: Slopes, noise: np.ndarray) -> dict[str, np.ndarray]:
        """The parts of the centre, by driver. A live price has already shown the premium's move."""
        rows = self.sessions
        gap = pass_through.columns(rows, noise)["premium"]
        return {
            "live_price": rows.own_move,
            "overnight": slopes["spot"] * rows.spot_move * (not self.is_spot),
            "premium": np.where(rows.has_own_price, 0, slopes["premium"] * gap),
        }

    def _spot_doubt(self) -> np.ndarray | float:
        """Spot's price at the target's own time matters only if spot has a newer one."""
        rows = self.sessions
        return 0.0 if self.is_spot else np.where(rows.spot_move == 0, 0, rows.spot_doubt)

    def _noise_left(self) -> np.ndarray | float:
        """In weekdays. The premium moves most in the target's own hours, so it outlasts spot's."""
        rows = self.sessions
        if self.is_spot:
            return 1.0
        since_own_price = self.clock.between(rows.own_position, rows.closes[:, 0])
        return np.where(rows.has_own_price, np.sqrt(np.maximum(since_own_price, 0)), rows.weekdays)

    def _later_variance(self, weights: LiveWeights, index: int) -> np.ndarray:
        """Spot's alone: the premium comes back to its mean, so its noise does not add up."""
        rows, horizon = self.sessions, HORIZONS[index]
        daily = weights.pass_through["spot"] * self.design.daily(weights.later[horizon])
        return daily**2 * self.clock.between(rows.closes[:, 0], rows.closes[:, index])

    def _width_drivers(
        self, slopes: Slopes, wait: float, variances: dict[str, np.ndarray]
    ) -> list[Driver]:
        """Log factors that lead from a usual whole day of spot to the last row's size."""
        rows = self.sessions
        window = rows.known_until[-1:], rows.closes[-1:, 0]
        for_releases = self.clock.between(*window) - self.clock.between_without_releases(*window)
        without_releases = max(wait - for_releases[0], SHORTEST_WAIT)
        effects = {
            "time_left": np.log(without_releases) / 2,
            "us_releases": np.log(wait / without_releases) / 2,
        }
        for name, slope in slopes.items():
            driver = volatility.DRIVERS[name]
            effects[driver] = effects.get(driver, 0) + slope * self.design.columns[name][-1]
        so_far = np.cumsum([part[-1] for part in variances.values()])
        effects |= dict(zip(list(variances)[1:], np.diff(np.log(so_far)) / 2, strict=True))
        return [Driver("width", name, float(effect)) for name, effect in effects.items() if effect]
