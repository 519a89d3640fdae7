CREATE OR REPLACE VIEW quantiles AS
SELECT target, model, issued_at, target_date, horizon, quantile, value,
    stored.local_date(issued_at) AS issued_date
FROM stored.quantiles;
COMMENT ON VIEW quantiles IS 'The headline forecast''s whole distribution, for each of 60 sessions';
COMMENT ON COLUMN quantiles.target IS 'The series forecast';
COMMENT ON COLUMN quantiles.model IS 'The model''s name';
COMMENT ON COLUMN quantiles.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN quantiles.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN quantiles.target_date IS 'The session whose close is forecast';
COMMENT ON COLUMN quantiles.horizon IS 'Sessions ahead; 1 is the session of the issue day';
COMMENT ON COLUMN quantiles.quantile IS 'The chance of a close below value: 23 levels from 0.01 to 0.99';
COMMENT ON COLUMN quantiles.value IS 'A price';

-- Between two quantiles the chance is interpolated in the price. Past the outermost it is a bound.
CREATE OR REPLACE MACRO chance(series_id, price, day) AS TABLE
SELECT target, model, issued_at, target_date, horizon, round(1 - share, 4) AS above,
    round(share, 4) AS below, is_bound
FROM (
    SELECT *, lower_value IS NULL OR upper_value IS NULL AS is_bound, coalesce(
        lower_share + (upper_share - lower_share) * (price - lower_value) / (upper_value - lower_value),
        lower_share, upper_share
    ) AS share
    FROM (
        SELECT target, model, issued_at, target_date, horizon,
            max(quantile) FILTER (value <= price) AS lower_share,
            max(value) FILTER (value <= price) AS lower_value,
            min(quantile) FILTER (value > price) AS upper_share,
            min(value) FILTER (value > price) AS upper_value
        FROM quantiles
        WHERE target = series_id
            AND issued_at = (SELECT max(issued_at) FROM quantiles WHERE target = series_id)
        GROUP BY target, model, issued_at, target_date, horizon
    )
)
QUALIFY target_date = max(target_date) FILTER (target_date <= day::DATE) OVER ()
    AND day::DATE <= max(target_date) OVER ();
COMMENT ON MACRO TABLE chance IS 'From the newest forecast: the chance of a close above and below a price, on a day or its last session';
