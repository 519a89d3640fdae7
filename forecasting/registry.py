"""Every model by name. A model's code is imported only when it is used."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from forecasting.contract import Model
    from forecasting.options import ForecastOptions

PUBLISHED = "goldcast"
BASELINES = ("random_walk", "garch", "overnight")


class Entry(NamedTuple):
    location: str  # module under forecasting.models, and class
    summary: str


MODELS = {
    "goldcast": Entry("goldcast:Goldcast", "The published forecast"),
    "random_walk": Entry("random_walk:RandomWalk", "Baseline: no change, with recent errors"),
    "garch": Entry("garch:Garch", "Baseline: GARCH(1,1) with Student's t errors"),
    "overnight": Entry("overnight:Overnight", "Baseline: last close plus spot's overnight move"),
    "qrnn": Entry("quantile_rnn:Qrnn", "Quantile regression neural network"),
    "qr_lstm": Entry("quantile_rnn:QrLstm", "Quantile LSTM"),
    "qr_gru": Entry("quantile_rnn:QrGru", "Quantile GRU"),
    "qr_bilstm": Entry("quantile_rnn:QrBilstm", "Quantile BiLSTM"),
    "qr_bigru": Entry("quantile_rnn:QrBigru", "Quantile BiGRU"),
    "moalo_qr_bilstm": Entry("quantile_rnn:MoaloQrBilstm", "Quantile BiLSTM, bounds by MOALO"),
    "momvo_qr_bilstm": Entry("quantile_rnn:MomvoQrBilstm", "Quantile BiLSTM, bounds by MOMVO"),
    "gru_kde": Entry("kde_rnn:GruKde", "GRU with kernel density intervals"),
    "lstm_kde": Entry("kde_rnn:LstmKde", "LSTM with kernel density intervals"),
    "bilstm_kde": Entry("kde_rnn:BilstmKde", "BiLSTM with kernel density intervals"),
    "bilstm_qr_kde": Entry("kde_rnn:BilstmQrKde", "Blend of quantile and kernel density BiLSTMs"),
    "ceemdan_gwo_svr": Entry("ceemdan_svr:CeemdanGwoSvr", "CEEMDAN parts, SVR tuned by GWO"),
    "ceemdan_svr": Entry("ceemdan_svr:CeemdanSvr", "CEEMDAN parts, untuned SVR"),
    "fuzzy_triangular": Entry("fuzzy:FuzzyTriangular", "Fuzzy model, triangular memberships"),
    "fuzzy_trapezoidal": Entry("fuzzy:FuzzyTrapezoidal", "Fuzzy model, trapezoidal memberships"),
    "fuzzy_gaussian": Entry("fuzzy:FuzzyGaussian", "Fuzzy model, Gaussian memberships"),
    "ga_lssvr": Entry("ga_lssvr:GaLssvr", "LSSVR tuned by a genetic algorithm, with news opinion"),
}


def registered(name: str) -> str:
    if name not in MODELS:
        raise ValueError(f"there is no model {name!r}; `goldcast models` lists them")
    return name


def build(name: str, options: "ForecastOptions") -> "Model":
    module, _, class_name = MODELS[name].location.partition(":")
    return getattr(import_module(f"forecasting.models.{module}"), class_name)(options)
