-- +goose Up
CREATE TABLE blobs (
    digest  TEXT PRIMARY KEY,
    content BLOB NOT NULL
);

CREATE TABLE log_head (
    id   INTEGER PRIMARY KEY CHECK (id = 1),
    size BIGINT NOT NULL
);
INSERT INTO log_head (id, size) VALUES (1, 0);

CREATE TABLE log_records (
    idx     INTEGER PRIMARY KEY,
    kind    TEXT NOT NULL,
    subject TEXT NOT NULL,
    body    TEXT NOT NULL
);
CREATE INDEX log_records_by_subject ON log_records (subject, idx);
CREATE INDEX log_records_by_kind ON log_records (kind, subject, idx);

CREATE TABLE log_hashes (
    idx  INTEGER PRIMARY KEY,
    hash BLOB NOT NULL
);

CREATE TABLE log_checkpoints (
    size INTEGER PRIMARY KEY,
    note TEXT NOT NULL
);

CREATE TABLE runs (
    entity      TEXT NOT NULL,
    period      TEXT NOT NULL,
    number      INTEGER NOT NULL,
    state       TEXT NOT NULL,
    sealed_at   BIGINT NOT NULL,
    manifest    TEXT NOT NULL,
    inputs      TEXT NOT NULL,
    calculation INTEGER NOT NULL,
    late        BOOLEAN NOT NULL,
    blocked     BOOLEAN NOT NULL,
    replaces    INTEGER NOT NULL,
    figure      TEXT NOT NULL,
    filed       TEXT NOT NULL,
    currency    TEXT NOT NULL,
    PRIMARY KEY (entity, period, number)
) WITHOUT ROWID;

CREATE TABLE passwords (
    name         TEXT PRIMARY KEY,
    hash         TEXT NOT NULL,
    failures     INTEGER NOT NULL,
    locked_until BIGINT NOT NULL
);
