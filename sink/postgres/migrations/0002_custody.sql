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
CREATE TRIGGER lock_tokens_only_writers BEFORE INSERT OR UPDATE ON lock_tokens
    EXECUTE FUNCTION rollcall_only_writers();

-- The catalogue keeps one owner, even if a superuser migrates it. Whoever may read the drives
-- may read the new tables.
-- +goose StatementBegin
DO $$
DECLARE
    owner text := (SELECT relowner::regrole::text FROM pg_class WHERE oid = 'drives'::regclass);
    reader text;
BEGIN
    EXECUTE 'ALTER TABLE problems OWNER TO ' || owner;
    EXECUTE 'ALTER TABLE replacements OWNER TO ' || owner;
    EXECUTE 'ALTER TABLE notices OWNER TO ' || owner;
    EXECUTE 'ALTER TABLE lock_tokens OWNER TO ' || owner;
    EXECUTE 'ALTER FUNCTION rollcall_only_writers() OWNER TO ' || owner;
    FOR reader IN
        SELECT CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = 'drives'::regclass AND a.privilege_type = 'SELECT'
    LOOP
        EXECUTE 'GRANT SELECT ON problems, replacements, notices TO ' || reader;
    END LOOP;
END $$;
-- +goose StatementEnd
