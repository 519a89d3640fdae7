"""The quick way through a clean CSV: one header line, then ISO dates and plain numbers."""

import io
import re
from dataclasses import dataclass

import numpy as np

_START = re.compile(rb"[^\n\r]*\r?\n\d{4}-\d\d-\d\d((?:,-?[\d.]+)+)\r?\n")
_SHAPE = np.frombuffer(b"0000-00-00\0", dtype=np.uint8)
_SLACK = np.where(ord("0") == _SHAPE, 9, 0)
_HEAD_BYTES = 20_000


@dataclass
class PlainRows:
    head: bytes  # the first lines, from which the general reader chooses the columns
    days: np.ndarray
    numbers: np.ndarray  # (rows, columns after the date)


def read_plain(data: bytes) -> PlainRows | None:
    """None at the least irregularity, which is the general reader's to mend or report."""
    start = _START.match(data)
    if not start or len(data) <= _HEAD_BYTES:
        return None
    shape = np.dtype([("day", "S11"), ("numbers", float, (start[1].count(b","),))])
    try:
        rows = np.loadtxt(
            io.BytesIO(data), shape, comments=None, delimiter=",", skiprows=1, encoding="latin-1"
        )
        texts = np.ascontiguousarray(rows["day"])
        if (texts.view(np.uint8).reshape(-1, 11) - _SHAPE > _SLACK).any():
            return None
        days = texts.astype("datetime64[D]")
    except ValueError:
        return None
    every_line_read = len(rows) == data.rstrip().count(b"\n")
    if not every_line_read or not np.isfinite(rows["numbers"]).all():
        return None
    if days.min() < np.datetime64("0001-01-01"):
        return None
    return PlainRows(data[: data.rfind(b"\n", 0, _HEAD_BYTES)], days, rows["numbers"])
