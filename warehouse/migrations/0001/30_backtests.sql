CREATE TABLE stored.backtests (
    target VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    issued_at TIMESTAMPTZ NOT NULL,
    target_date DATE NOT NULL,
    horizon INTEGER NOT NULL,
    level DOUBLE NOT NULL,
    lower DOUBLE NOT NULL,
    median DOUBLE NOT NULL,
    upper DOUBLE NOT NULL,
    last_close DOUBLE NOT NULL
);
