CREATE OR REPLACE VIEW alerts AS
SELECT kind, series, date, side, bound, price, time, issued_at, cause, raised_at, message_id,
    stored.local_date(time) AS local_date, stored.local_date(issued_at) AS issued_date,
    stored.local_date(raised_at) AS raised_date
FROM stored.alerts;
COMMENT ON VIEW alerts IS 'Every alert that was raised';
COMMENT ON COLUMN alerts.kind IS 'close_outside, price_outside, threshold or missed';
COMMENT ON COLUMN alerts.series IS 'The series that it concerns';
COMMENT ON COLUMN alerts.date IS 'The session of the price, or the day of the missed issue';
COMMENT ON COLUMN alerts.side IS 'Whether the price was above or below the bound';
COMMENT ON COLUMN alerts.bound IS 'The end of the interval, or the threshold';
COMMENT ON COLUMN alerts.price IS 'The close or the live price';
COMMENT ON COLUMN alerts.time IS 'The time of a live price; NULL for a close';
COMMENT ON COLUMN alerts.local_date IS 'The date of time in the schedule''s time zone';
COMMENT ON COLUMN alerts.issued_at IS 'Of the forecast whose interval was left';
COMMENT ON COLUMN alerts.issued_date IS 'The date of issued_at in the schedule''s time zone';
COMMENT ON COLUMN alerts.cause IS 'Why the forecast was missed';
COMMENT ON COLUMN alerts.raised_at IS 'When goldcast saw it';
COMMENT ON COLUMN alerts.raised_date IS 'The date of raised_at in the schedule''s time zone';
COMMENT ON COLUMN alerts.message_id IS 'The id in messages that tells of it';

CREATE OR REPLACE VIEW messages AS
SELECT id, channel, kind, title, body, queued_at, status, tries, tried_at, cause,
    stored.local_date(queued_at) AS queued_date, stored.local_date(tried_at) AS tried_date
FROM stored.messages;
COMMENT ON VIEW messages IS 'What was sent, or waits to be: a row for each message and channel';
COMMENT ON COLUMN messages.id IS 'Shared by its channels. That of a forecast is the run_id in runs';
COMMENT ON COLUMN messages.channel IS 'webhook, or a name under [channels]';
COMMENT ON COLUMN messages.kind IS 'forecast, which includes a failed run, or alert';
COMMENT ON COLUMN messages.title IS 'Its first line, and the subject of a mail';
COMMENT ON COLUMN messages.body IS 'Its text, before any cut to the service''s size limit';
COMMENT ON COLUMN messages.queued_at IS 'When it was written';
COMMENT ON COLUMN messages.queued_date IS 'The date of queued_at in the schedule''s time zone';
COMMENT ON COLUMN messages.status IS 'sent, waiting, expired, or unconfirmed if a try began and has not ended';
COMMENT ON COLUMN messages.tries IS 'How often it was tried';
COMMENT ON COLUMN messages.tried_at IS 'When the last try began';
COMMENT ON COLUMN messages.tried_date IS 'The date of tried_at in the schedule''s time zone';
COMMENT ON COLUMN messages.cause IS 'Why the last try failed';
