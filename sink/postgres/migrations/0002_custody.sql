-- +goose Up
CREATE TABLE problems (
    drive_id  integer NOT NULL,
    key       uuid NOT NULL,
    code      text COLLATE "C" NOT NULL,
    path      bytea NOT NULL,
    source    bytea NOT NULL,
    item      text COLLATE "C" NOT NULL,
    message   text NOT NULL,
    opened_at timestamptz NOT NULL,
    seen_at   timestamptz NOT NULL,
    closed_at timestamptz,
    decision  text
);
CREATE UNIQUE INDEX problems_open ON problems (drive_id, key) WHERE closed_at IS NULL;

CREATE TRIGGER problems_stay BEFORE DELETE OR TRUNCATE ON problems
    EXECUTE FUNCTION rollcall_refuse();

CREATE TABLE replacements (
    object_id uuid PRIMARY KEY,
    successor uuid
);
CREATE INDEX copies_retired ON copies (drive_id, substr(path, 1, 1000), id) WHERE state = 'retired';

CREATE TABLE notices (
    name  text COLLATE "C" PRIMARY KEY,
    told  jsonb NOT NULL
);

CREATE INDEX events_notable ON events (at, id, object_id)
    WHERE type = 'recovery' OR type = 'modification' OR type = 'deaccession' OR type = 'fixityCheck' AND outcome = 'failure'
    OR type = 'replication' AND CAST(premis AS text) LIKE '%"eventDetail":%'
    OR (type = 'metadataModification' OR type = 'filenameChange' OR type = 'validation') AND CAST(premis AS text) LIKE '%"authorizer"%"executing program"%';
CREATE INDEX copies_good ON copies (object_id, drive_id) WHERE state = 'ok' AND dispute IS NULL;

