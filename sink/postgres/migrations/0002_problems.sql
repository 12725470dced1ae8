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

-- The grants that were written for format 1 must keep working. So the right to open and close
-- problems goes with the right to record runs, whenever that is granted.
GRANT INSERT, UPDATE (message, seen_at, closed_at, decision) ON problems TO PUBLIC;

-- +goose StatementBegin
CREATE FUNCTION rollcall_only_writers() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NOT has_table_privilege(format('%I.runs', TG_TABLE_SCHEMA), 'INSERT') THEN
        RAISE insufficient_privilege USING MESSAGE = 'permission denied for table problems';
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER problems_only_writers BEFORE INSERT OR UPDATE ON problems
    EXECUTE FUNCTION rollcall_only_writers();

-- Whoever may read the drives may read their problems.
-- +goose StatementBegin
DO $$
DECLARE reader text;
BEGIN
    FOR reader IN
        SELECT CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = 'drives'::regclass AND a.privilege_type = 'SELECT'
    LOOP
        EXECUTE 'GRANT SELECT ON problems TO ' || reader;
    END LOOP;
END $$;
-- +goose StatementEnd
