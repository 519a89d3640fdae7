"""Would an online combination with other models beat `goldcast` alone?

goldcast backtest --target ID --model goldcast --model OTHER... --out forecasts.csv
python benchmarks/forecast_combination.py forecasts.csv ../shared/data/prices/ID.csv

Bounds are averaged with exponential weights on each model's earlier losses. `goldcast` starts with
half of the weight. Several learning rates are shown, so the best of them flatters the combination.
"""

import sys

import numpy as np
import pandas as pd
from forecast_bench import losses

from forecasting.evaluation.significance import diebold_mariano

LEARNING_RATES = (0, 0.03, 0.1, 0.3, 1)  # for each typical day's loss


def main(forecasts: str, prices: str) -> None:
    close = pd.read_csv(prices, index_col="date", parse_dates=True)["close"]
    rows = pd.read_csv(forecasts, parse_dates=["target_date", "last_date"]).query("horizon == 1")
    daily = losses(rows, close).dropna()
    rows, alone = rows[rows["target_date"].isin(daily.index)], daily["goldcast"]
    print(f"{len(daily)} sessions; each model's score over goldcast's:")
    print((daily.sum() / alone.sum()).round(3).to_string(header=False))
    behind = daily.sub(alone, axis=0).cumsum().div(alone.expanding().mean(), axis=0).shift()
    prior = np.where(daily.columns == "goldcast", daily.shape[1] - 1, 1)
    for rate in LEARNING_RATES:
        weights = prior * np.exp(-rate * behind.fillna(0))
        shares = weights.div(weights.sum(axis=1), axis=0).stack().rename("share")
        weighted = rows.join(shares, on=["target_date", "model"])
        weighted[["lower", "upper"]] = weighted[["lower", "upper"]].mul(weighted["share"], axis=0)
        keys = ["target_date", "horizon", "level", "last_date", "last_close"]
        mixed = weighted.groupby(keys, as_index=False)[["lower", "upper"]].sum()
        combined = losses(mixed.assign(model="combined"), close)["combined"]
        print(
            f"learning rate {rate}: {combined.sum() / alone.sum() - 1:+.2%}, "
            f"p {diebold_mariano((combined - alone).to_numpy()):.3f}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:3])
