"""The one forecast type and the one contract that every model keeps."""

import datetime as dt
from abc import ABC, abstractmethod
from dataclasses import dataclass
from importlib import import_module
from typing import Generic, TypeVar, cast

import numpy as np

from forecasting.engine.options import ForecastOptions
from forecasting.engine.origin import Origin
from forecasting.engine.registry import MODELS, OWN_MODEL_RUNNER
from forecasting.own_model import OwnModel
from warehouse.errors import GoldcastError
from warehouse.results.forecasts import Basis, Driver, LivePrice

LEVELS = (0.85, 0.9, 0.95)
QUANTILES = np.array([0.025, 0.05, 0.075, 0.5, 0.925, 0.95, 0.975])
MEDIAN = 3  # its place in QUANTILES; level i has its bounds i + 1 places to either side
HORIZONS = (1, 5, 20)

# What a model has learnt: a dataclass of its own, with fields that `saving.save` can write.
Fit = TypeVar("Fit")


class NoForecast(GoldcastError):
    """The data do not allow a forecast, for the reason given."""


class NotApplicable(NoForecast):
    """The model is not meant for these data, so its absence is worth no warning."""


@dataclass(frozen=True)
class Forecast:
    """What a model answers. The walk turns it into prices."""

    quantiles: dict[int, np.ndarray]  # by horizon: log returns from the last close, at QUANTILES
    used: tuple[str, ...] = ()  # which of the model's `inputs` went into it
    drivers: tuple[Driver, ...] = ()
    spans_unseen: bool = False  # it covers `Origin.unseen_sessions`; the walk adds no width
    basis: Basis = "daily_closes"
    live_prices: tuple[LivePrice, ...] = ()


class Model(ABC, Generic[Fit]):
    """A model keeps no state: what it learns is in its `Fit`, which later origins reuse.

    The same origin, fit and options give the same forecast.
    """

    inputs: tuple[str, ...] = ()  # every series it may read besides the target; all are optional
    min_sessions: int = 250  # closes of the target that `fit` needs
    refit_every: int = 20  # weekdays
    is_repeatable = True  # its code is ours, so its fits and backtests can be kept on disk
    own: OwnModel | None = None  # the user's model that it runs, if that could be loaded

    def __init__(self, options: ForecastOptions) -> None:
        self.options = options

    def live_inputs(self, target: str) -> tuple[str, ...]:
        """The series whose bars and quotes it may read for this target."""
        return ()

    def for_origin(self, origin: Origin) -> "Model":
        """The model that forecasts from this origin. One with several forms chooses among them."""
        return self

    def fit_time(self, origin: Origin, day: dt.date) -> dt.datetime | None:
        """When, on the refit `day`, the fit for `origin` is made; None for that morning's issue."""
        return None

    def fit(self, origin: Origin) -> Fit:
        """Learn from what is known at `origin`. A model that learns nothing keeps this."""
        return cast(Fit, None)

    @abstractmethod
    def forecast(self, fit: Fit, origin: Origin) -> Forecast:
        """Forecast `origin.session` onwards. `fit` comes from this origin or an earlier one."""


def build_model(name: str, options: ForecastOptions, own: OwnModel | None = None) -> Model:
    """A registered model, the user's `package.module:Class`, or the user's instance `own`.

    Its code is imported only now.
    """
    is_own = own is not None or name not in MODELS
    module, _, class_name = (OWN_MODEL_RUNNER if is_own else MODELS[name].location).partition(":")
    model = getattr(import_module(f"forecasting.{module}"), class_name)
    return model(options, name if own is None else own) if is_own else model(options)
