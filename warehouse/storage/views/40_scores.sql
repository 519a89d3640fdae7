-- Subqueries, since DuckDB 1.4 cannot read back a UNION under a WITH that 2.0 has stored.
CREATE OR REPLACE MACRO outcomes_as_of(moment) AS TABLE
SELECT target, model, issued_at, target_date, horizon, level, lower, median, upper, last_close, kind,
    close AS actual,
    CASE WHEN close IS NOT NULL THEN 'scored' WHEN last_date > target_date THEN 'void' ELSE 'pending' END AS status,
    close BETWEEN lower AND upper AS covered,
    CASE WHEN close IS NOT NULL THEN
        (upper - lower + 2 / (1 - level) * greatest(lower - close, close - upper, 0)) / last_close
    END AS interval_score,
    update_time,
    coalesce(has_mark AND kind NOT LIKE 'backtest%', false) AS marked, corrects,
    stored.local_date(issued_at) AS issued_date
FROM (
    SELECT target, model, issued_at, band.target_date, band.horizon, band.level,
        band.lower, band.median, band.upper, last_close, kind, update_time, corrects
    FROM (SELECT *, unnest(bands) AS band FROM stored.forecasts)
    UNION ALL
    SELECT target, model, issued_at, target_date, horizon, level, lower, median, upper, last_close,
        CASE WHEN update_time IS NULL THEN 'backtest' ELSE 'backtest_update' END, update_time, NULL
    FROM stored.backtests
) AS issued
LEFT JOIN (
    SELECT DISTINCT target, model, issued_at, true AS has_mark FROM stored.forecast_marks
) AS marks USING (target, model, issued_at)
LEFT JOIN prices_as_of(moment) AS known ON known.series = target AND known.date = target_date
LEFT JOIN (
    SELECT series, max(date) AS last_date FROM stored.prices
    WHERE known_at <= moment::TIMESTAMPTZ GROUP BY series
) AS newest ON newest.series = target
WHERE issued_at <= moment::TIMESTAMPTZ;
COMMENT ON MACRO TABLE outcomes_as_of IS 'outcomes as they were known at a moment';

CREATE OR REPLACE VIEW outcomes AS FROM outcomes_as_of('infinity');
COMMENT ON VIEW outcomes IS 'Published and backtested intervals beside what happened';
COMMENT ON COLUMN outcomes.target IS 'The series forecast';
COMMENT ON COLUMN outcomes.model IS 'The model''s name';
COMMENT ON COLUMN outcomes.issued_at IS 'The forecast saw only rows known by then';
COMMENT ON COLUMN outcomes.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN outcomes.target_date IS 'The session whose close is forecast';
COMMENT ON COLUMN outcomes.horizon IS 'Sessions ahead; 1 is the session of the issue day';
COMMENT ON COLUMN outcomes.level IS 'Nominal coverage: 0.85, 0.9 or 0.95';
COMMENT ON COLUMN outcomes.lower IS 'Lower bound';
COMMENT ON COLUMN outcomes.median IS 'Median';
COMMENT ON COLUMN outcomes.upper IS 'Upper bound';
COMMENT ON COLUMN outcomes.last_close IS 'The target''s last close known at the issue';
COMMENT ON COLUMN outcomes.kind IS 'As in forecasts, or backtest, or backtest_update for one made with --at';
COMMENT ON COLUMN outcomes.actual IS 'The close on the target date';
COMMENT ON COLUMN outcomes.status IS 'scored, pending, or void if the day turned out to have no session';
COMMENT ON COLUMN outcomes.covered IS 'The close fell inside the interval';
COMMENT ON COLUMN outcomes.interval_score IS 'Width plus 2 / (1 - level) times any miss, over last_close; lower is better';
COMMENT ON COLUMN outcomes.update_time IS 'The time of day of an update; NULL for any other kind';
COMMENT ON COLUMN outcomes.marked IS 'Its rows have since been withdrawn or put back: see forecast_marks';
COMMENT ON COLUMN outcomes.corrects IS 'The issued_at of the marked forecast that this one corrects';

CREATE OR REPLACE VIEW scorecard AS
SELECT target, model, horizon, level, kind AS record,
    count(*) AS sessions,
    avg(covered::INTEGER) AS coverage,
    avg((upper - lower) / last_close) AS width,
    avg(interval_score) AS interval_score,
    sum(interval_score) FILTER (random_walk_score IS NOT NULL) / nullif(sum(random_walk_score), 0) AS vs_random_walk,
    sum(interval_score) FILTER (garch_score IS NOT NULL) / nullif(sum(garch_score), 0) AS vs_garch,
    sum(interval_score) FILTER (overnight_score IS NOT NULL) / nullif(sum(overnight_score), 0) AS vs_overnight,
    min(target_date) AS first_date,
    max(target_date) AS last_date,
    sum(interval_score) FILTER (screen_score IS NOT NULL) / nullif(sum(screen_score), 0) AS vs_screen,
    avg((actual < lower)::INTEGER) AS missed_below,
    avg((actual > upper)::INTEGER) AS missed_above,
    update_time,
    count(*) FILTER (marked) AS marked
