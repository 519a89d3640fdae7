"""A series' daily rows in logarithms, and the ranges that they give."""

from typing import NamedTuple

import numpy as np

from forecasting.engine.origin import Origin
from forecasting.engine.repairs import gaps
from forecasting.models.gold import GOLD_PRICES, SPOT

QUIETEST = 1e-5  # a floor on a day's move, so that a price that stands still has a logarithm
LONGEST_WICK = 0.25  # a high or low further than this beyond both closes is a bad tick
DRIFT_DOUBT = 1000  # sessions without a drift that the long-run mean return is averaged with
# Sina serves each row of this span as the night that began on its date's evening.
UNSOUND = {"shfe_gold": np.array(["2013-07-05", "2014-06-09"], "datetime64[D]")}


def is_unsound(series: str, dates: np.ndarray) -> np.ndarray:
    """For each of `dates` (datetime64[D]), whether the series' row is to be kept out of fits."""
    if series not in UNSOUND:
        return np.zeros(len(dates), bool)
    first, last = UNSOUND[series]
    return (first <= dates) & (dates <= last)


def long_run_drift(origin: Origin, use_spot: bool, sessions: np.ndarray) -> np.ndarray:
    """Gold's mean log return a session before each of `sessions`, drawn towards 0.

    It is that of the target or, with `use_spot`, of spot if its history is longer. Other series
    are given no drift.
    """
    if origin.target.id not in GOLD_PRICES:
        return np.zeros(len(sessions))
    histories = [origin.arrays, *([origin.known.arrays(SPOT)] if use_spot else [])]
    dates, prices = max(histories, key=lambda history: len(history[0]))
    counts = np.maximum(dates.searchsorted(sessions.astype(dates.dtype)), 1)
    return np.log(prices[counts - 1, -1] / prices[0, -1]) / (counts + DRIFT_DOUBT)


def range_variance(extent: np.ndarray, move: np.ndarray) -> np.ndarray:
    """Garman and Klass's (1980) variance of a period, from its log range and its log return."""
    return 0.5 * extent**2 - (2 * np.log(2) - 1) * move**2


class LogRows(NamedTuple):
    """Each field is (rows,), oldest first."""

    dates: np.ndarray  # datetime64[D]
    close: np.ndarray
    high: np.ndarray  # NaN where unknown
    low: np.ndarray

    @classmethod
    def of(cls, dates: np.ndarray, values: np.ndarray, first: int) -> "LogRows":
        """From an origin's `arrays`, whose closes are all positive, row `first` on."""
        values = values[first:, 1:].T.copy()
        high, low, close = np.log(np.where(values > 0, values, np.nan))
        return cls(dates[first:].astype("datetime64[D]"), close, high, low)

    def previous(self) -> np.ndarray:
        """Each row's previous close. Across a gap it is as near as one session's share would be."""
        before = np.append(self.close[0], self.close[:-1])
        for at, days in gaps(self.dates):
            move = self.close[at + 1] - self.close[at]
            before[at + 1] = self.close[at + 1] - move / np.sqrt(days * 5 / 7)
        return before

    def extremes(self) -> tuple[np.ndarray, np.ndarray]:
        """Each day's high and low, the previous close included; NaN where missing or absurd."""
        before = self.previous()
        top, bottom = np.maximum(before, self.close), np.minimum(before, self.close)
        sound = (self.low < self.high) & (self.high - top < LONGEST_WICK)
        sound &= bottom - self.low < LONGEST_WICK
        return (
            np.where(sound, np.maximum(self.high, top), np.nan),
            np.where(sound, np.minimum(self.low, bottom), np.nan),
        )

    def middle(self) -> np.ndarray:
        """The middle of each day's range, or failing that of its two closes."""
        high, low = self.extremes()
        between = (self.close + np.append(self.close[0], self.close[:-1])) / 2
        return np.where(np.isnan(high), between, (high + low) / 2)

    def variance(self) -> np.ndarray:
        """Each day's variance, from its range or failing that from its return."""
        high, low = self.extremes()
        move = self.close - self.previous()
        return np.where(np.isnan(high), move**2, range_variance(high - low, move)) + QUIETEST**2

    def half_range(self) -> np.ndarray:
        """On average as large as the absolute return, which stands in for it, but less noisy."""
        high, low = self.extremes()
        move = np.abs(self.close - self.previous())
        return np.where(np.isnan(high), move, (high - low) / 2) + QUIETEST
