"""The one forecast type and the one contract that every model keeps."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from forecasting.options import ForecastOptions
from forecasting.origin import Origin
from warehouse.errors import GoldcastError
from warehouse.forecasts import Driver

LEVELS = (0.85, 0.9, 0.95)
QUANTILES = np.array([0.025, 0.05, 0.075, 0.5, 0.925, 0.95, 0.975])
MEDIAN = 3  # its place in QUANTILES; level i has its bounds i + 1 places to either side
HORIZONS = (1, 5, 20)

# Plain arrays, so that a fit is stored without pickling code.
Fit = dict[str, np.ndarray]


class NoForecast(GoldcastError):
    """The data do not allow a forecast, for the reason given."""


@dataclass(frozen=True)
class Forecast:
    quantiles: dict[int, np.ndarray]  # by horizon: log returns from the last close, at QUANTILES
    used: tuple[str, ...] = ()  # which of the model's `inputs` went into it
    drivers: tuple[Driver, ...] = ()
    bridged: bool = False  # it allows for `Origin.unseen_sessions`, so the walk need not widen it


class Model(ABC):
    """A model keeps no state: what it learns is in its `Fit`, which later origins reuse.

    The same origin, fit and options give the same forecast.
    """

    inputs: tuple[str, ...] = ()  # every series it may read besides the target; all are optional
    min_sessions: int = 250  # closes of the target that `fit` needs
    refit_every: int = 20  # weekdays

    def __init__(self, options: ForecastOptions) -> None:
        self.options = options

    def fit(self, origin: Origin) -> Fit:
        return {}

    @abstractmethod
    def forecast(self, fit: Fit, origin: Origin) -> Forecast:
        """`fit` comes from this origin or from an earlier one."""
