"""The grammar's third step: what the words said of gold mean for its price."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nlp.segmenter import Token
from nlp.subjects import Statement

# Within a clause a word replaces an earlier one of the same or a lower rank: in 冲高回落 the
# fall stands, and in 回吐涨幅 the verb outranks the noun.
_RANK = {"reach": 0, "trend": 1, "driver": 2, "side": 3, "level": 3, "move": 4}
# Between clauses the most salient reading leads.
_SALIENCE = {"move": 1.0, "trend": 0.9, "level": 0.8, "side": 0.6, "driver": 0.7}
_PERIOD = 0.4  # a week's or a month's move is background to the day's
_SUPERSEDED = 0.1  # 暴跌后…
_UNNAMED = 0.7  # gold is only understood, not named
_NEGATED = 0.5  # not falling is weaker news than rising
_REACH = 4  # how many words a negation or an ending reaches over


@dataclass(slots=True)
class Reading:
    start: int
    end: int
    kind: str
    score: float
    salience: float


def readings(statement: Statement, degree_weights: Mapping[str, float]) -> Iterator[Reading]:
    for words, focus in _parts(statement.words):
        if reading := _read(words, degree_weights):
            reading.salience *= focus
            if subject := statement.subject:
                reading.start = min(reading.start, subject.start)
                reading.end = max(reading.end, subject.end)
            else:
                reading.start = words[0].start
                reading.salience *= _UNNAMED
            yield reading


def _parts(words: list[Token]) -> Iterator[tuple[list[Token], float]]:
    """Runs of words about one time, with that time's weight: 金价收黑 | 周线仍涨."""
    start, focus, said = 0, 1.0, False
    for place, token in enumerate(words):
        if token.kind in _RANK:
            said = True
        elif token.kind == "after" and said:
            yield words[start : place + 1], focus * _SUPERSEDED
            start, focus, said = place + 1, 1.0, False
        elif token.kind == "focus":
            if said and _says_more(words[place + 1 :]):
                yield words[start:place], focus
                start, focus, said = place, 1.0, False
            focus = min(focus, token.weight) if token.weight < 1 else token.weight
        elif token.kind == "period" and not said and _says_more(words[place + 1 : place + 2], True):
            focus = min(focus, _PERIOD)
    yield words[start:], focus


def _says_more(words: list[Token], moves_only: bool = False) -> bool:
    kinds = ("move",) if moves_only else ("move", "trend", "level")
    return any(token.kind in kinds for token in words[:_REACH])


def _read(words: list[Token], degree_weights: Mapping[str, float]) -> Reading | None:
    reading: Reading | None = None
    last = -_REACH  # the place of the word that gave `reading`
    origin = False  # in 自高点回落 and 由涨转跌, what follows 自 or 由 is where the price was
    modifiers: list[tuple[int, Token]] = []
    for place, token in enumerate(words):
        kind = token.kind
        if kind == "turn":  # 涨势逆转 and 逆转跌势 end a trend; 逆转收高 only announces its move
            if any(word.kind == "move" for word in words[place + 1 : place + _REACH]):
                continue
            kind, token.weight = "end", 1.0
        if kind == "from":
            origin = True
        elif kind == "noun" and len(token.word) > 1 and reading and reading.kind == "move":
            last = -_REACH  # in 金价反弹局势缓和 it is not the rebound that eases
        elif kind == "end" and reading and place - last <= _REACH and not _ends_next(words, place):
            if not any(word.kind == "negation" for _, word in modifiers):  # 牛市尚未结束
                reading.score = -math.copysign(token.weight, reading.score) * bool(reading.score)
                reading.salience *= token.weight
            reading.end, modifiers = token.end, []
        elif kind in ("negation", "degree", "end"):
            modifiers.append((place, token))
        elif kind in _RANK and _counts(words, place, origin):
            near = [word for at, word in modifiers if place - at <= _REACH]
            reading = _combined(reading, _modified(token, near, degree_weights))
            last, modifiers = place, []
            origin = origin and kind != "move"
    return reading


def _ends_next(words: list[Token], place: int) -> bool:
    """Whether an ending looks forward, as in 反弹结束三连跌 and 下跌脱离高位."""
    return any(token.kind in ("trend", "level") for token in words[place + 1 : place + _REACH])


def _counts(words: list[Token], place: int, origin: bool) -> bool:
    kind = words[place].kind
    if kind == "reach":
        return any(token.kind == "number" for token in words[place + 1 : place + 3])
    if kind == "side":
        return not origin and any(t.kind == "number" for t in words[max(place - 2, 0) : place])
    if kind == "level" and origin:  # but 自2011年以来最高 is where the price is now
        return any(token.word.endswith("来") for token in words[max(place - 2, 0) : place])
    return True


def _modified(token: Token, modifiers: list[Token], degree_weights: Mapping[str, float]) -> Reading:
    score, salience = token.weight, _SALIENCE.get(token.kind, token.weight)
    degree = 1.0
    for modifier in modifiers:
        if modifier.kind == "degree":
            degree = degree_weights[modifier.level]
        elif modifier.kind == "negation":
            score *= -_NEGATED
            salience *= _NEGATED
        else:
            score *= -modifier.weight
            salience *= modifier.weight
    start = modifiers[0].start if modifiers else token.start
    return Reading(start, token.end, token.kind, score * degree, salience)


def _combined(old: Reading | None, new: Reading) -> Reading:
    if old is None:
        return new
    if old.score * new.score > 0:
        kept = max(old, new, key=lambda reading: _RANK[reading.kind])
        kept.salience = max(old.salience, new.salience)
    elif not old.score or not new.score:  # 持稳于三个月低点 is low; 持稳于1340上方 is flat
        kept = old if old.score or new.kind in ("side", "reach") else new
    else:
        kept = new if _RANK[new.kind] >= _RANK[old.kind] else old
    kept.start, kept.end = old.start, new.end
    return kept
