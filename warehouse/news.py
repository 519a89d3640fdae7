"""Storing articles, each once, and telling which are one story carried by several wires."""

import datetime as dt
import hashlib
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import opencc
import pandas as pd

from warehouse.arrival import crawled_known_at
from warehouse.clock import Timetable
from warehouse.store import Connection

TEXT = ["source", "title", "body", "url"]
# Short of a day, since a daily column can repeat its headline.
_SAME_STORY_WITHIN = pd.Timedelta(hours=18)
_LEAD = re.compile(r"^\s*【([^】]{8,})】")  # flashes open with their headline in brackets
_DECORATION = re.compile(r"^\s*[【〈《\[][^】〉》\]]{1,7}[】〉》\]]|[\W_]+")


@dataclass(frozen=True)
class StoredArticles:
    new: int
    unchanged: int  # already stored
    duplicates: int  # another wire's story: an import keeps and marks them, a crawl drops them


def store_articles(
    db: Connection,
    timetable: Timetable,
    articles: pd.DataFrame,
    *,
    fetched_at: dt.datetime,
    crawled_from: str | None = None,
) -> StoredArticles:
    """Store `articles`: `published_at` (with a zone) and any of source, title, body and url.

    An optional `known_at` column gives a later time, as for an article that has only a date.
    """
    rows = articles.reindex(columns=TEXT).astype(object)
    rows = rows.where(rows.notna() & (rows != ""), None)
    rows["published_at"] = _utc(articles["published_at"])
    due = _utc(articles.get("known_at", articles["published_at"]))
    rows["known_at"] = (
        crawled_known_at(db, timetable, [crawled_from], due, fetched_at) if crawled_from else due
    )
    identity = zip(rows.source, rows.published_at, rows.title, rows.body, strict=True)
    rows["id"] = [_digest(*fields).hex() for fields in identity]

    db.register("incoming", rows[["id"]].astype(str))
    stored = db.execute("SELECT id FROM stored.articles SEMI JOIN incoming USING (id)").df()
    rows = rows[~rows.id.isin(stored.id)].drop_duplicates("id")
    unchanged, duplicates = len(articles) - len(rows), 0
    if len(rows):
        rows = _mark_duplicates(db, rows)
        duplicates = int(rows.duplicate_of.notna().sum())
        rows = rows[rows.duplicate_of.isna()] if crawled_from else rows
        db.register("incoming", rows.astype(dict.fromkeys([*TEXT, "duplicate_of"], "str")))
        db.execute(
            "INSERT INTO stored.articles BY NAME SELECT *, ? AS fetched_at FROM incoming",
            [fetched_at],
        )
    db.unregister("incoming")
    return StoredArticles(len(rows), unchanged, duplicates)


def _mark_duplicates(db: Connection, rows: pd.DataFrame) -> pd.DataFrame:
    """The copy that was known first is the story. A wire repeats itself only by an edit."""
    rows = rows.sort_values(["known_at", "published_at", "id"])
    rows["story"] = [_story(*text) for text in zip(rows.title, rows.body, strict=True)]
    fields = ["story", "id", "source", "published_at"]
    db.register("incoming", rows[["story"]])
    stored = db.execute(
        f"SELECT {', '.join(fields)} FROM stored.articles SEMI JOIN incoming USING (story) "
        "WHERE duplicate_of IS NULL"
    ).fetchall()
    stories = defaultdict(list)
    for story, *original in stored:
        stories[story].append(original)
    originals = []
    for story, id_, source, published in rows[fields].itertuples(index=False):
        same = (
            other
            for other, wire, time in reversed(stories[story])
            if time == published or (wire != source and abs(time - published) <= _SAME_STORY_WITHIN)
        )
        originals.append(next(same, None))
        if originals[-1] is None:
            stories[story].append([id_, source, published])
    return rows.assign(duplicate_of=originals)


def _story(title: str | None, body: str | None) -> int:
    """A key that survives the wires' differences in script, punctuation and labels."""
    lead = _LEAD.match(title or body or "")
    text = lead[1] if lead else title or ""
    if len(text) < 8:  # too short to tell stories apart
        text += (body or "")[:80]
    plain = _DECORATION.sub("", unicodedata.normalize("NFKC", text[:300])).casefold()
    return int.from_bytes(_digest(_simplifier().convert(plain)), signed=True)


@cache
def _simplifier() -> opencc.OpenCC:
    return opencc.OpenCC("t2s")


def _digest(*fields: object) -> bytes:
    text = "\x1f".join(str(field or "") for field in fields)
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()


def _utc(times: pd.Series) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(times, utc=True)).as_unit("us")
