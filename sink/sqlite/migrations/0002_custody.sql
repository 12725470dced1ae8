-- +goose Up
CREATE TABLE problems (
    drive_id  INTEGER NOT NULL,
    key       TEXT NOT NULL,
    code      TEXT NOT NULL,
    path      BLOB NOT NULL,
    source    BLOB NOT NULL,
    item      TEXT NOT NULL,
    message   TEXT NOT NULL,
    opened_at INTEGER NOT NULL,
    seen_at   INTEGER NOT NULL,
    closed_at INTEGER,
    decision  TEXT
);
CREATE UNIQUE INDEX problems_open ON problems (drive_id, key) WHERE closed_at IS NULL;

CREATE TABLE replacements (
    object_id TEXT PRIMARY KEY,
    successor TEXT
) WITHOUT ROWID;
CREATE INDEX copies_retired ON copies (drive_id, substr(path, 1, 1000), id) WHERE state = 'retired';

CREATE TABLE notices (
    name  TEXT PRIMARY KEY,
    told  TEXT NOT NULL
);

-- +goose StatementBegin
CREATE TRIGGER problems_stay BEFORE DELETE ON problems
BEGIN SELECT RAISE(ABORT, 'history only grows: DELETE on problems is refused'); END;
-- +goose StatementEnd
