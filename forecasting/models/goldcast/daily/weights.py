"""Fit the centre and the width on a design's earlier rows, and apply them to its later ones."""

from typing import NamedTuple

import numpy as np

from forecasting.engine.calibration import T_SHAPE
from forecasting.engine.contract import HORIZONS
from forecasting.models.goldcast.daily.centre import centre_terms, fit_centre
from forecasting.models.goldcast.daily.features import WARM_UP, DesignMatrix, by_driver
from forecasting.models.goldcast.daily.width import fit_width, predict_width
from forecasting.models.goldcast.regression import GammaFit

WINDOW = 3000


class Weights(NamedTuple):
    centre: np.ndarray  # a slope for each column
    width: tuple[GammaFit, ...]  # one for each horizon


class Prediction(NamedTuple):
    centre: np.ndarray  # (rows,) the expected log return
    size: np.ndarray  # (rows, horizons) the expected absolute error
    centre_drivers: dict[str, float]  # of the last row, in log returns
    width_drivers: dict[str, float]  # of the last row at horizon 1, in log widths
    drift: np.ndarray  # (rows,) for each session after the next

    def quantiles(self, index: int, rows: slice) -> np.ndarray:
        """Some rows' uncalibrated `QUANTILES` at the horizon `HORIZONS[index]`: (rows, 7)."""
        centre = self.centre[rows, None] + self.drift[rows, None] * (HORIZONS[index] - 1)
        return centre + self.size[rows, index, None] * T_SHAPE


def estimate(design: DesignMatrix, until: int) -> Weights:
    """Weights from the outcomes that were known on the morning of row `until`."""
    known = slice(max(WARM_UP, until - WINDOW), until)
    slopes = fit_centre(design, known)
    centre = centre_terms(design, slopes).sum(axis=1)
    return Weights(slopes, tuple(fit_width(design, centre, i, known) for i in range(len(HORIZONS))))


def predict(design: DesignMatrix, weights: Weights) -> Prediction:
    """Every row's centre and error sizes under these weights."""
    terms = centre_terms(design, weights.centre)
    centre = terms.sum(axis=1)
    sizes, drivers = zip(
        *(predict_width(design, centre, index, fit) for index, fit in enumerate(weights.width)),
        strict=True,
    )
    moved = by_driver(design.centre, terms[-1]) if centre[-1] else {}
    if design.drift.any() and not weights.centre.any():
        # Nothing of the next session has been seen, so it drifts like the later ones.
        centre, moved = centre + design.drift, {"drift": float(design.drift[-1])}
    return Prediction(centre, np.column_stack(sizes), moved, drivers[0], design.drift)
