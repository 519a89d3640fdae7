CREATE OR REPLACE VIEW withdrawals AS
SELECT *, stored.local_date(withdrawn_at) AS withdrawn_date,
    stored.local_date(restored_at) AS restored_date
FROM stored.withdrawals;
COMMENT ON VIEW withdrawals IS 'Each undone import and each retraction';
COMMENT ON COLUMN withdrawals.id IS 'Its run_id in runs';
COMMENT ON COLUMN withdrawals.import_id IS 'The run_id of the import that was undone; NULL for a retraction';
COMMENT ON COLUMN withdrawals.series IS 'The series of a retraction';
COMMENT ON COLUMN withdrawals.first_date IS 'The first session retracted; NULL for no limit';
COMMENT ON COLUMN withdrawals.last_date IS 'The last session retracted; NULL for no limit';
COMMENT ON COLUMN withdrawals.withdrawn_at IS 'When the rows were withdrawn';
COMMENT ON COLUMN withdrawals.withdrawn_date IS 'The date of withdrawn_at in the schedule''s time zone';
COMMENT ON COLUMN withdrawals.restored_at IS 'When they were put back; NULL if they were not';
COMMENT ON COLUMN withdrawals.restored_date IS 'The date of restored_at in the schedule''s time zone';

CREATE OR REPLACE VIEW withdrawn_rows AS
SELECT withdrawal, withdrawn_at, kind, taken.series, date, time, open, high, low, close, title, body,
    source, known_at, fetched_at,
    stored.local_date(withdrawn_at) AS withdrawn_date, stored.local_date(time) AS local_date,
    stored.local_date(known_at) AS known_date, stored.local_date(fetched_at) AS fetched_date
FROM (
    SELECT withdrawal, 'price' AS kind, series, date, NULL::TIMESTAMPTZ AS time, open, high, low, close,
        NULL::VARCHAR AS title, NULL::VARCHAR AS body, source, known_at, fetched_at
    FROM stored.withdrawn_prices
    UNION ALL
    SELECT withdrawal, 'bar', series, NULL, time, open, high, low, close, NULL, NULL, source, known_at, fetched_at
    FROM stored.withdrawn_bars
    UNION ALL
    SELECT withdrawal, 'quote', series, NULL, time, NULL, NULL, NULL, price, NULL, NULL, source, known_at, known_at
    FROM stored.withdrawn_quotes
    UNION ALL
    SELECT withdrawal, 'contract', series, date, NULL, NULL, NULL, NULL, close, contract, NULL, source, known_at, NULL
    FROM stored.withdrawn_contracts
    UNION ALL
    SELECT withdrawal, 'article', NULL, NULL, published_at, NULL, NULL, NULL, NULL, title, body, source, known_at, fetched_at
    FROM stored.withdrawn_articles
) AS taken
LEFT JOIN stored.withdrawals ON id = withdrawal;
COMMENT ON VIEW withdrawn_rows IS 'The audit trail: rows that were stored, and that nothing reads any more';
COMMENT ON COLUMN withdrawn_rows.withdrawal IS 'The id in withdrawals; NULL for a row that only repeats the one before a withdrawn row';
COMMENT ON COLUMN withdrawn_rows.withdrawn_at IS 'When it was withdrawn';
COMMENT ON COLUMN withdrawn_rows.withdrawn_date IS 'The date of withdrawn_at in the schedule''s time zone';
COMMENT ON COLUMN withdrawn_rows.kind IS 'price, bar, quote, contract or article';
COMMENT ON COLUMN withdrawn_rows.series IS 'Series id; NULL for an article';
COMMENT ON COLUMN withdrawn_rows.date IS 'Session date of a price or a contract';
COMMENT ON COLUMN withdrawn_rows.time IS 'The end of a bar, or the time of a quote or an article';
COMMENT ON COLUMN withdrawn_rows.local_date IS 'The date of time in the schedule''s time zone';
COMMENT ON COLUMN withdrawn_rows.open IS 'Opening price, if it had one';
COMMENT ON COLUMN withdrawn_rows.high IS 'Highest price, if it had one';
COMMENT ON COLUMN withdrawn_rows.low IS 'Lowest price, if it had one';
COMMENT ON COLUMN withdrawn_rows.close IS 'Closing or quoted price';
COMMENT ON COLUMN withdrawn_rows.title IS 'An article''s headline, or a contract''s name';
COMMENT ON COLUMN withdrawn_rows.body IS 'An article''s text';
COMMENT ON COLUMN withdrawn_rows.source IS 'Who supplied the row';
COMMENT ON COLUMN withdrawn_rows.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN withdrawn_rows.known_date IS 'The date of known_at in the schedule''s time zone';
COMMENT ON COLUMN withdrawn_rows.fetched_at IS 'When it was crawled or imported; NULL for a contract';
COMMENT ON COLUMN withdrawn_rows.fetched_date IS 'The date of fetched_at in the schedule''s time zone';

CREATE OR REPLACE VIEW forecast_marks AS
SELECT marks.*, corrected_by, stored.local_date(issued_at) AS issued_date
FROM stored.forecast_marks AS marks
LEFT JOIN (
    SELECT target, corrects AS issued_at, min(correction.issued_at) AS corrected_by
    FROM stored.forecasts AS correction WHERE corrects IS NOT NULL GROUP BY target, corrects
) USING (target, issued_at);
COMMENT ON VIEW forecast_marks IS 'Published forecasts whose rows have since been withdrawn or put back';
COMMENT ON COLUMN forecast_marks.target IS 'The series forecast';
COMMENT ON COLUMN forecast_marks.model IS 'The model''s name';
COMMENT ON COLUMN forecast_marks.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecast_marks.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN forecast_marks.series IS 'The series of those rows, or ''opinion'' for articles';
COMMENT ON COLUMN forecast_marks.cause IS 'withdrawn: it rested on them. restored: it was made while they were withdrawn';
COMMENT ON COLUMN forecast_marks.withdrawal IS 'The id in withdrawals';
COMMENT ON COLUMN forecast_marks.corrected_by IS 'The issued_at of the forecast that corrects it; NULL if none has';
