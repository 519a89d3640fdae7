CREATE OR REPLACE VIEW forecasts AS
SELECT target, model, issued_at, band.target_date, band.horizon, band.level,
    band.lower, band.median, band.upper, kind, band.provisional, last_date, last_close, published_at
FROM (SELECT *, unnest(bands) AS band FROM stored.forecasts);
COMMENT ON VIEW forecasts IS 'Published forecasts, one row an interval. They never change';
COMMENT ON COLUMN forecasts.target IS 'The series forecast';
COMMENT ON COLUMN forecasts.model IS 'The model''s name';
COMMENT ON COLUMN forecasts.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecasts.target_date IS 'The session whose close is forecast';
COMMENT ON COLUMN forecasts.horizon IS 'Sessions ahead; 1 is the session of the issue day';
COMMENT ON COLUMN forecasts.level IS 'Nominal coverage: 0.85, 0.9 or 0.95';
COMMENT ON COLUMN forecasts.lower IS 'Lower bound';
COMMENT ON COLUMN forecasts.median IS 'Median';
COMMENT ON COLUMN forecasts.upper IS 'Upper bound';
COMMENT ON COLUMN forecasts.kind IS 'live, late (a missed day), as_of, off_schedule or update; only live ones are the live record';
COMMENT ON COLUMN forecasts.provisional IS 'The target date assumes holidays that were not yet announced';
COMMENT ON COLUMN forecasts.last_date IS 'Date of the target''s last known close';
COMMENT ON COLUMN forecasts.last_close IS 'That close';
COMMENT ON COLUMN forecasts.published_at IS 'When it was stored';

CREATE OR REPLACE VIEW forecast_inputs AS
SELECT target, model, issued_at, item.input, item.used, item.stale, item.newest,
    session - item.newest AS age_days, stored.local_date(issued_at) AS issued_date
FROM (SELECT *, unnest(inputs) AS item FROM stored.forecasts);
COMMENT ON VIEW forecast_inputs IS 'What each published forecast used, and what it went without';
COMMENT ON COLUMN forecast_inputs.target IS 'The series forecast';
COMMENT ON COLUMN forecast_inputs.model IS 'The model''s name';
COMMENT ON COLUMN forecast_inputs.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecast_inputs.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN forecast_inputs.input IS 'A series id, or ''opinion''';
COMMENT ON COLUMN forecast_inputs.used IS 'False if the model went without it';
COMMENT ON COLUMN forecast_inputs.stale IS 'The newest row due under its rule was missing';
COMMENT ON COLUMN forecast_inputs.newest IS 'Date of its newest known row; NULL if it had none';
COMMENT ON COLUMN forecast_inputs.age_days IS 'Days from that date to the first target date';

CREATE OR REPLACE VIEW forecast_drivers AS
SELECT target, model, issued_at, item.part, item.driver, item.effect,
    stored.local_date(issued_at) AS issued_date
FROM (SELECT *, unnest(drivers) AS item FROM stored.forecasts);
COMMENT ON VIEW forecast_drivers IS 'What moved each published forecast, one session ahead';
COMMENT ON COLUMN forecast_drivers.target IS 'The series forecast';
COMMENT ON COLUMN forecast_drivers.model IS 'The model''s name';
COMMENT ON COLUMN forecast_drivers.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecast_drivers.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN forecast_drivers.part IS 'centre or width';
COMMENT ON COLUMN forecast_drivers.driver IS 'What moved it';
COMMENT ON COLUMN forecast_drivers.effect IS 'Its share of the log return (centre), or the log of its factor on the usual width';

CREATE OR REPLACE VIEW forecast_basis AS
SELECT target, model, issued_at, coalesce(basis, 'daily_closes') AS basis, series, time, price,
    stored.local_date(issued_at) AS issued_date, stored.local_date(time) AS local_date
FROM stored.forecasts LEFT JOIN stored.forecast_prices USING (target, model, issued_at);
COMMENT ON VIEW forecast_basis IS 'What each published forecast started from: a row for each live price, or one row if it had none';
COMMENT ON COLUMN forecast_basis.target IS 'The series forecast';
COMMENT ON COLUMN forecast_basis.model IS 'The model''s name';
COMMENT ON COLUMN forecast_basis.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecast_basis.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN forecast_basis.basis IS 'Best first: own_price, spot_bars, spot_quote or daily_closes';
COMMENT ON COLUMN forecast_basis.series IS 'The series of a bar or quote that it used';
COMMENT ON COLUMN forecast_basis.time IS 'When that price was made';
COMMENT ON COLUMN forecast_basis.local_date IS 'The date of time in the schedule''s time zone';
COMMENT ON COLUMN forecast_basis.price IS 'That price';

CREATE OR REPLACE VIEW forecast_faults AS
SELECT *, stored.local_date(issued_at) AS issued_date FROM stored.forecast_faults;
COMMENT ON VIEW forecast_faults IS 'The stored rows that a published forecast did not take at their word';
COMMENT ON COLUMN forecast_faults.target IS 'The series forecast';
COMMENT ON COLUMN forecast_faults.model IS 'The model''s name';
COMMENT ON COLUMN forecast_faults.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN forecast_faults.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN forecast_faults.series IS 'The series of the row';
COMMENT ON COLUMN forecast_faults.date IS 'The date of the row';
COMMENT ON COLUMN forecast_faults.kind IS 'not_positive, bad_tick, bad_quote or frozen: left out. step or gap: the move into it was left out. large_move: believed';
COMMENT ON COLUMN forecast_faults.value IS 'Its close, or the quoted price';
