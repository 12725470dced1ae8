// Package siegfried identifies files by running siegfried's program, sf.
package siegfried

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

const (
	// slowestRead, in bytes a second, is what a busy USB disk still gives.
	slowestRead = 2 << 20
	maxOutput   = 64 << 20
	// progressMark starts the line that sf logs when it turns to a file.
	progressMark = "[FILE] "
)

// run is what came of one process.
type run struct {
	report  report // as far as it could be read
	started int    // how many files sf said it had begun
	err     error
}

// run starts sf, and kills it if it stays silent for longer than its largest file can explain.
func (r *Runner) run(ctx context.Context, arguments []string, input io.Reader, largest int64) run {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	limit := r.maxSilence + time.Duration(min(largest/slowestRead, 1<<30))*time.Second
	watchdog := time.AfterFunc(limit, func() { cancel(fmt.Errorf("it was silent for %s and was stopped", limit)) })
	defer watchdog.Stop()
	stdout := &output{alive: func() { watchdog.Reset(limit) }, abort: cancel}
	stderr := &output{alive: stdout.alive, abort: cancel}

	// An empty configuration file sets aside the flags saved with `sf -setconf`, such as -z and -serve.
	flags := []string{"-conf", os.DevNull, "-json", "-coe", "-nr", "-log", "progress"}
	command := exec.CommandContext(ctx, r.program, append(flags, arguments...)...)
	command.Stdin, command.Stdout, command.Stderr = input, stdout, stderr
	command.WaitDelay = time.Second // a wrapper script's child may keep the pipes open
	err := command.Run()

	report, parseErr := parseReport(stdout.data)
	result := run{report: report, started: bytes.Count(stderr.data, []byte(progressMark))}
	switch {
	case ctx.Err() != nil:
		result.err = context.Cause(ctx)
	case err != nil:
		result.err = fmt.Errorf("%w%s", err, firstComplaint(stderr.data))
	case parseErr != nil:
		result.err = fmt.Errorf("its output is not a siegfried report: %w", parseErr)
	}
	return result
}

// output collects one of a process's streams.
type output struct {
	data  []byte
	alive func()
	abort func(error)
}

func (o *output) Write(p []byte) (int, error) {
	if len(o.data)+len(p) > maxOutput {
		err := errors.New("it printed without end and was stopped")
		o.abort(err)
		return 0, err
	}
	o.alive()
	o.data = append(o.data, p...)
	return len(p), nil
}

// firstComplaint returns the first line of a log that is not about progress, ready to end a message.
func firstComplaint(log []byte) string {
	for line := range bytes.Lines(log) {
		if line = bytes.TrimSpace(line); len(line) > 0 && !bytes.HasPrefix(line, []byte(progressMark)) {
			return fmt.Sprintf(": %.300q", line)
		}
	}
	return ""
}
