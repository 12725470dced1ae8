package postgres

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

// dropTimeout bounds the one statement that runs even after an interrupt.
const dropTimeout = 30 * time.Second

// Scratch makes an empty schema in the database at a URL. It returns the URL under which Open
// keeps a catalogue there, apart from any other, and the function that drops the schema.
// That function works even once ctx has ended.
func Scratch(ctx context.Context, address string) (scratch string, drop func() error, err error) {
	schema := "rollcall_scratch_" + strings.ToLower(rand.Text())
	scratch = withSchema(address, schema)
	// An interrupted statement may still take effect, so CREATE and DROP ignore the end of ctx.
	run := func(sql string) error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), dropTimeout)
		defer cancel()
		return once(ctx, address, func(conn *pgx.Conn) error {
			_, err := conn.Exec(ctx, sql)
			return err
		})
	}
	drop = func() error {
		if err := run(`DROP SCHEMA IF EXISTS ` + schema + ` CASCADE`); err != nil {
			return fmt.Errorf("cannot drop the scratch schema %s: %w", schema, err)
		}
		return nil
	}
	if err := run(`CREATE SCHEMA ` + schema); err != nil {
		return "", nil, fmt.Errorf("cannot make a scratch schema: %w", err)
	}
	// A connection pooler may ignore the search path, and writes would then reach the real catalogue.
	var current string
	err = once(ctx, scratch, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, `SELECT coalesce(current_schema(), '')`).Scan(&current)
	})
	if err == nil && current != schema {
		err = errors.New("the server ignores the search path that selects a scratch schema: connect to it without a pooler")
	}
	if err != nil {
		return "", nil, errors.Join(err, drop())
	}
	return scratch, drop, nil
}

// withSchema replaces any search path that a URL has.
func withSchema(address, schema string) string {
	base, query, _ := strings.Cut(address, "?")
	settings := []string{"search_path=" + schema}
	for setting := range strings.SplitSeq(query, "&") {
		if setting != "" && !strings.HasPrefix(setting, "search_path=") {
			settings = append(settings, setting)
		}
	}
	return base + "?" + strings.Join(settings, "&")
}

// Exists reports whether the database at a URL has a catalogue. Unlike Open it makes none.
func Exists(ctx context.Context, address string) (exists bool, err error) {
	err = once(ctx, address, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, `SELECT to_regclass($1) IS NOT NULL`, store.VersionTable).Scan(&exists)
	})
	if err != nil {
		return false, fmt.Errorf("looking for the catalogue: %w", err)
	}
	return exists, nil
}

// once runs work on a connection of its own.
func once(ctx context.Context, address string, work func(*pgx.Conn) error) error {
	config, err := parse(address)
	if err != nil {
		return err
	}
	conn, err := firstConnection(ctx, config.ConnConfig)
	if err != nil {
		return err
	}
	return errors.Join(work(conn), conn.Close(ctx))
}
