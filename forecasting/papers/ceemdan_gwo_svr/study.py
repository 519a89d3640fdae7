"""The CEEMDAN-GWO-SVR paper: its decomposition, and ten models in and out of sample."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecasting.evaluation.metrics.association import kendall, pearson_r, variance_share
from forecasting.evaluation.metrics.points import directional_accuracy, mape, rmse
from forecasting.papers.ceemdan_gwo_svr import printed
from forecasting.papers.ceemdan_gwo_svr.arima import Arima, ArimaNotConverged, fit_arima
from forecasting.papers.ceemdan_gwo_svr.as_published import (
    FULL,
    HEADLINE,
    LAGS,
    QUICK,
    TEST,
    CeemdanStudyBudget,
    Decomposed,
    Predictions,
    comparisons,
    decomposed,
)
from forecasting.papers.ceemdan_gwo_svr.ceemdan import zero_mean_test
from forecasting.papers.optimisers.search import Optimum
from forecasting.papers.studies import verdicts
from forecasting.papers.studies.charts import forecast_chart, new_figure
from forecasting.papers.studies.context import StudyContext
from forecasting.papers.studies.request import Sample
from forecasting.papers.studies.results import (
    AS_PUBLISHED,
    CAUSAL,
    StudyAnswer,
    StudyResult,
    StudyRow,
    StudyTable,
    daily_points,
)

SAMPLE = Sample("lbma_gold", "2000-01-03", "2022-10-21")
ACCURACY = ("RMSE", "MAPE %", "direction %")
DESCRIPTION = ("Pearson", "Kendall", "variance share %", "t", "p")
CAUSAL_MODELS = {HEADLINE: "ceemdan_gwo_svr", "CEEMDAN-SVR": "ceemdan_svr"}


def run(context: StudyContext) -> StudyResult:
    """Tables 2 to 7: the series, its modes, the tuned parameters and the ten models' errors."""
    series = context.require(SAMPLE, rows=2 * TEST, stand_in="spot_gold")
    if context.on_papers_data:
        # The paper's series has a row for every weekday, and its first is a London holiday.
        weekdays = pd.bdate_range(SAMPLE.first, series.index[-1])
        series = series.reindex(weekdays).ffill().bfill(limit=1).dropna()
    prices, budget = series.to_numpy(), _budget(context)
    runs = [decomposed(context, prices, budget, seed) for seed in context.seeds]
    modes, parts, optima, by_part, ours = runs[0]
    errors = [
        {name: rmse(prices[-TEST:], p[-TEST:]) for name, p in run.predictions.items()}
        for run in runs
    ]
    spread = pd.DataFrame(errors, context.seeds)

    context.progress("Fitting the comparison models")
    causal = comparisons(prices, budget, context.seed)
    ours = ours | causal
    for name, garch in ("ARIMA", False), ("ARIMA-GARCH", True):
        arima = _arima(context, name, prices[:-TEST], garch)
        causal[name] = (prices[1:] - arima.shocks(prices))[LAGS - 1 :]
        ours[name] = np.append(causal[name][:-TEST], arima.extrapolate(prices[:-TEST], TEST))
    causal |= {
        name: _causal_medians(context, model, series) for name, model in CAUSAL_MODELS.items()
    }

    tables = [
        _series_table(prices),
        StudyTable(
            "modes", "Tables 3 and 4: the modes and their groups", _describe(modes, parts, prices)
        ),
        StudyTable("optima", "The parameters found for the high frequency", list(_found(optima))),
        *_accuracy_tables(prices, parts, by_part, ours, causal),
        verdicts.seed_table(spread, "RMSE", "The seed sets the noise and the searches."),
    ]
    named_parts = dict(zip(printed.PARTS, parts, strict=True))
    observed = series.iloc[-TEST:]
    tested = {
        form: {name: predicted[-TEST:] for name, predicted in predictions.items()}
        for form, predictions in ((AS_PUBLISHED, ours), (CAUSAL, causal))
    }
    panels = {form.capitalize(): {HEADLINE: made[HEADLINE]} for form, made in tested.items()}
    figures = {
        "forecasts": forecast_chart("Forecasts on the test days", observed, panels),
        "decomposition": _stack("CEEMDAN of the price (figure 4)", series, _named(modes)),
        "parts": _stack("The regrouped parts (figure 5)", series, named_parts),
        "convergence": _convergence(optima),
    }
    daily = pd.concat(daily_points(observed, form, made) for form, made in tested.items())
    return StudyResult(_verdict(prices, runs[0], tested, spread), tables, figures, daily)


def _verdict(
    prices: np.ndarray, first: Decomposed, tested: dict[str, Predictions], spread: pd.DataFrame
) -> list[StudyAnswer]:
    observed, previous = prices[-TEST:], prices[-TEST - 1 : -1]
    errors = spread[HEADLINE], printed.OUT_OF_SAMPLE[HEADLINE][0]
    shares = {
        f"{name} variance share": (variance_share(part, prices), printed.MODES[name][2])
        for name, part in zip(printed.PARTS, first.parts, strict=True)
    }
    modes = verdicts.reproduces("the printed decomposition", shares)
    count = f" There are {len(first.modes) - 1} modes against {printed.MODE_COUNT}."
    return [
        verdicts.reproduces_over_seeds("the printed error", "RMSE", *errors),
        modes._replace(evidence=modes.evidence + count),
        verdicts.is_lowest("Is GWO the best way to tune the SVR?", HEADLINE, spread, "RMSE"),
        *(
            verdicts.beats(
                f"Does {HEADLINE} beat the random walk, {form}?",
                (observed - made[HEADLINE]) ** 2,
                (observed - previous) ** 2,
                "squared error",
            )
            for form, made in tested.items()
        ),
    ]


