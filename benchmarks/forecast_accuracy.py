"""The `goldcast` model's score and coverage, by the independent referee and by the leaderboard.

python benchmarks/forecast_accuracy.py ../shared
"""

import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
from forecast_bench import TARGETS, backtest, closes, load, referee

from forecasting.evaluation.leaderboard import ALL, leaderboard

SPANS = (("2016", "2025"), ("2016", "2021"), ("2022", "2025"))
ALONE = (*TARGETS, "sge_gold", "comex_gold", "silver", "copper", "sp500")


def judge(judges: ModuleType, rows: pd.DataFrame, close: pd.Series, span: tuple[str, str]) -> str:
    rows = rows[(rows["model"] == "goldcast") & (rows["horizon"] == 1)]
    verdict = judges.judge(rows[rows["target_date"].dt.year.between(*map(int, span))], close)
    coverage = " ".join(f"{100 * share:.1f}" for share in verdict["coverage"].values())
    return f"{'-'.join(span)}: {verdict['ratio']:.4f}, coverage {coverage}"


def main(shared: Path) -> None:
    judges, history = referee(shared), load(shared, (*TARGETS, "gvz"))
    for target in TARGETS:
        rows, close = backtest(history, target, "goldcast", "garch"), closes(history, target)
        print(target)
        for span in SPANS:
            print("  referee,", judge(judges, rows, close, span))
        board = leaderboard(rows, close).query("model == 'goldcast'")
        for horizon, part in board[board["period"] == ALL].groupby("horizon"):
            coverage = " ".join(f"{100 * share:.1f}" for share in part["coverage"])
            print(f"  horizon {horizon}: {part['vs_garch'].iloc[0]:.4f}, coverage {coverage}")
        parts = board[(board["period"] != ALL) & (board["horizon"] == 1)]
        error = np.sqrt(parts["level"] * (1 - parts["level"]) / parts["sessions"])
        worst = ((parts["coverage"] - parts["level"]) / error).abs().max()
        print(f"  worst year or regime: {worst:.1f} binomial standard errors from its level")
    print("own history alone, imported under an id of the user's")
    for target in ALONE:
        history = load(shared, [target], id_="mine")
        rows = backtest(history, "mine", "goldcast")
        print(f"  {target},", judge(judges, rows, closes(history, "mine"), SPANS[0]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
