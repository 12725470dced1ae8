package siegfried

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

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
