CREATE TABLE stored.lexicons (version VARCHAR NOT NULL, known_at TIMESTAMPTZ NOT NULL);

CREATE TABLE stored.scores (
    article VARCHAR NOT NULL,
    lexicon VARCHAR NOT NULL,
    score DOUBLE NOT NULL,
    phrases VARCHAR NOT NULL
);
