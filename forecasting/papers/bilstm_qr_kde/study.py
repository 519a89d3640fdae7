"""Li and Sun (2026): recurrent networks on Shanghai gold, with KDE and quantile intervals.

The paper has no validation set. As published, prices are scaled on the whole series, the error
density comes from the training days, and the blend's two parts and its weights are chosen on the
test days.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecasting.engine.contract import LEVELS, MEDIAN, QUANTILES
from forecasting.evaluation.metrics.intervals import cwc, picp, pinaw
from forecasting.evaluation.metrics.points import mae, mape, rmse
from forecasting.papers.bilstm_qr_kde import printed
from forecasting.papers.bilstm_qr_kde.kde import blend, blend_weights, kde_quantiles
from forecasting.papers.networks.architecture import LAGS, NetworkSettings, Samples, windows_of
from forecasting.papers.networks.network import predict, train
from forecasting.papers.studies import verdicts
from forecasting.papers.studies.charts import forecast_chart
from forecasting.papers.studies.context import StudyContext
from forecasting.papers.studies.intervals import (
    IntervalComparison,
    IntervalMetric,
    bounds,
    compare,
    min_max,
)
from forecasting.papers.studies.request import Sample
from forecasting.papers.studies.results import (
    AS_PUBLISHED,
    StudyAnswer,
    StudyResult,
    StudyRow,
    StudyTable,
    daily_points,
)

SAMPLE = Sample("shfe_gold", "2008-01-09", "2022-05-13")
TEST_DAYS, TEST_SHARE = 1045, 0.3
QUICK_TEST_DAYS = 40
EPOCHS = 300
PAPER_QUANTILES = (0.02, 0.05, 0.07, 0.5, 0.92, 0.95, 0.97)  # its pairs are not quite central

BLEND = "bilstm_qr_kde"
METRICS: dict[str, IntervalMetric] = {
    "PICP %": lambda y, lower, upper, level: 100 * picp(y, lower, upper),
    "PINAW %": lambda y, lower, upper, level: 100 * pinaw(y, lower, upper),
}


def run(context: StudyContext) -> StudyResult:
    """Tables 2 to 5: the point forecasts, both kinds of interval, and their blend."""
    close = context.require(SAMPLE, rows=600, stand_in="sge_gold")
    test_days = QUICK_TEST_DAYS if context.quick else min(TEST_DAYS, round(TEST_SHARE * len(close)))
    observed, previous = close.iloc[-test_days:], close.shift().iloc[-test_days:]
    context.note(
        f"Test: the last {test_days} sessions. "
        "PINAW is a share of the test days' range; the paper may mean the whole series'."
    )

    points, predicted = _networks(context, close.to_numpy(), test_days)
    criteria = {name: _mean_cwc(observed, quantiles) for name, quantiles in predicted.items()}
    best = [min(kind, key=criteria.__getitem__) for kind in (printed.TABLE_3, printed.TABLE_4)]
    parts = [predicted[name] for name in best]
    weights = blend_weights(observed.to_numpy(), *parts)
    predicted[BLEND] = np.sort(blend(weights, *parts), axis=1)
    context.note(
        f"As published, {BLEND} blends {best[0]} and {best[1]}, the best of their kinds (step 5). "
        "They and their weights are chosen on the test days, so its coverage there proves nothing. "
        "The causal blend always takes the two BiLSTMs."
    )
    spread = _rmse_by_seed(context, close, points)
    results = compare(context, observed, predicted, [*printed.TABLE_3, BLEND])

    selection = [StudyRow(name, "mean CWC %", None, value) for name, value in criteria.items()]
    tables = [
        _point_table(results, points, previous),
        *_interval_tables(results, weights, float(np.ptp(close))),
        StudyTable("selection", "Choosing the blend's parts: the lowest wins (step 5)", selection),
        verdicts.seed_table(spread, "RMSE"),
    ]
    errors = spread["bilstm"], printed.TABLE_2["bilstm"][2]
    verdict = [
        verdicts.reproduces_over_seeds("the BiLSTM's printed error", "RMSE", *errors),
        _widths_reproduce(observed, predicted[BLEND], "the test days'", float(np.ptp(observed))),
        _widths_reproduce(observed, predicted[BLEND], "the whole series'", float(np.ptp(close))),
        verdicts.is_lowest("Is the BiLSTM the best point network?", "bilstm", spread, "RMSE"),
        verdicts.beats(
            "Does the BiLSTM beat the random walk, as published?",
            (observed - points["bilstm"]) ** 2,
            (observed - previous) ** 2,
            "squared error",
        ),
        *results.against_baselines(BLEND),
    ]
    daily = pd.concat([daily_points(observed, AS_PUBLISHED, points), results.daily()])
    return StudyResult(verdict, tables, _figures(results, points), daily)


def _widths_reproduce(
    observed: pd.Series, blended: np.ndarray, whose: str, span: float
) -> StudyAnswer:
    """The paper does not say which range it divides its widths by."""
    widths = {}
    for level, (_, theirs, _) in printed.TABLE_5[BLEND].items():
        ours = 100 * pinaw(observed.to_numpy(), *bounds(blended, level), span)
        widths[f"PINAW at {level:.0%}"] = ours, theirs
    return verdicts.reproduces(f"the blend's printed widths as shares of {whose} range", widths)


def _outputs(
    settings: NetworkSettings, prices: np.ndarray, test_days: int, seed: int
) -> np.ndarray:
    """Train on all but the test days. Gives prices for every day after the first `LAGS`."""
    scaled = min_max(prices)
    samples = Samples(windows_of(scaled[:-1, None]), scaled[LAGS:])
    weights = train(settings, samples[:-test_days], None, seed)
    return prices.min() + np.ptp(prices) * predict(settings, weights, samples.windows)


def _settings(context: StudyContext, name: str) -> NetworkSettings:
    settings = replace(printed.TABLE_1[name], epochs=EPOCHS).within_budget(context.quick)
    context.note(
        f"As published: table 1's settings and {settings.epochs} epochs; the paper gives no number."
    )
    return settings


def _networks(
    context: StudyContext, prices: np.ndarray, test_days: int
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """On the test days: point forecasts by network, and quantiles by interval model."""
    points, predicted = {}, {}
    for name in printed.TABLE_1:
        context.progress(f"Training {name} and its quantile twin as published")
        settings = _settings(context, name)
        point, quantiles = (
            _outputs(form, prices, test_days, context.seed)
            for form in (settings, settings.for_quantiles(PAPER_QUANTILES))
        )
        errors = (prices[LAGS:] - point[:, 0])[:-test_days]
        points[name] = point[-test_days:, 0]
        predicted[f"{name}_kde"] = point[-test_days:] + kde_quantiles(errors, QUANTILES)
        predicted[f"{name}_qr"] = quantiles[-test_days:]
    return points, predicted


def _rmse_by_seed(
    context: StudyContext, close: pd.Series, points: dict[str, np.ndarray]
) -> pd.DataFrame:
    """(seeds, networks). `points` are the first seed's forecasts."""
    prices, spread = close.to_numpy(), {}
    for name, first in points.items():
        context.progress(f"Training {name} with other seeds")
        days, settings = len(first), _settings(context, name)
        others = [_outputs(settings, prices, days, seed)[-days:, 0] for seed in context.seeds[1:]]
        spread[name] = [rmse(prices[-days:], forecasts) for forecasts in (first, *others)]
    return pd.DataFrame(spread, context.seeds)


