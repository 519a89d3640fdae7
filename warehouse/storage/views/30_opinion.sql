CREATE OR REPLACE MACRO news_as_of(moment) AS TABLE
SELECT id, published_at, articles.known_at, source, title, body, url,
    CASE WHEN unread THEN NULL ELSE score END AS score, phrases,
    coalesce(duplicate_of, repeat_of) AS duplicate_of, version AS lexicon_version,
    stored.local_date(published_at) AS published_date,
    stored.local_date(articles.known_at) AS known_date,
    tense, regexp_extract_all(reasons, '\S+') AS reasons, reason_phrases, subject, holder
FROM stored.articles
LEFT JOIN (
    SELECT scores.*, version
    FROM stored.scores JOIN stored.lexicons ON lexicon = number
    WHERE number = (SELECT max(number) FROM stored.lexicons WHERE known_at <= moment::TIMESTAMPTZ)
) ON article = id
WHERE articles.known_at <= moment::TIMESTAMPTZ;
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
COMMENT ON COLUMN news.score IS 'Above 0 is gold up, 0 is no direction; NULL until scored, and for text that is not Chinese';
COMMENT ON COLUMN news.phrases IS 'JSON list of the phrases behind the score';
COMMENT ON COLUMN news.duplicate_of IS 'The id of the story that this one copies, rewords or updates, which is the one counted';
COMMENT ON COLUMN news.lexicon_version IS 'The version in lexicon_versions that gave the score';
COMMENT ON COLUMN news.published_date IS 'The date of published_at in the schedule''s time zone';
COMMENT ON COLUMN news.known_date IS 'The date of known_at in the schedule''s time zone';
COMMENT ON COLUMN news.tense IS 'report of a move, outlook for one, or none where there is no direction';
COMMENT ON COLUMN news.reasons IS 'The causes given: dollar, rates, inflation, economy, risk, markets, central_banks, flows, technical';
COMMENT ON COLUMN news.reason_phrases IS 'JSON list of the words that give each of the reasons, in their order';
COMMENT ON COLUMN news.subject IS 'price, central_banks, funds, demand, supply, companies, rules or other; NULL if not about gold';
COMMENT ON COLUMN news.holder IS 'Who holds an outlook, where the text says';

