// Package validator runs veraPDF, EPUBCheck, JHOVE and OpenJPEG's opj_decompress, and reads their verdicts.
package validator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/premis"
)

// ErrNotInstalled is wrapped by Open's error when the program cannot be found.
var ErrNotInstalled = errors.New("not installed")

const (
	// maxRunning bounds the processes of one tool, each of which takes hundreds of megabytes.
	maxRunning = 4
	// minStartLimit lets a Java machine start, however short the limit for a file is.
	minStartLimit = time.Minute
)

// Tool is an installed validator. It is safe for concurrent use.
type Tool struct {
	program
	command []string
	version string
	limit   time.Duration
	running chan struct{}
}

// Verdict is what a validator said about a file.
type Verdict struct {
	Validity premis.Validity
	// Profile is what the file was judged against, such as "PDF/A-1b", "EPUB 3.2" or "TIFF-hul".
	Profile  string
	Findings []premis.Finding
}

// Names returns the names that Open accepts.
func Names() []string {
	var names []string
	for _, p := range programs() {
		names = append(names, p.name)
	}
	return names
}

// Open finds a validator and asks for its version. Each later run of it ends after limit.
// ROLLCALL_VERAPDF, ROLLCALL_EPUBCHECK, ROLLCALL_JHOVE and ROLLCALL_OPJ_DECOMPRESS name a program
// or jar that is not on the PATH.
func Open(ctx context.Context, name string, limit time.Duration) (*Tool, error) {
	for _, p := range programs() {
		if p.name == name {
			return open(ctx, p, limit)
		}
	}
	return nil, fmt.Errorf("unknown validator %q: choose from %s", name, strings.Join(Names(), ", "))
}

func open(ctx context.Context, p program, limit time.Duration) (*Tool, error) {
	if limit <= 0 {
		return nil, fmt.Errorf("the time limit for %s must be above zero, not %s", p.name, limit)
	}
	command, err := findCommand(p.name)
	if err != nil {
		return nil, err
	}
	t := &Tool{program: p, command: command, limit: limit, running: make(chan struct{}, min(runtime.GOMAXPROCS(0), maxRunning))}
	if t.version, err = t.askVersion(ctx); err != nil {
		return nil, fmt.Errorf("asking %s for its version: %w", command[len(command)-1], err)
	}
	return t, nil
}

// Name is the name that the tool was opened by.
func (t *Tool) Name() string { return t.name }

// Version is the version that the program gives, such as "4.2.6".
func (t *Tool) Version() string { return t.version }

// Applies reports whether the tool can judge a file of one of characterize's kinds.
// The document is nil for an image.
func (t *Tool) Applies(kind string, doc *premis.Document) bool {
	if doc == nil {
		doc = &premis.Document{}
	}
	return t.applies(kind, doc)
}

// Validate runs the tool on a file. It returns an error only when ctx ends: a run that
// fails in any other way gives Unchecked, with a finding that says why.
func (t *Tool) Validate(ctx context.Context, path, kind string) (Verdict, error) {
	select {
	case t.running <- struct{}{}:
		defer func() { <-t.running }()
	case <-ctx.Done():
		return Verdict{}, ctx.Err()
	}
	verdict, err := t.validate(ctx, path, kind)
	switch {
	case ctx.Err() != nil:
		return Verdict{}, ctx.Err()
	case errors.Is(err, errTimeLimit):
		return unchecked("validator-timeout", "%s gave no verdict within %s", t.name, t.limit), nil
	case errors.Is(err, errUnsupported):
		return unchecked("validator-unsupported", "%s: %v", t.name, err), nil
	case err != nil:
		return unchecked("validator-failed", "%s gave no verdict: %v", t.name, err), nil
	}
	return verdict, nil
}

func (t *Tool) validate(ctx context.Context, path, kind string) (Verdict, error) {
	if err := t.refuses(path, kind); err != nil {
		return Verdict{}, err
	}
	dir, err := os.MkdirTemp("", "rollcall-validator-")
	if err != nil {
		return Verdict{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover does not change the verdict
	input := "input" + kinds[kind].extension
	if err := stage(ctx, path, dir, input); err != nil {
		return Verdict{}, err
	}
	run, err := t.run(ctx, dir, t.limit, t.arguments(input, kind))
	if err != nil {
		return Verdict{}, err
	}
	verdict, err := t.readReport(dir)
	switch {
	case err != nil:
		return Verdict{}, fmt.Errorf("%w (%s)", err, run)
	case run.status < 0 || run.status != 0 && verdict.Validity == premis.Valid:
		return Verdict{}, fmt.Errorf("it failed after writing its report (%s)", run)
	}
	return verdict, nil
}

// Absent returns the verdict of a validator that is not installed, and whether it could have
// judged a file of this kind.
func Absent(name, kind string, doc *premis.Document) (Verdict, bool) {
	for _, p := range programs() {
		if p.name == name && (&Tool{program: p}).Applies(kind, doc) {
			return unchecked("validator-absent", "%s is not installed, so it did not judge this file", name), true
		}
	}
	return Verdict{}, false
}
