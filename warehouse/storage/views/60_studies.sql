CREATE OR REPLACE VIEW studies AS
SELECT study, quick, table_name, subject, metric, published, as_published, causal, random_walk,
    run_at, notes, stored.local_date(run_at) AS run_date
FROM stored.study_results
QUALIFY run = max(run) OVER (PARTITION BY study, quick)
ORDER BY study, quick, position;
COMMENT ON VIEW studies IS 'The tables of `goldcast reproduce`: each study''s newest full run and newest quick one, on the paper''s series and period';
COMMENT ON COLUMN studies.study IS 'The study''s name';
COMMENT ON COLUMN studies.quick IS 'Whether it ran with --quick, whose small budgets are no test of the paper';
COMMENT ON COLUMN studies.table_name IS 'The table within the study';
COMMENT ON COLUMN studies.subject IS 'What was measured, usually a model';
COMMENT ON COLUMN studies.metric IS 'The measure, with its unit';
COMMENT ON COLUMN studies.published IS 'The paper''s figure; NULL if it gives none';
COMMENT ON COLUMN studies.as_published IS 'Ours by the paper''s procedure, look-ahead included';
COMMENT ON COLUMN studies.causal IS 'Ours from what was known at each issue time';
COMMENT ON COLUMN studies.random_walk IS 'The last close as the forecast, on the same days';
COMMENT ON COLUMN studies.run_at IS 'When the study finished';
COMMENT ON COLUMN studies.run_date IS 'The date of run_at in the schedule''s time zone';
COMMENT ON COLUMN studies.notes IS 'Stand-ins, missing data, budgets and how to read the table, one a line';