-- The weekday on whose issue an article was first known. A live issue comes a little after its time.
CREATE OR REPLACE VIEW stored.article_issues AS
WITH live AS (
    SELECT stored.local_date(issued_at) AS day, min(issued_at) AS issued_at
    FROM stored.forecasts WHERE kind = 'live' GROUP BY day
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

-- The articles that count: each story once, if it could be read.
CREATE OR REPLACE VIEW stored.stories AS
SELECT date, score, tense, reasons FROM stored.article_issues JOIN main.news USING (id)
WHERE score IS NOT NULL AND duplicate_of IS NULL;

CREATE OR REPLACE MACRO stored.min_max(value, lowest, highest) AS
    (value - lowest) / nullif(highest - lowest, 0);

CREATE OR REPLACE VIEW opinion_daily AS
WITH days AS (
    SELECT date, round(sum(score), 6) AS score, count(*) AS articles,
        count(*) FILTER (score > 0) AS up, count(*) FILTER (score < 0) AS down,
        round(coalesce(sum(score) FILTER (tense = 'outlook'), 0), 6) AS outlook_score,
        count(*) FILTER (tense = 'outlook') AS outlooks,
        count(*) FILTER (tense = 'outlook' AND score > 0) AS outlooks_up,
        count(*) FILTER (tense = 'outlook' AND score < 0) AS outlooks_down
    FROM stored.stories GROUP BY date
)
SELECT date, score, articles, score / articles AS mean, up, down,
    2 * least(up, down) / greatest(up + down, 1) AS disagreement,
    stored.min_max(score, min(score) OVER (), max(score) OVER ()) AS normalised,
    timezone(zone, date + time) AS issue_time,
    outlook_score, outlooks, outlooks_up, outlooks_down
FROM days, stored.timetable ORDER BY date;
COMMENT ON VIEW opinion_daily IS 'News opinion by the issue at which it was first known. A day without news has no row';
COMMENT ON COLUMN opinion_daily.date IS 'Issue date';
COMMENT ON COLUMN opinion_daily.score IS 'Sum of the articles'' scores';
COMMENT ON COLUMN opinion_daily.articles IS 'Stories counted';
COMMENT ON COLUMN opinion_daily.mean IS 'Score for each story, so it does not grow with the volume of news';
COMMENT ON COLUMN opinion_daily.up IS 'Stories that score above 0';
COMMENT ON COLUMN opinion_daily.down IS 'Stories that score below 0';
COMMENT ON COLUMN opinion_daily.disagreement IS '0 when the directional stories agree or there are none, 1 when they split evenly';
COMMENT ON COLUMN opinion_daily.normalised IS 'The sum scaled from 0 to 1 over all days, later ones too: for charts, never for forecasts';
COMMENT ON COLUMN opinion_daily.issue_time IS 'The scheduled issue time on that date';
COMMENT ON COLUMN opinion_daily.outlook_score IS 'Sum of the scores of the outlooks alone';
COMMENT ON COLUMN opinion_daily.outlooks IS 'Stories that expect a move, and do not only report one';
COMMENT ON COLUMN opinion_daily.outlooks_up IS 'Outlooks that score above 0';
COMMENT ON COLUMN opinion_daily.outlooks_down IS 'Outlooks that score below 0';

CREATE OR REPLACE VIEW reasons_daily AS
SELECT date, reason, count(*) AS articles,
    count(*) FILTER (score > 0) AS up, count(*) FILTER (score < 0) AS down,
    count(*) FILTER (tense = 'outlook') AS outlooks
FROM (SELECT date, score, tense, unnest(reasons) AS reason FROM stored.stories)
GROUP BY date, reason ORDER BY date, articles DESC, reason;
COMMENT ON VIEW reasons_daily IS 'Why gold moved or is expected to, by the issue at which the news was first known';
COMMENT ON COLUMN reasons_daily.date IS 'Issue date';
COMMENT ON COLUMN reasons_daily.reason IS 'One of news.reasons. A reason that no story gave has no row';
COMMENT ON COLUMN reasons_daily.articles IS 'Stories that give it';
COMMENT ON COLUMN reasons_daily.up IS 'Those that score above 0';
COMMENT ON COLUMN reasons_daily.down IS 'Those that score below 0';
COMMENT ON COLUMN reasons_daily.outlooks IS 'Those that are outlooks';

CREATE OR REPLACE VIEW opinion_monthly AS
WITH months AS (
    SELECT date_trunc('month', date)::DATE AS month, round(sum(score), 6) AS score,
        sum(articles)::BIGINT AS articles
    FROM opinion_daily GROUP BY month
), spot AS (
    SELECT date_trunc('month', date)::DATE AS month, avg(close) AS price
    FROM prices WHERE series = 'spot_gold' GROUP BY month
)
SELECT month, score, articles, score / articles AS mean,
    stored.min_max(score, min(score) OVER (), max(score) OVER ()) AS normalised, price,
    stored.min_max(price, min(price) OVER (), max(price) OVER ()) AS price_normalised
FROM months LEFT JOIN spot USING (month) ORDER BY month;
COMMENT ON VIEW opinion_monthly IS 'opinion_daily summed by month, beside the price. A month without news has no row';
COMMENT ON COLUMN opinion_monthly.month IS 'The month''s first day';
COMMENT ON COLUMN opinion_monthly.score IS 'Sum of the articles'' scores';
COMMENT ON COLUMN opinion_monthly.articles IS 'Stories counted';
COMMENT ON COLUMN opinion_monthly.mean IS 'Score for each story';
COMMENT ON COLUMN opinion_monthly.normalised IS 'The sum scaled from 0 to 1 over all months: for charts, never for forecasts';
COMMENT ON COLUMN opinion_monthly.price IS 'Mean close of spot_gold';
COMMENT ON COLUMN opinion_monthly.price_normalised IS 'The price scaled from 0 to 1 over the same months';

CREATE OR REPLACE VIEW lexicon AS
SELECT *, stored.local_date(ranked_at) AS ranked_date FROM stored.terms ORDER BY list DESC, rank;
COMMENT ON VIEW lexicon IS 'Words of the stored news by TF-IDF, ranked again whenever new articles are scored';
COMMENT ON COLUMN lexicon.list IS 'topic (nouns) or opinion (verbs and adjectives)';
COMMENT ON COLUMN lexicon.rank IS 'Place in its list, from 1';
COMMENT ON COLUMN lexicon.word IS 'In Simplified characters';
COMMENT ON COLUMN lexicon.tfidf IS 'Mean over the opinion sentences of term frequency times inverse document frequency';
COMMENT ON COLUMN lexicon.sentences IS 'Opinion sentences that hold the word';
COMMENT ON COLUMN lexicon.polarity IS '1 is gold up, -1 is gold down; NULL for a topic or where none is known';
COMMENT ON COLUMN lexicon.proposed IS 'The polarity is a proposal from the evidence; no score uses it until it is imported';
COMMENT ON COLUMN lexicon.seeds_up IS 'Articles that say it of gold and whose known words read up';
COMMENT ON COLUMN lexicon.seeds_down IS 'Articles that say it of gold and whose known words read down';
COMMENT ON COLUMN lexicon.price_up IS 'Articles that say it of gold, from a session in which the price rose';
COMMENT ON COLUMN lexicon.price_down IS 'Articles that say it of gold, from a session in which the price fell';
COMMENT ON COLUMN lexicon.example IS 'A phrase that says it of gold';
COMMENT ON COLUMN lexicon.ranked_at IS 'When the ranking was made';
COMMENT ON COLUMN lexicon.ranked_date IS 'The date of ranked_at in the schedule''s time zone';

CREATE OR REPLACE VIEW lexicon_versions AS
SELECT number, version, known_at, origin, scorer, stored.local_date(known_at) AS known_date
FROM stored.lexicons ORDER BY number;
COMMENT ON VIEW lexicon_versions IS 'Each lexicon the scorers have had. The last is in use';
COMMENT ON COLUMN lexicon_versions.number IS 'Order of adoption; 0 is the built-in lexicon';
COMMENT ON COLUMN lexicon_versions.version IS 'Changes with the words, the degree weights and the scorer; NULL until it has scored';
COMMENT ON COLUMN lexicon_versions.known_at IS 'Forecasts issued from this moment use it, until the next';
COMMENT ON COLUMN lexicon_versions.known_date IS 'The date of known_at in the schedule''s time zone';
COMMENT ON COLUMN lexicon_versions.origin IS 'Where it came from';
COMMENT ON COLUMN lexicon_versions.scorer IS 'The scorer that made its stored scores';
