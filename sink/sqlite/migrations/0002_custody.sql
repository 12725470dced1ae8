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

-- For a list after IN, SQLite would build a table at every insert, which slows an ingest by a fifth.
CREATE INDEX events_notable ON events (at, id, object_id)
    WHERE type = 'recovery' OR type = 'modification' OR type = 'deaccession' OR type = 'fixityCheck' AND outcome = 'failure'
    OR type = 'replication' AND CAST(premis AS text) LIKE '%"eventDetail":%'
    OR (type = 'metadataModification' OR type = 'filenameChange' OR type = 'validation') AND CAST(premis AS text) LIKE '%"authorizer"%"executing program"%';
CREATE INDEX copies_good ON copies (object_id, drive_id) WHERE state = 'ok' AND dispute IS NULL;

-- The first digits of each file's digests. A search reads the whole table, which has no index,
-- because keys in random order would have each batch of an ingest write to most pages of one.
CREATE TABLE digest_starts (
    object_id TEXT NOT NULL,
    starts    TEXT NOT NULL
);
INSERT INTO digest_starts SELECT id, coalesce((
    SELECT group_concat(lower(substr(value ->> 'messageDigest', 1, 8)), ' ')
    FROM json_each(iif(json_valid(premis), premis, '{}'), '$.objectCharacteristics[0].fixity') WHERE type = 'object'
), '') FROM objects WHERE category = 'file';

-- The views are for people and other programs, and docs/catalogue.md has their columns. They
-- use only what the sqlite3 program has had since 3.38.

-- Walks a path that is not ASCII in hexadecimal, and writes each byte that is not UTF-8 as %XX.
CREATE VIEW rollcall_paths AS
SELECT owner, id, CASE WHEN CAST(path AS text) NOT GLOB '*[^ -~]*' THEN CAST(path AS text) ELSE (
    WITH RECURSIVE walk (at, width, done) AS (
        SELECT 0, 1, '' UNION ALL
        SELECT at + max(width, 1), (
            SELECT CASE WHEN h GLOB '[0-7]*' THEN 1
                WHEN h GLOB 'C[2-F][89AB]*' OR h GLOB 'D?[89AB]*' THEN 2
                WHEN h GLOB 'E0[89]*' OR h GLOB 'ED[AB]*' OR h GLOB 'F08*' OR h GLOB 'F4[9AB]*' THEN 0
                WHEN h GLOB 'E?[89AB]?[89AB]*' THEN 3
                WHEN h GLOB 'F[0-4][89AB]?[89AB]?[89AB]?' THEN 4 ELSE 0 END
            FROM (SELECT hex(substr(path, at + max(width, 1), 4)) AS h)
        ), done || iif(width = 0, '%' || hex(substr(path, at, 1)), CAST(substr(path, at, width) AS text))
        FROM walk WHERE at <= length(path)
    ) SELECT done FROM walk WHERE at > length(path)
) END AS path
FROM (SELECT 'copy' AS owner, id, path FROM copies UNION ALL SELECT 'problem', rowid, path FROM problems);

CREATE VIEW view_copies AS
SELECT c.id, c.object_id AS file_id, d.name AS drive, d.settings ->> 'site' AS site,
    (SELECT t.path FROM rollcall_paths t WHERE t.owner = 'copy' AND t.id = c.id) AS path, c.path AS path_bytes, c.size,
    CASE WHEN c.dispute IS NOT NULL AND c.state NOT IN ('missing', 'moved') THEN 'changed' ELSE c.state END AS state,
    c.state = 'ok' AND c.dispute IS NULL AND NOT EXISTS (
        SELECT 1 FROM problems p WHERE p.drive_id = c.drive_id AND p.closed_at IS NULL AND p.code IN ('drive-absent', 'hard-link')
        AND (length(p.path) = 0 OR instr(hex(c.path) || '2F', hex(p.path) || '2F') = 1)
    ) AS good,
    (SELECT successor FROM replacements r WHERE r.object_id = c.object_id) AS superseded_by,
    datetime(nullif(c.checked_at, 0) / 1000000, 'unixepoch') AS checked_at, datetime(c.good_at / 1000000, 'unixepoch') AS good_at
FROM copies c JOIN drives d ON d.id = c.drive_id WHERE c.state <> 'retired';

CREATE VIEW view_files AS
SELECT o.id, c.drive, c.path, o.premis ->> 'originalName' AS original_name, o.parent AS roll_id, o.sequence,
    o.premis ->> '$.objectCharacteristics[0].size' AS size,
    o.premis ->> '$.objectCharacteristics[0].format[0].formatRegistry.formatRegistryKey' AS format,
    coalesce(o.validity, 'unchecked') AS validity, o.failed AS faulty,
    o.premis ->> '$.objectCharacteristics[0].objectCharacteristicsExtension.images[0].width' AS width,
    o.premis ->> '$.objectCharacteristics[0].objectCharacteristicsExtension.images[0].height' AS height,
    (SELECT value ->> 'messageDigest' FROM json_each(o.premis, '$.objectCharacteristics[0].fixity')
        WHERE value ->> 'messageDigestAlgorithm' = 'MD5') AS md5,
    (SELECT value ->> 'messageDigest' FROM json_each(o.premis, '$.objectCharacteristics[0].fixity')
        WHERE value ->> 'messageDigestAlgorithm' = 'SHA-1') AS sha1,
    (SELECT value ->> 'messageDigest' FROM json_each(o.premis, '$.objectCharacteristics[0].fixity')
        WHERE value ->> 'messageDigestAlgorithm' = 'SHA-256') AS sha256,
    (SELECT value ->> 'messageDigest' FROM json_each(o.premis, '$.objectCharacteristics[0].fixity')
        WHERE value ->> 'messageDigestAlgorithm' = 'SHA-512') AS sha512,
    (SELECT value ->> 'messageDigest' FROM json_each(o.premis, '$.objectCharacteristics[0].fixity')
        WHERE value ->> 'messageDigestAlgorithm' = 'BLAKE3') AS blake3,
    (SELECT count(DISTINCT g.drive) FROM view_copies g WHERE g.file_id = o.id AND g.good) AS good_copies
