CREATE OR REPLACE MACRO prices_as_of(moment) AS TABLE
SELECT series, date, open, high, low, close, source, known_at,
    starts_with(source, 'stand-in:') AS stand_in, stored.local_date(known_at) AS known_date
FROM stored.prices
WHERE known_at <= moment::TIMESTAMPTZ
QUALIFY row_number() OVER (PARTITION BY series, date ORDER BY priority, version DESC) = 1;
COMMENT ON MACRO TABLE prices_as_of IS 'prices as they were known at a moment';

CREATE OR REPLACE VIEW prices AS FROM prices_as_of('infinity');
COMMENT ON VIEW prices IS 'One row a series and date: the newest version from the preferred source';
COMMENT ON COLUMN prices.series IS 'Series id';
COMMENT ON COLUMN prices.date IS 'Session date';
COMMENT ON COLUMN prices.open IS 'Opening price, if the source has one';
COMMENT ON COLUMN prices.high IS 'Highest price, if the source has one';
COMMENT ON COLUMN prices.low IS 'Lowest price, if the source has one';
COMMENT ON COLUMN prices.close IS 'Closing price or value';
COMMENT ON COLUMN prices.source IS 'Who supplied the row; ''import'' is a file';
COMMENT ON COLUMN prices.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN prices.known_date IS 'The date of known_at in the schedule''s time zone';
COMMENT ON COLUMN prices.stand_in IS 'The close is late, and a live price stands in until it comes';

CREATE OR REPLACE VIEW price_versions AS
SELECT series, date, open, high, low, close, source, known_at, version, fetched_at,
    starts_with(source, 'stand-in:') AS stand_in,
    stored.local_date(known_at) AS known_date, stored.local_date(fetched_at) AS fetched_date
FROM stored.prices;
COMMENT ON VIEW price_versions IS 'Every version of every row, from every source';
COMMENT ON COLUMN price_versions.series IS 'Series id';
COMMENT ON COLUMN price_versions.date IS 'Session date';
COMMENT ON COLUMN price_versions.open IS 'Opening price, if the source has one';
COMMENT ON COLUMN price_versions.high IS 'Highest price, if the source has one';
COMMENT ON COLUMN price_versions.low IS 'Lowest price, if the source has one';
COMMENT ON COLUMN price_versions.close IS 'Closing price or value';
COMMENT ON COLUMN price_versions.source IS 'Who supplied the row; ''import'' is a file';
COMMENT ON COLUMN price_versions.known_at IS 'From when a forecast could use it';
COMMENT ON COLUMN price_versions.known_date IS 'The date of known_at in the schedule''s time zone';
COMMENT ON COLUMN price_versions.version IS '1, then one more each time this source changed the row';
COMMENT ON COLUMN price_versions.fetched_at IS 'When it was crawled or imported';
COMMENT ON COLUMN price_versions.fetched_date IS 'The date of fetched_at in the schedule''s time zone';
COMMENT ON COLUMN price_versions.stand_in IS 'A live price that stood in for a late close';

CREATE OR REPLACE VIEW series AS
SELECT id, name, unit, calendar, known_from, first_date, last_date, rows
FROM stored.series
JOIN (
    SELECT series AS id, min(date) AS first_date, max(date) AS last_date, count(DISTINCT date) AS rows
    FROM stored.prices GROUP BY series
) USING (id);
COMMENT ON VIEW series IS 'The series that have rows';
COMMENT ON COLUMN series.id IS 'Series id';
COMMENT ON COLUMN series.name IS 'What it is';
COMMENT ON COLUMN series.unit IS 'Its unit';
COMMENT ON COLUMN series.calendar IS 'The days on which it has a close';
COMMENT ON COLUMN series.known_from IS 'Its publication rule';
COMMENT ON COLUMN series.first_date IS 'Oldest date';
COMMENT ON COLUMN series.last_date IS 'Newest date';
COMMENT ON COLUMN series.rows IS 'Dates with a value';