-- The first digits of each file's digests. A search reads the whole table, which has no index,
-- because keys in random order would have each batch of an ingest write to most pages of one.
CREATE TABLE digest_starts (
    object_id uuid NOT NULL,
    starts    text COLLATE "C" NOT NULL
);
INSERT INTO digest_starts SELECT id, coalesce((
    SELECT string_agg(lower(left(digest #>> '{}', 8)), ' ')
    FROM jsonb_path_query(premis, '$.objectCharacteristics[0].fixity[*].messageDigest') digest
), '') FROM objects WHERE category = 'file';

-- The views are for people and other programs, and docs/catalogue.md has their columns.

-- Writes each byte of a path that is not UTF-8 as %XX.
-- +goose StatementBegin
CREATE FUNCTION rollcall_text(path bytea) RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT CASE WHEN length(encode(path, 'escape')) = length(path) THEN encode(path, 'escape') ELSE (
        SELECT string_agg(CASE WHEN m[1] ~ '^([89a-f].|00)$' THEN '%' || upper(m[1]) ELSE convert_from(decode(m[1], 'hex'), 'UTF8') END, '' ORDER BY n)
        FROM regexp_matches(encode(path, 'hex'), '(?:c[2-9a-f]|d.|e0[ab].|ed[89].|e[1-9abcef][89ab].'
            || '|(?:f0[9ab]|f[1-3][89ab]|f48).[89ab].)[89ab].|..', 'g') WITH ORDINALITY AS characters (m, n)
    ) END
$$;
-- +goose StatementEnd

CREATE VIEW view_copies AS
SELECT c.id, c.object_id AS file_id, d.name AS drive, d.settings ->> 'site' AS site,
    rollcall_text(c.path) AS path, c.path AS path_bytes, c.size,
    CASE WHEN c.dispute IS NOT NULL AND c.state NOT IN ('missing', 'moved') THEN 'changed' ELSE c.state END AS state,
    c.state = 'ok' AND c.dispute IS NULL AND NOT EXISTS (
        SELECT FROM problems p WHERE p.drive_id = c.drive_id AND p.closed_at IS NULL AND p.code IN ('drive-absent', 'hard-link')
        AND (p.path = '' OR position(p.path || '/'::bytea IN c.path || '/'::bytea) = 1)
    ) AS good,
    r.successor AS superseded_by, nullif(c.checked_at, 'epoch') AS checked_at, c.good_at
FROM copies c JOIN drives d ON d.id = c.drive_id LEFT JOIN replacements r ON r.object_id = c.object_id
WHERE c.state <> 'retired';

CREATE VIEW view_files AS
SELECT o.id, c.drive, c.path, o.premis ->> 'originalName' AS original_name, o.parent AS roll_id, o.sequence,
    (o.premis #>> '{objectCharacteristics,0,size}')::bigint AS size,
    o.premis #>> '{objectCharacteristics,0,format,0,formatRegistry,formatRegistryKey}' AS format,
    coalesce(o.validity, 'unchecked') AS validity, o.failed AS faulty,
    (o.premis #>> '{objectCharacteristics,0,objectCharacteristicsExtension,images,0,width}')::bigint AS width,
    (o.premis #>> '{objectCharacteristics,0,objectCharacteristicsExtension,images,0,height}')::bigint AS height,
    jsonb_path_query_first(o.premis, '$.objectCharacteristics[0].fixity[*] ? (@.messageDigestAlgorithm == "MD5")')
        ->> 'messageDigest' AS md5,
    jsonb_path_query_first(o.premis, '$.objectCharacteristics[0].fixity[*] ? (@.messageDigestAlgorithm == "SHA-1")')
        ->> 'messageDigest' AS sha1,
    jsonb_path_query_first(o.premis, '$.objectCharacteristics[0].fixity[*] ? (@.messageDigestAlgorithm == "SHA-256")')
        ->> 'messageDigest' AS sha256,
    jsonb_path_query_first(o.premis, '$.objectCharacteristics[0].fixity[*] ? (@.messageDigestAlgorithm == "SHA-512")')
        ->> 'messageDigest' AS sha512,
    jsonb_path_query_first(o.premis, '$.objectCharacteristics[0].fixity[*] ? (@.messageDigestAlgorithm == "BLAKE3")')
        ->> 'messageDigest' AS blake3,
    (SELECT count(DISTINCT g.drive) FROM view_copies g WHERE g.file_id = o.id AND g.good) AS good_copies
FROM objects o JOIN view_copies c ON c.file_id = o.id
WHERE c.superseded_by IS NULL AND NOT EXISTS (SELECT FROM copies f WHERE f.object_id = o.id AND f.state <> 'retired' AND f.id < c.id);

CREATE VIEW view_events AS
WITH RECURSIVE withdrawn AS (SELECT id, object_id, name FROM drives WHERE settings ->> 'ended' = 'withdrawn'),
brought (id) AS (
    SELECT object_id FROM withdrawn
    UNION SELECT object_id FROM copies WHERE drive_id IN (SELECT id FROM withdrawn) AND state = 'retired'
    UNION SELECT o.id FROM objects o JOIN brought b ON o.parent = b.id
), gone AS (
    SELECT id FROM brought b
    WHERE NOT EXISTS (SELECT FROM copies c WHERE c.object_id = b.id AND c.drive_id NOT IN (SELECT id FROM withdrawn))
)
SELECT e.id, e.object_id, e.at, e.type, e.outcome,
    e.premis #>> '{eventDetailInformation,0,eventDetailExtension,drive}' AS drive,
    e.premis #>> '{linkingAgentIdentifier,0,linkingAgentIdentifierValue}' AS agent,
    e.premis #>> '{eventDetailInformation,0,eventDetail}' AS detail,
    e.premis #>> '{eventOutcomeInformation,0,eventOutcomeDetail,0,eventOutcomeDetailNote}' AS note, false AS routine
FROM events e WHERE NOT EXISTS (SELECT FROM gone g WHERE g.id = e.object_id) AND NOT EXISTS (
    SELECT FROM withdrawn w WHERE w.name = e.premis #>> '{eventDetailInformation,0,eventDetailExtension,drive}')
UNION ALL
SELECT NULL, c.object_id, k.at, 'fixityCheck', 'success', d.name, r.agent, NULL, NULL, true
FROM checks k JOIN copies c ON c.id = k.copy_id JOIN drives d ON d.id = c.drive_id JOIN runs r ON r.id = k.run_id
WHERE d.id NOT IN (SELECT id FROM withdrawn);

CREATE VIEW view_open_problems AS
SELECT p.code, d.name AS drive, rollcall_text(p.path) AS path, NULL::uuid AS file_id, p.message, p.opened_at
FROM problems p LEFT JOIN drives d ON d.id = p.drive_id
WHERE p.closed_at IS NULL AND d.settings ->> 'ended' IS DISTINCT FROM 'withdrawn'
UNION ALL
SELECT CASE WHEN v.state = 'ok' THEN 'faulty' ELSE v.state END, v.drive, v.path, v.file_id, c.dispute, NULL
FROM view_copies v JOIN copies c ON c.id = v.id LEFT JOIN objects o ON o.id = v.file_id AND o.failed
WHERE v.state <> 'ok' OR o.id IS NOT NULL
UNION ALL
SELECT 'ingest-unfinished', name, '', NULL, NULL, NULL FROM drives
WHERE settings ->> 'partial' = 'true' AND settings ->> 'ended' IS DISTINCT FROM 'withdrawn'
UNION ALL
SELECT 'not-delivered', name, path, NULL, NULL, added_at FROM (
    SELECT DISTINCT d.name, d.added_at, d.settings, coalesce(d.settings ->> 'replaces', d.object_id::text) AS delivery,
        e.premis #>> '{eventDetailInformation,0,eventDetailExtension,source}' AS path
    FROM drives d JOIN events e ON e.object_id = d.object_id
    WHERE e.type = 'fixityCheck' AND e.outcome = 'failure' AND d.settings ->> 'ended' IS DISTINCT FROM 'withdrawn'
        AND e.premis #>> '{eventDetailInformation,0,eventDetailExtension,status}' = 'missing'
) listed
WHERE NOT coalesce(settings -> 'writtenOff' ? path, false) AND NOT EXISTS (
    SELECT FROM drives d JOIN copies c ON c.drive_id = d.id
    WHERE coalesce(d.settings ->> 'replaces', d.object_id::text) = listed.delivery
        AND d.settings ->> 'ended' IS DISTINCT FROM 'withdrawn' AND rollcall_text(c.path) = listed.path)
UNION ALL
SELECT 'unplaced', NULL, NULL, s.object_id, NULL, NULL FROM digest_starts s
WHERE NOT EXISTS (SELECT FROM copies c WHERE c.object_id = s.object_id)
    AND NOT EXISTS (SELECT FROM events e WHERE e.object_id = s.object_id AND e.type = 'deaccession');

-- A lock's token changes when the lock changes hands. Unlike the lock, it outlasts a restart.
CREATE TABLE lock_tokens (
    name   text COLLATE "C" PRIMARY KEY,
    token  uuid NOT NULL,
    shared boolean NOT NULL
);

-- The grants that were written for format 1 must keep working. So the right to write these
-- tables goes with the right to record runs, whenever that is granted.
GRANT SELECT, INSERT, UPDATE (token, shared) ON lock_tokens TO PUBLIC;
GRANT INSERT, UPDATE (message, seen_at, closed_at, decision) ON problems TO PUBLIC;
GRANT INSERT, UPDATE (successor) ON replacements TO PUBLIC;
GRANT INSERT, UPDATE (told) ON notices TO PUBLIC;
GRANT INSERT ON digest_starts TO PUBLIC;

-- +goose StatementBegin
CREATE FUNCTION rollcall_only_writers() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NOT has_table_privilege(format('%I.runs', TG_TABLE_SCHEMA), 'INSERT') THEN
        RAISE insufficient_privilege USING MESSAGE = 'permission denied for table ' || TG_TABLE_NAME;
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER problems_only_writers BEFORE INSERT OR UPDATE ON problems
    EXECUTE FUNCTION rollcall_only_writers();
CREATE TRIGGER replacements_only_writers BEFORE INSERT OR UPDATE ON replacements
    EXECUTE FUNCTION rollcall_only_writers();
CREATE TRIGGER notices_only_writers BEFORE INSERT OR UPDATE ON notices
    EXECUTE FUNCTION rollcall_only_writers();
CREATE TRIGGER digest_starts_only_writers BEFORE INSERT ON digest_starts
    EXECUTE FUNCTION rollcall_only_writers();
CREATE TRIGGER lock_tokens_only_writers BEFORE INSERT OR UPDATE ON lock_tokens
    EXECUTE FUNCTION rollcall_only_writers();

-- The catalogue keeps one owner, even if a superuser migrates it. Whoever may read the drives
-- may read the new tables and views.
-- +goose StatementBegin
DO $$
DECLARE
    owner text := (SELECT relowner::regrole::text FROM pg_class WHERE oid = 'drives'::regclass);
    added text[] := '{problems, replacements, notices, digest_starts, view_copies, view_files, view_events, view_open_problems}';
    relation text;
    reader text;
BEGIN
    FOREACH relation IN ARRAY added || 'lock_tokens'::text LOOP
        EXECUTE 'ALTER TABLE ' || relation || ' OWNER TO ' || owner;
    END LOOP;
    EXECUTE 'ALTER FUNCTION rollcall_text(bytea) OWNER TO ' || owner;
    EXECUTE 'ALTER FUNCTION rollcall_only_writers() OWNER TO ' || owner;
    FOR reader IN
        SELECT CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = 'drives'::regclass AND a.privilege_type = 'SELECT'
    LOOP
        EXECUTE 'GRANT SELECT ON ' || array_to_string(added, ', ') || ' TO ' || reader;
    END LOOP;
END $$;
-- +goose StatementEnd
