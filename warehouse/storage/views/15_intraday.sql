CREATE OR REPLACE MACRO bars_as_of(moment) AS TABLE
SELECT series, time, minutes, open, high, low, close, source, known_at,
    stored.local_date(time) AS local_date, stored.local_date(known_at) AS known_date
FROM stored.bars
WHERE known_at <= moment::TIMESTAMPTZ
QUALIFY row_number() OVER (
    PARTITION BY series, time, minutes ORDER BY priority, known_at DESC, fetched_at DESC
) = 1;
COMMENT ON MACRO TABLE bars_as_of IS 'bars as they were known at a moment';

CREATE OR REPLACE VIEW bars AS FROM bars_as_of('infinity');
COMMENT ON VIEW bars IS 'Intraday bars: the newest version from the preferred source';
COMMENT ON COLUMN bars.series IS 'Series id';
COMMENT ON COLUMN bars.time IS 'The end of the bar';
COMMENT ON COLUMN bars.local_date IS 'The date of time in the schedule''s time zone';
COMMENT ON COLUMN bars.minutes IS 'Its length';
COMMENT ON COLUMN bars.open IS 'First price, if the source has one';
COMMENT ON COLUMN bars.high IS 'Highest price, if the source has one';
COMMENT ON COLUMN bars.low IS 'Lowest price, if the source has one';
COMMENT ON COLUMN bars.close IS 'Last price';
COMMENT ON COLUMN bars.source IS 'Who supplied the bar; ''import'' is a file';
COMMENT ON COLUMN bars.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN bars.known_date IS 'The date of known_at in the schedule''s time zone';

CREATE OR REPLACE VIEW quotes AS
SELECT series, time, price, source, known_at,
    stored.local_date(time) AS local_date, stored.local_date(known_at) AS known_date
FROM stored.quotes;
COMMENT ON VIEW quotes IS 'Live prices, as each run and poll found them';
COMMENT ON COLUMN quotes.series IS 'Series id';
COMMENT ON COLUMN quotes.time IS 'When the price was made';
COMMENT ON COLUMN quotes.local_date IS 'The date of time in the schedule''s time zone';
COMMENT ON COLUMN quotes.price IS 'The last price';
COMMENT ON COLUMN quotes.source IS 'Who supplied the quote';
COMMENT ON COLUMN quotes.known_at IS 'When it was fetched';
COMMENT ON COLUMN quotes.known_date IS 'The date of known_at in the schedule''s time zone';

CREATE OR REPLACE VIEW contracts AS
SELECT series, date, contract, own.close, open_interest, own.close = prices.close AS is_main,
    own.source, own.known_at, stored.local_date(own.known_at) AS known_date
FROM (
    FROM stored.contracts
    QUALIFY row_number() OVER (PARTITION BY series, date, contract ORDER BY known_at DESC) = 1
) AS own
LEFT JOIN prices USING (series, date);
COMMENT ON VIEW contracts IS 'The contracts of a futures series, where a source names them';
COMMENT ON COLUMN contracts.series IS 'Series id';
COMMENT ON COLUMN contracts.date IS 'Session date';
COMMENT ON COLUMN contracts.contract IS 'The exchange''s name for it, such as AU2612';
COMMENT ON COLUMN contracts.close IS 'Its close';
COMMENT ON COLUMN contracts.open_interest IS 'Lots open after the session';
COMMENT ON COLUMN contracts.is_main IS 'Its close is the series'' close of that date';
COMMENT ON COLUMN contracts.source IS 'Who supplied the row';
COMMENT ON COLUMN contracts.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN contracts.known_date IS 'The date of known_at in the schedule''s time zone';
