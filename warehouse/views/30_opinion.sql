CREATE OR REPLACE MACRO news_as_of(moment) AS TABLE
SELECT id, published_at, known_at, source, title, body, url, score, phrases, duplicate_of
FROM stored.articles
LEFT JOIN stored.scores ON article = id AND lexicon = (
    SELECT arg_max(version, known_at) FROM stored.lexicons WHERE known_at <= moment::TIMESTAMPTZ
)
WHERE known_at <= moment::TIMESTAMPTZ;
COMMENT ON MACRO TABLE news_as_of IS 'news as it was known at a moment, scored by the lexicon of that time';

CREATE OR REPLACE VIEW news AS FROM news_as_of('infinity');
COMMENT ON VIEW news IS 'Articles, with their newest opinion score';
COMMENT ON COLUMN news.id IS 'Derived from the article, so stable';
COMMENT ON COLUMN news.published_at IS 'The publisher''s time';
COMMENT ON COLUMN news.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN news.source IS 'The publisher';
COMMENT ON COLUMN news.title IS 'Headline, as published';
COMMENT ON COLUMN news.body IS 'Text, as published';
COMMENT ON COLUMN news.url IS 'Link';
COMMENT ON COLUMN news.score IS 'Above 0 is gold up, 0 is no direction; NULL until scored';
COMMENT ON COLUMN news.phrases IS 'JSON list of the phrases behind the score';
COMMENT ON COLUMN news.duplicate_of IS 'The id of the same story on another wire, which is the one counted';

-- The weekday on whose issue an article was first known. A live issue comes a little after its time.
CREATE OR REPLACE VIEW stored.article_issues AS
WITH live AS (
    SELECT timezone(zone, issued_at)::DATE AS day, min(issued_at) AS issued_at
    FROM stored.forecasts, stored.timetable WHERE kind = 'live' GROUP BY day
), local AS (
    SELECT id, known_at, timezone(zone, known_at) AS wall, time
    FROM stored.articles, stored.timetable WHERE duplicate_of IS NULL
), earliest AS (
    SELECT id, known_at,
        wall::DATE + coalesce(known_at > issued_at, wall::TIME > time)::INTEGER AS day
    FROM local LEFT JOIN live ON live.day = wall::DATE
)
SELECT id, known_at, day + CASE isodow(day) WHEN 6 THEN 2 WHEN 7 THEN 1 ELSE 0 END AS date
FROM earliest;

CREATE OR REPLACE VIEW opinion_daily AS
SELECT date, sum(score) AS score, count(*) AS articles
FROM stored.article_issues JOIN news USING (id)
WHERE score IS NOT NULL GROUP BY date;
COMMENT ON VIEW opinion_daily IS 'News opinion by the issue at which it was first known. A day without news has no row';
COMMENT ON COLUMN opinion_daily.date IS 'Issue date';
COMMENT ON COLUMN opinion_daily.score IS 'Sum of the articles'' scores';
COMMENT ON COLUMN opinion_daily.articles IS 'Stories counted';
