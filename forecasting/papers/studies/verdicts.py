"""How a study's figures become answers. No answer is written in advance."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecasting.evaluation.significance import diebold_mariano
from forecasting.papers.studies.results import StudyAnswer, StudyRow, StudyTable

YES, NO, UNTESTED = "Yes", "No", "Not tested"
INSIGNIFICANT, SEED_DECIDES = "Not significantly", "It depends on the seed"
SIGNIFICANCE = 0.05
TOLERANCE = 0.1  # a figure reproduces if it is within this share of the printed one


def reproduces(what: str, figures: Mapping[str, tuple[float, float]]) -> StudyAnswer:
    """Whether all of `figures`, each (ours, printed) by its label, are near enough."""
    near = [_is_near(ours, theirs) for ours, theirs in figures.values()]
    answer = YES if all(near) else "In part" if any(near) else NO
    pairs = (f"{label} is {a:.4g} against {b:.4g}" for label, (a, b) in figures.items())
    return _do_we_get(what, answer, f"Our {'; '.join(pairs)}.")


def reproduces_over_seeds(what: str, measure: str, runs: pd.Series, theirs: float) -> StudyAnswer:
    """Whether each seed's figure is near the printed one. One run could match it by luck."""
    near = [_is_near(ours, theirs) for ours in runs]
    is_in_reach = any(near) or runs.min() < theirs < runs.max()
    answer = YES if all(near) else SEED_DECIDES if is_in_reach else NO
    span = f"{runs.min():.4g} to {runs.max():.4g} over {len(runs)} seeds"
    return _do_we_get(what, answer, f"Our {measure} is {span}, against {theirs:.4g}.")


def _is_near(ours: float, theirs: float) -> bool:
    return abs(ours - theirs) <= TOLERANCE * abs(theirs)


def _do_we_get(what: str, answer: str, evidence: str) -> StudyAnswer:
    question = f"Do we get {what}, to within {TOLERANCE:.0%}?"
    return StudyAnswer(question, answer, evidence, needs_papers_data=True)


def beats(question: str, losses: ArrayLike, rival_losses: ArrayLike, measure: str) -> StudyAnswer:
    """Whether daily `losses` are lower than a rival's, on the days that both have."""
    ours, theirs = np.asarray(losses, float), np.asarray(rival_losses, float)
    both = np.isfinite(ours + theirs)
    if not theirs[both].any():
        return StudyAnswer(question, UNTESTED, "There are no days on which to compare them.")
    ratio = ours[both].sum() / theirs[both].sum()
    p_value = diebold_mariano((ours - theirs)[both])
    answer = NO if ratio >= 1 else YES if p_value < SIGNIFICANCE else INSIGNIFICANT
    test = "" if np.isnan(p_value) else f" (Diebold-Mariano p = {p_value:.2g})"
    evidence = f"Its {measure} is {ratio:.3f} times as large over {both.sum()} days{test}."
    return StudyAnswer(question, answer, evidence)


def is_lowest(question: str, subject: str, losses: pd.DataFrame, measure: str) -> StudyAnswer:
    """Whether `subject` has the lowest loss with every seed. `losses` is (seeds, subjects)."""
    wins = int((losses[subject] < losses.drop(columns=subject).min(axis=1)).sum())
    answer = YES if wins == len(losses) else SEED_DECIDES if wins else NO
    spans = (f"{name} {runs.min():.4g} to {runs.max():.4g}" for name, runs in losses.items())
    evidence = (
        f"It is the lowest with {wins} of {len(losses)} seeds. {measure}: {'; '.join(spans)}."
    )
    return StudyAnswer(question, answer, evidence)


def seed_table(figures: pd.DataFrame, metric: str, note: str = "") -> StudyTable:
    """An as-published figure for every seed. `figures` is (seeds, subjects)."""
    rows = [
        StudyRow(str(subject), f"{metric}, seed {seed}", as_printed=value)
        for subject, runs in figures.items()
        for seed, value in runs.items()
    ]
    return StudyTable("seeds", f"The spread over seeds: {metric}", rows, note)