def _budget(context: StudyContext) -> CeemdanStudyBudget:
    budget = QUICK if context.quick else FULL
    context.note(
        f"Budget: CEEMDAN with {budget.trials} trials; each search {budget.population} candidates "
        f"by {budget.iterations} iterations, on the newest {budget.tuning_rows} training rows."
    )
    if budget.stride > 1:
        context.note(f"Only one training row in {budget.stride} is used.")
    return budget


def _arima(context: StudyContext, name: str, prices: np.ndarray, garch: bool) -> Arima:
    try:
        return fit_arima(prices, garch=garch)
    except ArimaNotConverged as failure:
        context.note(f"{name}: {failure}. Its figures are those of the last estimate.")
        return failure.estimate


def _series_table(prices: np.ndarray) -> StudyTable:
    summary = (len(prices), prices.mean(), prices.var(ddof=1), np.ptp(prices))
    rows = [
        StudyRow("price", metric, theirs, ours)
        for (metric, theirs), ours in zip(printed.SERIES.items(), summary, strict=True)
    ]
    return StudyTable("series", "Table 2: the series", rows)


def _causal_medians(context: StudyContext, model: str, series: pd.Series) -> np.ndarray:
    """The registered model's medians for the test rows. A holiday repeats the last close."""
    test = series.index[-TEST:]
    medians = context.backtest(model, str(series.name), test[0], test[-1])[0.5]
    return np.where(test.isin(medians.index), medians.reindex(test), series.shift()[test])


def _named(modes: np.ndarray) -> dict[str, np.ndarray]:
    return {f"IMF{n}": mode for n, mode in enumerate(modes[:-1], 1)} | {"residue": modes[-1]}


def _describe(modes: np.ndarray, parts: np.ndarray, prices: np.ndarray) -> list[StudyRow]:
    rows = []
    named = _named(modes) | {"high frequency": parts[0], "low frequency": parts[1]}
    for name, mode in named.items():
        ours = [measure(mode, prices) for measure in (pearson_r, kendall, variance_share)]
        ours += [float(value[0]) for value in zero_mean_test(mode[None])]
        cells = zip_longest(DESCRIPTION, printed.MODES.get(name, ()), ours)
        rows += [StudyRow(name, *cell) for cell in cells]
    for name, theirs in printed.MODES.items():
        if name not in named:  # the number of modes depends on the noise
            rows += [StudyRow(name, *cell) for cell in zip(DESCRIPTION, theirs, strict=True)]
    return rows


def _found(optima: dict[str, Optimum]) -> Iterator[StudyRow]:
    for name, best in optima.items():
        optimum = printed.OPTIMUM if name == "GWO" else ()
        for metric, theirs, ours in zip_longest(("C", "gamma"), optimum, best.position):
            yield StudyRow(name, metric, theirs, ours)


def _accuracy_tables(
    prices: np.ndarray,
    parts: np.ndarray,
    part_predictions: list[np.ndarray],
    ours: Predictions,
    causal: Predictions,
) -> list[StudyTable]:
    training, test = slice(None, -TEST), slice(-TEST, None)
    by_part, inside, outside = [], [], []
    for (name, theirs), part, predicted in zip(
        printed.PARTS.items(), parts, part_predictions, strict=True
    ):
        by_part += _accuracy(name, theirs, part, training, predicted)
    for name, theirs in printed.OUT_OF_SAMPLE.items():
        inside += _accuracy(name, printed.IN_SAMPLE[name], prices, training, ours[name])
        outside += _accuracy(name, theirs, prices, test, ours[name], causal.get(name))
    return [
        StudyTable("parts", "Table 5: each part, in sample", by_part),
        StudyTable("in_sample", "Table 6: in sample", inside),
        StudyTable(
            "out_of_sample",
            f"Table 7: the last {TEST} rows",
            outside,
            "As published, the decomposition includes the test days and ARIMA forecasts them all "
            "from the last training day; causal ARIMA looks one day ahead. SVR, ANN, BPNN and CART "
            "are causal as they stand. Direction counts a tie as a hit, so it says nothing about "
            "the random walk.",
            ["RMSE"],
        ),
    ]


def _accuracy(
    name: str,
    theirs: tuple[float, ...],
    series: np.ndarray,
    rows: slice,
    ours: np.ndarray,
    causal: np.ndarray | None = None,
) -> list[StudyRow]:
    observed, previous = series[LAGS:][rows], series[LAGS - 1 : -1][rows]

    def scores(predicted: np.ndarray | None) -> tuple[float, ...]:
        if predicted is None or not observed.all():  # a group that holds no mode is all zeros
            return ()
        direction = directional_accuracy(observed, predicted, previous)
        return rmse(observed, predicted), mape(observed, predicted), direction

    causal_scores = scores(None if causal is None else causal[rows])
    cells = zip_longest(ACCURACY, theirs, scores(ours[rows]), causal_scores, scores(previous))
    return [StudyRow(name, *cell) for cell in cells]


def _stack(title: str, series: pd.Series, rows: dict[str, np.ndarray]) -> Figure:
    rows = {"price": series.to_numpy()} | rows
    figure = new_figure(title, height=3 + 0.8 * len(rows))
    for axes, name in zip(figure.subplots(len(rows), sharex=True), rows, strict=True):
        axes.plot(series.index, rows[name], linewidth=0.6)
        axes.set_ylabel(name)
    return figure


def _convergence(optima: dict[str, Optimum]) -> Figure:
    figure = new_figure("Convergence of the searches (figure 7)")
    axes = figure.subplots()
    for name, best in optima.items():
        axes.plot(best.convergence, label=name)
    axes.set(xlabel="Iteration", ylabel="Best validation MSE, scaled")
    axes.legend()
    return figure
