package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/postgres"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

// dataFolder is where the default catalogue and the installed signatures live.
func dataFolder() (string, error) {
	if base := os.Getenv("XDG_DATA_HOME"); base != "" {
		return filepath.Join(base, "rollcall"), nil
	}
	if base := os.Getenv("LocalAppData"); base != "" && runtime.GOOS == "windows" {
		return filepath.Join(base, "rollcall"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("cannot find your data folder: %w", err)
	}
	if runtime.GOOS == "darwin" {
		return filepath.Join(home, "Library", "Application Support", "rollcall"), nil
	}
	return filepath.Join(home, ".local", "share", "rollcall"), nil
}

func (a *app) address() (string, error) {
	if address := cmp.Or(a.db, os.Getenv("ROLLCALL_DB")); address != "" {
		return address, nil
	}
	folder, err := dataFolder()
	if err != nil {
		return "", fmt.Errorf("%w: name a catalogue with --db", err)
	}
	return filepath.Join(folder, "rollcall.db"), nil
}

func isPostgres(address string) bool {
	return strings.HasPrefix(address, "postgres://") || strings.HasPrefix(address, "postgresql://")
}

// openCatalogue makes a SQLite file only if create is set, so that a mistyped path is not
// taken for an empty collection.
func openCatalogue(ctx context.Context, address string, create bool) (sink.Catalogue, error) {
	switch lower := strings.ToLower(address); {
	case isPostgres(address):
		return postgres.Open(ctx, address)
	case strings.Contains(address, "://") || strings.Contains(lower, "password=") || strings.HasPrefix(lower, "postgres:"):
		// It is not quoted, since it may hold a password.
		return nil, usagef("the catalogue must be a postgres:// URL or the path of a SQLite file")
	case create:
		return sqlite.Create(ctx, address)
	}
	catalogue, err := sqlite.Open(ctx, address)
	if errors.Is(err, sink.ErrNotFound) {
		err = fmt.Errorf("%w: start one with `rollcall ingest PATH`, or name another with --db; if there was one, mount or restore it", err)
	}
	return catalogue, err
}

// withCatalogue runs work on the catalogue that the user has named.
func (a *app) withCatalogue(ctx context.Context, create bool, work func(sink.Catalogue) error) error {
	address, err := a.address()
	if err != nil {
		return err
	}
	catalogue, err := openCatalogue(ctx, address, create)
	if err != nil {
		return cmp.Or(ctx.Err(), err) // a migration that is interrupted does not say so
	}
	// What was committed is safe, so a failure to close changes no outcome.
	defer func() {
		if err := catalogue.Close(); err != nil {
			a.out.say("rollcall: closing the catalogue: %s", text(err.Error()))
		}
	}()
	// Otherwise the first write would be refused, by when a worker has taken a slice.
	if checker, ok := catalogue.(sink.WriteChecker); ok && !a.onlyReads {
		if err := checker.CheckWritable(); err != nil {
			return err
		}
	}
	return work(catalogue)
}

// onCatalogue is the body of a command that works on a catalogue that exists.
func (a *app) onCatalogue(work func(context.Context, sink.Catalogue, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		return a.withCatalogue(ctx, false, func(catalogue sink.Catalogue) error { return work(ctx, catalogue, args) })
	}
}

// completeDrives offers the catalogue's drives for --drive.
func (a *app) completeDrives(command *cobra.Command) {
	_ = command.RegisterFlagCompletionFunc("drive", a.driveNames)
}

func (a *app) driveNames(command *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	a.onlyReads = true
	_ = a.withCatalogue(command.Context(), false, func(catalogue sink.Catalogue) error {
		drives, err := catalogue.Drives(command.Context())
		for _, d := range drives {
			names = append(names, d.Name)
		}
		return err
	})
	return names, cobra.ShellCompDirectiveNoFileComp
}