def _mean_cwc(observed: pd.Series, quantiles: np.ndarray) -> float:
    """The paper chooses by coverage and width, and CWC is its own way of combining the two."""
    scores = [_cwc(observed.to_numpy(), *bounds(quantiles, level), level) for level in LEVELS]
    return float(np.mean(scores))


def _interval_tables(
    results: IntervalComparison, weights: np.ndarray, span: float
) -> list[StudyTable]:
    whole: dict[str, IntervalMetric] = {
        "PINAW % of whole range": lambda y, lower, upper, level: 100 * pinaw(y, lower, upper, span)
    }
    twins = "No registered model is a quantile twin alone, so the twins have no causal figures."
    kde, twin = (
        results.rows(table, METRICS | whole) for table in (printed.TABLE_3, printed.TABLE_4)
    )
    blended = results.rows(printed.TABLE_5, METRICS | {"CWC %": _cwc} | whole)
    blended += [
        StudyRow(BLEND, f"KDE weight at {level:.0%}", printed.KDE_WEIGHTS[level], weight)
        for level, weight in zip(LEVELS, weights[MEDIAN + 1 :], strict=True)
    ]
    key = [f"{metric} at 90%" for metric in METRICS]
    return [
        StudyTable("kde", "Kernel density intervals (table 3)", kde),
        StudyTable("quantile", "Quantile twins (table 4)", twin, twins),
        StudyTable("blend", "The blend and the BiLSTM's intervals (table 5)", blended, twins, key),
    ]


def _cwc(observed: np.ndarray, lower: np.ndarray, upper: np.ndarray, level: float) -> float:
    return 100 * cwc(picp(observed, lower, upper), pinaw(observed, lower, upper), level)


def _point_table(
    results: IntervalComparison, points: dict[str, np.ndarray], previous: pd.Series
) -> StudyTable:
    observed, rows = results.observed, []
    metrics = {"MAPE %": mape, "MAE": mae, "RMSE": rmse}
    for name, figures in printed.TABLE_2.items():
        forecasts = points[name], results.causal[f"{name}_kde"][:, MEDIAN], previous
        for (label, metric), figure in zip(metrics.items(), figures, strict=True):
            rows.append(
                StudyRow(name, label, figure, *(metric(observed, ours) for ours in forecasts))
            )
    return StudyTable("points", "Point forecasts (table 2)", rows, key_metrics=["RMSE"])


def _figures(results: IntervalComparison, points: dict[str, np.ndarray]) -> dict[str, Figure]:
    shown = {
        "kde_intervals": ("Kernel density intervals (figure 4)", list(printed.TABLE_3)),
        "quantile_intervals": ("Quantile twins (figure 5)", list(printed.TABLE_4)),
        "blend_intervals": ("The blend and the BiLSTMs (figure 6)", list(printed.TABLE_5)),
    }
    title, levels = "Point forecasts (figure 3)", [(BLEND, level) for level in LEVELS]
    return {
        "point_forecasts": forecast_chart(title, results.observed, {"As published": points}),
        **{
            stem: results.chart(heading, [(subject, 0.95) for subject in subjects])
            for stem, (heading, subjects) in shown.items()
        },
        "blend_levels": results.chart("The blend at each level (figure 7)", levels),
    }
