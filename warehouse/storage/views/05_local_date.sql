-- Times are stored in UTC. Each view gives this date beside them.
CREATE OR REPLACE MACRO stored.local_date(instant) AS
    timezone((SELECT zone FROM stored.timetable), instant)::DATE;
