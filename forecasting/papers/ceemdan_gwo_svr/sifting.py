"""Empirical mode decomposition's inner loop (Huang et al. 1998), compiled.

Everything here is a scalar loop over preallocated arrays. Array expressions would multiply
Numba's compile time, which every new installation pays once.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from forecasting.papers.ceemdan_gwo_svr.cubic_block import BLOCK, write_cubic

MIRRORED = 2  # extrema of each kind reflected beyond each end
MEAN_ENERGY = 0.2  # a mode is settled once a sifting removes less than this share of its energy
MAXIMA, MINIMA = 0, 1
RUN = 16  # steps of elimination whose determinants can be multiplied without overflow
# The rows of `work`, each with a place for every knot of an envelope.
TIMES, VALUES = 0, 1  # where the knots are
CHORDS = 2  # the straight line's slope from each knot to the next
UPPER = 3  # the upper diagonal of the spline's system, after elimination
SLOPES = 4  # the spline's slope at each knot


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    jit = partial(njit, function, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})
    try:
        return jit(cache=True)
    except RuntimeError:  # a read-only installation with no cache folder compiles on every run
        return jit()


@compiled
def sift_with_noise(
    residue: np.ndarray,
    strength: float,
    noise: np.ndarray,
    trials: np.ndarray,
    white: bool,
    max_siftings: int,
) -> int:
    """One stage of CEEMDAN: each row of `trials` becomes the fastest mode of `residue` plus noise.

    If `white`, the noise is that row of `noise`. If not, it is the row's fastest mode, at unit
    variance, which is taken out of the row. It is scaled by `strength` times the residue's standard
    deviation. Returns how many trials had not settled.
    """
    amplitude, unsettled = strength * _deviation(residue), 0
    for row in range(len(trials)):
        trial, rest, scale, cut_off = trials[row], noise[row], amplitude, 0
        for i in range(len(trial)):
            trial[i] = rest[i]
        if not white:
            cut_off = sift_rows(trials[row : row + 1], max_siftings)
            for i in range(len(trial)):
                rest[i] -= trial[i]
            spread = _deviation(trial)
            scale /= spread if spread > 0 else 1.0
        for i in range(len(trial)):
            trial[i] = residue[i] + scale * trial[i]
        unsettled += cut_off | sift_rows(trials[row : row + 1], max_siftings)
    return unsettled


@compiled
def _deviation(values: np.ndarray) -> float:
    total = squares = 0.0
    for i in range(len(values)):
        total += values[i]
    mean = total / len(values)
    for i in range(len(values)):
        squares += (values[i] - mean) ** 2
    return (squares / len(values)) ** 0.5


@compiled
def sift_rows(rows: np.ndarray, max_siftings: int) -> int:
    """Replace each row by its fastest mode, or by zeros if it has fewer than three extrema.

    Returns how many rows had not settled after `max_siftings`.
    """
    size = rows.shape[1]
    turns = np.empty((2, size), np.int64)
    counts = np.empty((2,), np.int64)
    work = np.empty((SLOPES + 1, size + 2 * MIRRORED))
    envelopes = np.empty((2, size + BLOCK))
    slants = np.empty(size, np.int8)
    unsettled = 0
    for row in range(rows.shape[0]):
        signal = rows[row]
        _find_turns(signal, slants, turns, counts)
        for _ in range(max_siftings):
            if counts[MAXIMA] + counts[MINIMA] < 3:
                for i in range(size):
                    signal[i] = 0.0
                break
            straddles_zero = True
            for kind in range(2):
                knots = _place_knots(signal, turns, counts, kind, work)
                for knot in range(knots):
                    straddles_zero &= work[VALUES, knot] * (1 - 2 * kind) >= 0
                _spline(work, knots, envelopes[kind])
            energy = removed = 0.0
            for i in range(size):
                mean = (envelopes[MAXIMA, i] + envelopes[MINIMA, i]) / 2
                energy += signal[i] * signal[i]
                removed += mean * mean
                signal[i] -= mean
            surplus = _find_turns(signal, slants, turns, counts) - counts[MAXIMA] - counts[MINIMA]
            if straddles_zero and -1 <= surplus <= 1 and removed < MEAN_ENERGY * energy:
                break
        else:
            unsettled += 1
    return unsettled


@compiled
def _find_turns(
    signal: np.ndarray, slants: np.ndarray, turns: np.ndarray, counts: np.ndarray
) -> int:
    """Fill in the positions and numbers of maxima and minima; return the zero crossings."""
    crossings, steps = 0, len(signal) - 1
    for i in range(steps):  # apart from the rest, this loop vectorises
        here, following = signal[i], signal[i + 1]
        crossings += (here < 0) != (following < 0)
        slants[i] = np.int8(following > here) - np.int8(following < here)

    # Where the slant changes. Always written, and kept by counting: a branch would mispredict.
    bends, count = turns[MINIMA], np.uint64(0)  # the minima, being fewer, never overtake them
    for i in range(steps - 1):
        bends[count] = i + 1
        count += np.uint64(slants[i + 1] != slants[i])

    maxima = minima = np.uint64(0)
    moving, level_since = slants[0] if steps else 0, -1
    for bend in range(count):
        at = bends[bend]
        slant = slants[np.uint64(at)]
        if slant == 0:
            level_since = at
            continue
        turn = at if level_since < 0 else (level_since + at) >> 1  # a plateau's middle
        if slant < 0 < moving:
            turns[MAXIMA, maxima] = turn
            maxima += np.uint64(1)
        elif moving < 0 < slant:
            turns[MINIMA, minima] = turn
            minima += np.uint64(1)
        moving, level_since = slant, -1
    counts[MAXIMA], counts[MINIMA] = maxima, minima
    return crossings


@compiled
def _place_knots(
    signal: np.ndarray, turns: np.ndarray, counts: np.ndarray, kind: int, work: np.ndarray
) -> int:
    """Write one envelope's knots to `work[TIMES]` and `work[VALUES]`; return how many.

    Ends follow Rilling, Flandrin and Goncalves (2003). The mirror stands at the outermost
    extremum, unless the end sample lies beyond the next one, and so counts as an extremum itself,
    or the reflections would not reach the end. Then it stands at the end.
    """
    knots = 0
    for right in range(2):
        end, inward = right * (len(signal) - 1), 1 - 2 * right
        edge_max = turns[MAXIMA, right * (counts[MAXIMA] - 1)]
        edge_min = turns[MINIMA, right * (counts[MINIMA] - 1)]
        outer_kind = MAXIMA if (edge_min - edge_max) * inward > 0 else MINIMA
        outer, inner = (edge_max, edge_min) if outer_kind == MAXIMA else (edge_min, edge_max)
        end_is_turn = (signal[end] - signal[inner]) * (1 - 2 * outer_kind) <= 0
        mirror = end if end_is_turn else outer
        for other in range(2):
            deepest = MIRRORED if other == outer_kind else MIRRORED - 1
            deepest = deepest if deepest < counts[other] else counts[other] - 1
            source = turns[other, right * (counts[other] - 1) + inward * deepest]
            if (2 * outer - source - end) * inward > 0:
                mirror = end
        # Depth 0 is this kind's outermost extremum, and depth -1 the end sample.
        nearest = 0
        if end_is_turn and kind != outer_kind:
            nearest = -1
        elif mirror == outer and kind == outer_kind:
            nearest = 1
        beyond = nearest + MIRRORED if nearest + MIRRORED < counts[kind] else counts[kind]
        for step in range(beyond - nearest):
            depth = nearest + step if right else beyond - 1 - step
            source = turns[kind, right * (counts[kind] - 1) + inward * depth] if depth >= 0 else end
            work[TIMES, knots], work[VALUES, knots] = 2 * mirror - source, signal[source]
            knots += 1
        if not right:
            for turn in range(counts[kind]):
                source = turns[kind, turn]
                work[TIMES, knots], work[VALUES, knots] = source, signal[source]
                knots += 1
    return knots


@compiled
def _spline(work: np.ndarray, knots: int, envelope: np.ndarray) -> None:
    """Sample the not-a-knot cubic spline through the knots (the natural one, if only three)."""
    times, values = work[TIMES], work[VALUES]
    chords, upper, slopes = work[CHORDS], work[UPPER], work[SLOPES]
    size, last = len(envelope) - BLOCK, knots - 1
    for i in range(last):
        chords[i] = (values[i + 1] - values[i]) / (times[i + 1] - times[i])

    # The slopes at the knots solve a tridiagonal system: eliminate forwards, substitute back.
    upper[0], slopes[0] = 0.5, 1.5 * chords[0]
    if knots > 3:
        near, far = times[1] - times[0], times[2] - times[1]
        upper[0] = (near + far) / far
        slopes[0] = (3 * near + 2 * far) * chords[0] + near * near / far * chords[1]
        slopes[0] /= near + far
    _eliminate(times, chords, upper, slopes, last - 1)
    factor, slope = upper[last - 1], slopes[last - 1]
    lower, known = 0.5, 1.5 * chords[last - 1]
    if knots > 3:
        near, far = times[last] - times[last - 1], times[last - 1] - times[last - 2]
        lower = (near + far) / far
        known = (3 * near + 2 * far) * chords[last - 1] + near * near / far * chords[last - 2]
        known /= near + far
    slopes[last] = slope = (known - lower * slope) / (1 - lower * factor)
    for i in range(last - 1, -1, -1):
        slopes[i] = slope = slopes[i] - upper[i] * slope

    cubes, squares = upper, chords  # both are free now
    for i in range(last):
        per_width = 1 / (times[i + 1] - times[i])
        bend = (slopes[i] + slopes[i + 1] - 2 * chords[i]) * per_width
        squares[i], cubes[i] = (chords[i] - slopes[i]) * per_width - bend, bend * per_width

    start = 0
    for i in range(last):
        stop = int(times[i + 1]) if i < last - 1 and times[i + 1] < size else size
        cubic = cubes[i], squares[i], slopes[i], values[i]
        # What a block spills past `stop` is overwritten by the next piece.
        while start < stop:
            write_cubic(envelope, start, start - times[i], cubic)
            start += BLOCK
        start = stop if stop > 0 else 0


@compiled
def _eliminate(
    times: np.ndarray, chords: np.ndarray, upper: np.ndarray, slopes: np.ndarray, steps: int
) -> None:
    """Eliminate the spline's inner rows, going on from `upper[0]` and `slopes[0]`.

    Each step waits for the one before, so none may wait for a division or a test. The upper
    diagonal is therefore carried as top / bottom, which is reduced once in every `RUN` steps.
    """
    slope, one = slopes[0], np.uint64(1)  # Numba would test a signed index for being negative
    for first in range(0, steps, RUN):
        top, bottom = upper[first], 1.0
        for i in range(np.uint64(first), np.uint64(min(first + RUN, steps))):
            j = i + one
            before, after = times[j] - times[i], times[j + one] - times[j]
            determinant = 2 * (before + after) * bottom - after * top
            pivot = bottom / determinant
            top, bottom = before * bottom, determinant
            slope = 3 * (after * chords[i] + before * chords[j]) * pivot - after * pivot * slope
            upper[j], slopes[j] = before * pivot, slope