FROM objects o
JOIN view_copies c ON c.id = (SELECT min(id) FROM copies f WHERE f.object_id = o.id AND f.state <> 'retired')
WHERE c.superseded_by IS NULL;

CREATE VIEW view_events AS
WITH RECURSIVE withdrawn AS (SELECT id, object_id, name FROM drives WHERE settings ->> 'ended' = 'withdrawn'),
brought (id) AS (
    SELECT object_id FROM withdrawn
    UNION SELECT object_id FROM copies WHERE drive_id IN (SELECT id FROM withdrawn) AND state = 'retired'
    UNION SELECT o.id FROM objects o JOIN brought b ON o.parent = b.id
), gone AS (
    SELECT id FROM brought b
    WHERE NOT EXISTS (SELECT 1 FROM copies c WHERE c.object_id = b.id AND 0 + c.drive_id NOT IN (SELECT id FROM withdrawn))
)
SELECT e.id, e.object_id, datetime(e.at / 1000000, 'unixepoch') AS at, e.type, e.outcome,
    e.premis ->> '$.eventDetailInformation[0].eventDetailExtension.drive' AS drive,
    e.premis ->> '$.linkingAgentIdentifier[0].linkingAgentIdentifierValue' AS agent,
    e.premis ->> '$.eventDetailInformation[0].eventDetail' AS detail,
    e.premis ->> '$.eventOutcomeInformation[0].eventOutcomeDetail[0].eventOutcomeDetailNote' AS note, false AS routine
FROM events e WHERE e.object_id NOT IN (SELECT id FROM gone) AND NOT EXISTS (
    SELECT 1 FROM withdrawn w WHERE w.name = e.premis ->> '$.eventDetailInformation[0].eventDetailExtension.drive')
UNION ALL
SELECT NULL, c.object_id, datetime(k.at / 1000000, 'unixepoch'), 'fixityCheck', 'success', d.name, r.agent, NULL, NULL, true
FROM checks k JOIN copies c ON c.id = k.copy_id JOIN drives d ON d.id = c.drive_id JOIN runs r ON r.id = k.run_id
WHERE d.id NOT IN (SELECT id FROM withdrawn);

CREATE VIEW view_open_problems AS
SELECT p.code, d.name AS drive, (SELECT t.path FROM rollcall_paths t WHERE t.owner = 'problem' AND t.id = p.rowid) AS path,
    NULL AS file_id, p.message, datetime(p.opened_at / 1000000, 'unixepoch') AS opened_at
FROM problems p LEFT JOIN drives d ON d.id = p.drive_id
WHERE p.closed_at IS NULL AND d.settings ->> 'ended' IS NOT 'withdrawn'
UNION ALL
SELECT iif(v.state = 'ok', 'faulty', v.state), v.drive, v.path, v.file_id, c.dispute, NULL
FROM view_copies v JOIN copies c ON c.id = v.id WHERE v.state <> 'ok' OR v.file_id IN (SELECT id FROM objects WHERE failed)
UNION ALL
SELECT 'ingest-unfinished', name, '', NULL, NULL, NULL FROM drives
WHERE settings ->> 'partial' AND settings ->> 'ended' IS NOT 'withdrawn'
UNION ALL
SELECT 'not-delivered', name, path, NULL, NULL, datetime(added_at / 1000000, 'unixepoch') FROM (
    SELECT DISTINCT d.name, d.added_at, d.settings, coalesce(d.settings ->> 'replaces', d.object_id) AS delivery,
        e.premis ->> '$.eventDetailInformation[0].eventDetailExtension.source' AS path
    FROM drives d CROSS JOIN events e ON e.object_id = d.object_id
    WHERE e.type = 'fixityCheck' AND e.outcome = 'failure' AND d.settings ->> 'ended' IS NOT 'withdrawn'
        AND e.premis ->> '$.eventDetailInformation[0].eventDetailExtension.status' = 'missing'
) listed
WHERE path NOT IN (SELECT value FROM json_each(listed.settings, '$.writtenOff')) AND NOT EXISTS (
    SELECT 1 FROM drives d CROSS JOIN copies c ON c.drive_id = d.id
    WHERE coalesce(d.settings ->> 'replaces', d.object_id) = listed.delivery AND d.settings ->> 'ended' IS NOT 'withdrawn'
        AND (SELECT t.path FROM rollcall_paths t WHERE t.owner = 'copy' AND t.id = c.id) = listed.path)
UNION ALL
SELECT 'unplaced', NULL, NULL, s.object_id, NULL, NULL FROM digest_starts s
WHERE NOT EXISTS (SELECT 1 FROM copies c WHERE c.object_id = s.object_id)
    AND NOT EXISTS (SELECT 1 FROM events e WHERE e.object_id = s.object_id AND e.type = 'deaccession');
