CREATE OR REPLACE VIEW runs AS
SELECT run_id, command, step, issue_date, started_at, finished_at, rows, outcome, cause,
    stored.local_date(started_at) AS started_date, stored.local_date(finished_at) AS finished_date
FROM stored.runs;
COMMENT ON VIEW runs IS 'The ledger: one row a step of each run';
COMMENT ON COLUMN runs.run_id IS 'Shared by the steps of one run';
COMMENT ON COLUMN runs.command IS 'The command that ran';
COMMENT ON COLUMN runs.step IS 'What was done, such as crawl:sina or forecast:spot_gold:garch';
COMMENT ON COLUMN runs.issue_date IS 'The scheduled issue it was for, if any';
COMMENT ON COLUMN runs.started_at IS 'When the step began';
COMMENT ON COLUMN runs.started_date IS 'The date of started_at in the schedule''s time zone';
COMMENT ON COLUMN runs.finished_at IS 'When it ended; NULL if it has not';
COMMENT ON COLUMN runs.finished_date IS 'The date of finished_at in the schedule''s time zone';
COMMENT ON COLUMN runs.rows IS 'Rows stored';
COMMENT ON COLUMN runs.outcome IS 'ok, or what went wrong in one word';
COMMENT ON COLUMN runs.cause IS 'The reason, in words';
