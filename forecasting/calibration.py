"""Online conformal calibration: widen or narrow any model's intervals by how its past ones did.

An outcome's score is its distance from the median in units of the interval's reach on that side,
so a score above 1 is a miss and the model's own volatility is divided out. Each level's threshold
starts at the scores' empirical quantile and then follows the quantile tracker of Angelopoulos,
Candès and Tibshirani (2023), on the log scale so that it stays finite and positive.
"""

import numpy as np

from forecasting.contract import LEVELS, MEDIAN

MISS_RATES = 1 - np.array(LEVELS[::-1])  # outermost interval first, as in the quantiles
MEMORY = 1500  # outcomes behind the starting threshold
TRACKED = 500  # the newest of them, which the tracker then replays
STEP = 0.01  # change in the log threshold for each miss
PRIOR_WEIGHT = 50  # independent outcomes that the model's own interval is worth
SMALLEST_REACH = 1e-6
SCORE_LIMITS = (1e-2, 1e2)


def calibrate(
    quantiles: np.ndarray, past: np.ndarray, outcomes: np.ndarray, horizon: int = 1
) -> np.ndarray:
    """The seven `quantiles` of one forecast, stretched around their median and ordered.

    `past` (n, 7) holds the same model's earlier uncalibrated forecasts at this horizon, one a
    session and oldest first; `outcomes` (n,) holds what followed, NaN where not yet known.
    """
    return stretch(quantiles, thresholds(scores(past, outcomes), horizon))


def scores(past: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """(n, 3) scores, outermost level first; forecasts without an outcome are left out."""
    known = np.isfinite(outcomes) & np.isfinite(past).all(axis=1)
    past = np.sort(past[known], axis=1)
    error = (outcomes[known] - past[:, MEDIAN])[:, None]
    below, above = _reach(past)
    return np.where(error < 0, -error / below, error / above)


def thresholds(scores: np.ndarray, horizon: int = 1) -> np.ndarray:
    """The factor by which each level's interval should be stretched for the next forecast."""
    if not len(scores):
        return np.ones(len(MISS_RATES))
    logs = np.log(np.clip(scores[-MEMORY:], *SCORE_LIMITS))
    # Overlapping outcomes repeat one another: `horizon` of them carry about one's evidence.
    evidence = len(logs) / horizon
    ranks = np.minimum(np.ceil((len(logs) + 1) * (1 - MISS_RATES)), len(logs)).astype(int) - 1
    starts = np.diag(np.sort(logs, axis=0)[ranks]) * evidence / (evidence + PRIOR_WEIGHT)
    return np.exp(
        [
            _track(column[-TRACKED:].tolist(), float(start), float(rate), horizon)
            for column, start, rate in zip(logs.T, starts, MISS_RATES, strict=True)
        ]
    )


def stretch(quantiles: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Scale each level's reach; sorting then keeps a narrower level inside a wider one."""
    quantiles = np.sort(quantiles)
    below, above = _reach(quantiles)
    return quantiles[MEDIAN] + np.sort(np.concatenate([-below * factors, [0], above * factors]))


def _reach(quantiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distances from the median down to the lower and up to the upper bounds, outermost first."""
    distance = np.maximum(np.abs(quantiles - quantiles[..., [MEDIAN]]), SMALLEST_REACH)
    return distance[..., :MEDIAN], distance[..., :MEDIAN:-1]


def _track(scores: list[float], start: float, miss_rate: float, horizon: int) -> float:
    """Each score is judged by the threshold in force when its forecast was made."""
    step = STEP / horizon
    history = [start] * horizon
    for score in scores:
        history.append(history[-1] + step * ((score > history[-horizon]) - miss_rate))
    return history[-1]
