// Package siegfried identifies files by running siegfried's program, sf.
package siegfried

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"time"

	"github.com/rollcall-archive/rollcall/identify"
)

// ErrNotFound means that there is no sf program to run.
var ErrNotFound = errors.New("siegfried's program was not found")

// Runner runs sf, a process for each batch of files. It is safe for concurrent use.
type Runner struct {
	program string
	engine  identify.Engine
	// maxSilence is how long sf may stay silent, apart from the time that it needs to read a file.
	maxSilence time.Duration
}

// File is a file to identify.
type File struct {
	Path string
	// Size sets how long sf may take over the file.
	Size int64
}

// Outcome is the result for one file, or the reason why there is none.
type Outcome struct {
	Result identify.Result
	Err    error
}

// Open checks that program, or sf on PATH if that is empty, runs and has PRONOM signatures.
func Open(ctx context.Context, program string) (*Runner, error) {
	program = cmp.Or(program, "sf")
	path, err := exec.LookPath(program)
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w: %s", ErrNotFound, program)
	}
	if err != nil {
		return nil, fmt.Errorf("siegfried cannot be run: %w", err)
	}
	r := &Runner{program: path, maxSilence: 30 * time.Second}
	// Identifying an empty input shows that the signatures load, and prints their names.
	run := r.run(ctx, []string{"-"}, nil, 0)
	if run.err != nil {
		return nil, fmt.Errorf("%s does not work: %w", path, run.err)
	}
	var ok bool
	if r.engine, ok = run.report.engine(); !ok {
		return nil, fmt.Errorf("%s has no PRONOM signatures: install them with `sf -update`", path)
	}
	return r, nil
}

// Describe names the version of siegfried and its signatures, for the record.
func (r *Runner) Describe() identify.Engine { return r.engine }