FROM (
    SELECT *,
        max(interval_score) FILTER (model = 'screen') OVER same_forecast AS screen_score,
        max(interval_score) FILTER (model = 'random_walk') OVER same_forecast AS random_walk_score,
        max(interval_score) FILTER (model = 'garch') OVER same_forecast AS garch_score,
        max(interval_score) FILTER (model = 'overnight') OVER same_forecast AS overnight_score
    FROM outcomes WHERE status = 'scored' AND kind IN ('live', 'backtest', 'update', 'backtest_update')
    WINDOW same_forecast AS (PARTITION BY target, kind, issued_at, target_date, horizon, level)
)
GROUP BY ALL;
COMMENT ON VIEW scorecard IS 'How the intervals did, live and backtest apart';
COMMENT ON COLUMN scorecard.target IS 'The series forecast';
COMMENT ON COLUMN scorecard.model IS 'The model''s name';
COMMENT ON COLUMN scorecard.horizon IS 'Sessions ahead; 1 is the session of the issue day';
COMMENT ON COLUMN scorecard.level IS 'Nominal coverage: 0.85, 0.9 or 0.95';
COMMENT ON COLUMN scorecard.record IS 'live or backtest for the morning''s forecast; update or backtest_update for a later one';
COMMENT ON COLUMN scorecard.sessions IS 'Forecasts scored';
COMMENT ON COLUMN scorecard.coverage IS 'Share of closes inside the interval';
COMMENT ON COLUMN scorecard.width IS 'Mean width, as a share of the last close';
COMMENT ON COLUMN scorecard.interval_score IS 'Mean interval score, as a share of the last close; lower is better';
COMMENT ON COLUMN scorecard.vs_garch IS 'Interval score over that of garch on the same days; below 1 is better';
COMMENT ON COLUMN scorecard.vs_random_walk IS 'Interval score over that of random_walk on the same days';
COMMENT ON COLUMN scorecard.vs_overnight IS 'Interval score over that of overnight on the same days';
COMMENT ON COLUMN scorecard.first_date IS 'First target date';
COMMENT ON COLUMN scorecard.last_date IS 'Last target date';
COMMENT ON COLUMN scorecard.vs_screen IS 'Interval score over that of the screen rule, on the days that it forecast';
COMMENT ON COLUMN scorecard.missed_below IS 'Share of closes below the interval';
COMMENT ON COLUMN scorecard.missed_above IS 'Share of closes above the interval';
COMMENT ON COLUMN scorecard.update_time IS 'The time of day of the updates; NULL for the morning''s forecast';
COMMENT ON COLUMN scorecard.marked IS 'How many of the forecasts scored are in forecast_marks';

CREATE OR REPLACE VIEW leaderboard AS FROM stored.leaderboard;
COMMENT ON VIEW leaderboard IS 'Scores and tests from each target''s newest backtest of the morning''s forecast';
COMMENT ON COLUMN leaderboard.target IS 'The series forecast';
COMMENT ON COLUMN leaderboard.first_date IS 'First target date asked for';
COMMENT ON COLUMN leaderboard.last_date IS 'Last target date asked for';
COMMENT ON COLUMN leaderboard.horizon IS 'Sessions ahead; 1 is the session of the issue day';
COMMENT ON COLUMN leaderboard.period IS 'all, a year, or calm, middle or wild: thirds by the volatility known at the issue';
COMMENT ON COLUMN leaderboard.model IS 'The model''s name';
COMMENT ON COLUMN leaderboard.level IS 'Nominal coverage: 0.85, 0.9 or 0.95';
COMMENT ON COLUMN leaderboard.sessions IS 'Forecasts scored';
COMMENT ON COLUMN leaderboard.coverage IS 'Share of closes inside the interval';
COMMENT ON COLUMN leaderboard.width IS 'Mean width, as a share of the last close';
COMMENT ON COLUMN leaderboard.kupiec_p IS 'Kupiec test, on outcomes that do not overlap; small if coverage is off';
COMMENT ON COLUMN leaderboard.christoffersen_p IS 'Christoffersen test; small if coverage is off or misses cluster. Period all only';
COMMENT ON COLUMN leaderboard.score IS 'Weighted interval score over the three levels, as a share of the last close';
COMMENT ON COLUMN leaderboard.vs_random_walk IS 'Score over that of random_walk on the same days; below 1 is better';
COMMENT ON COLUMN leaderboard.vs_garch IS 'Score over that of garch on the same days; below 1 is better';
COMMENT ON COLUMN leaderboard.vs_overnight IS 'Score over that of overnight on the same days; below 1 is better';
COMMENT ON COLUMN leaderboard.dm_random_walk_p IS 'Diebold-Mariano test against random_walk; small if the scores really differ. Period all only';
COMMENT ON COLUMN leaderboard.dm_garch_p IS 'Diebold-Mariano test against garch; small if the scores really differ. Period all only';
COMMENT ON COLUMN leaderboard.dm_overnight_p IS 'Diebold-Mariano test against overnight; small if the scores really differ. Period all only';
COMMENT ON COLUMN leaderboard.confidence_set_p IS 'Above 0.1 if in the 90 % model confidence set. Period all only';
COMMENT ON COLUMN leaderboard.vs_screen IS 'Score over that of the screen rule on the same days; NULL without bars';
COMMENT ON COLUMN leaderboard.dm_screen_p IS 'Diebold-Mariano test against the screen rule; small if the scores really differ. Period all only';
