"""The news in a report: the day's strongest headlines, and the opinion of recent weeks."""

import datetime as dt
import json
import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlsplit

import pandas as pd

from warehouse import reporting
from warehouse.clock import Timetable
from warehouse.opinion import daily_opinion, read_scores
from warehouse.store import Connection

RECENT_DAYS = 90
HEADLINES = 4  # each way
WORDS = 10
_LONGEST_HEADLINE = 120  # characters; a flash has only a body
_CONTEXT = 24  # characters either side of a phrase in the body
_EXCERPTS = 2


class Piece(NamedTuple):
    text: str
    score: float  # 0 unless it is a deciding phrase


class Headline(NamedTuple):
    title: list[Piece]
    excerpts: list[list[Piece]]  # of the body, around deciding phrases that the title lacks
    link: str | None
    source: str
    published_at: dt.datetime
    score: float


@dataclass(frozen=True)
class News:
    opinion: pd.DataFrame  # of the recent days that had news
    scores: pd.Series  # of the day's stories; NaN where not scored
    bullish: list[Headline]
    bearish: list[Headline]
    terms: pd.DataFrame  # the top of the TF-IDF lexicons, if they were ranked by the issue time
    phrases: dict[str, list[tuple[str, int]]]  # the commonest of recent days, "up" and "down"


def read_news(db: Connection, timetable: Timetable, moment: dt.datetime) -> News:
    """The day's stories are those that the last scheduled issue first knew, and any since."""
    day = timetable.local(timetable.last_issue(moment)).date()
    first = day - dt.timedelta(days=RECENT_DAYS)
    recent = reporting.stories(db, moment, first).fillna(
        dict.fromkeys(["source", "title", "body", "url"], "")
    )
    today = recent[recent.date >= pd.Timestamp(day)]
    bullish = today[today.score > 0].nlargest(HEADLINES, "score", keep="last")
    bearish = today[today.score < 0].nsmallest(HEADLINES, "score", keep="last")
    return News(
        opinion=daily_opinion(read_scores(db), moment)[pd.Timestamp(first) :],
        scores=today.score,
        bullish=[_headline(story) for _, story in bullish.iterrows()],
        bearish=[_headline(story) for _, story in bearish.iterrows()],
        terms=reporting.top_terms(db, moment, WORDS),
        phrases=_commonest(recent.phrases),
    )


def web_link(url: object) -> str | None:
    """The address, if it is plainly one of a web page."""
    if not isinstance(url, str) or re.search(r"[\x00-\x20\x7f]", url := url.strip()):
        return None
    try:
        parts = urlsplit(url)
    except ValueError:
        return None
    return url if parts.scheme in ("http", "https") and parts.hostname else None


def read_phrases(stored: object) -> dict[str, float]:
    """A story that is not yet scored has none."""
    items = json.loads(stored) if isinstance(stored, str) else []
    return {item["text"]: item["score"] for item in items if item["text"].strip()}


def mark(text: str, phrases: dict[str, float]) -> list[Piece]:
    """Cut `text` at its phrases. Of two that start together, the longer wins."""
    if not phrases:
        return [Piece(text, 0)]
    pattern = "|".join(map(re.escape, sorted(phrases, key=len, reverse=True)))
    return [Piece(part, phrases.get(part, 0)) for part in re.split(f"({pattern})", text) if part]


def _headline(story: pd.Series) -> Headline:
    phrases = read_phrases(story.phrases)
    whole = story.title.strip() or story.body.strip()
    title = whole[:_LONGEST_HEADLINE] + "…" * (len(whole) > _LONGEST_HEADLINE)
    shown, excerpts = title, []
    for phrase in sorted(phrases, key=lambda text: -phrases[text] * story.score):
        text = story.body if phrase in story.body else story.title
        if phrase not in shown and phrase in text and len(excerpts) < _EXCERPTS:
            start = text.index(phrase)
            start, stop = max(start - _CONTEXT, 0), start + len(phrase) + _CONTEXT
            excerpt = "…" * (start > 0) + text[start:stop].strip() + "…" * (stop < len(text))
            shown += excerpt
            excerpts.append(mark(excerpt, phrases))
    when = story.published_at.to_pydatetime()
    return Headline(
        mark(title, phrases), excerpts, web_link(story.url), story.source, when, story.score
    )


def _commonest(stored: pd.Series) -> dict[str, list[tuple[str, int]]]:
    counts: dict[str, Counter[str]] = {"up": Counter(), "down": Counter()}
    for phrases in stored:
        for text, score in read_phrases(phrases).items():
            if score:
                counts["up" if score > 0 else "down"]["".join(text.split())] += 1
    return {way: counter.most_common(WORDS) for way, counter in counts.items()}
