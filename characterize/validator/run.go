package validator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	stdoutFile = "stdout"
	stderrFile = "stderr"
)

var errTimeLimit = errors.New("it reached the time limit")

// outcome is how a run ended.
type outcome struct {
	// status is the exit status, or -1 after a signal.
	status    int
	complaint string
}

func (o outcome) String() string {
	text := fmt.Sprintf("exit status %d", o.status)
	if o.status < 0 {
		text = "killed by a signal"
	}
	if o.complaint != "" {
		text += ": " + o.complaint
	}
	return text
}

// run runs the program in dir. Its output goes to files there, so that none of it is held
// in memory and no stray child can keep a pipe open.
func (t *Tool) run(ctx context.Context, dir string, limit time.Duration, arguments []string) (outcome, error) {
	stdout, err := os.Create(filepath.Join(dir, stdoutFile))
	if err != nil {
		return outcome{}, err
	}
	defer stdout.Close()
	stderr, err := os.Create(filepath.Join(dir, stderrFile))
	if err != nil {
		return outcome{}, err
	}
	defer stderr.Close()

	ctx, cancel := context.WithTimeoutCause(ctx, limit, errTimeLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, t.command[0], slices.Concat(t.command[1:], arguments)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, stdout, stderr
	killTreeOnCancel(cmd)
	err = cmd.Run()
	if ctx.Err() != nil {
		return outcome{}, context.Cause(ctx)
	}
	if cmd.ProcessState == nil {
		return outcome{}, err
	}
	return outcome{status: cmd.ProcessState.ExitCode(), complaint: clean(readStart(stderr.Name(), maxMessage))}, nil
}

// stage makes a file available in dir under a harmless name. A link will do when the real
// path is plain, but Java resolves links and cannot hold every name, so the rest are copied.
func stage(ctx context.Context, path, dir, name string) error {
	target, err := filepath.EvalSymlinks(path)
	if err == nil {
		target, err = filepath.Abs(target)
	}
	if err != nil {
		return err
	}
	staged := filepath.Join(dir, name)
	if plain := !strings.ContainsFunc(target, isAwkward); plain && os.Symlink(target, staged) == nil {
		return nil
	}
	return copyFile(ctx, target, staged)
}

func isAwkward(r rune) bool { return r < ' ' || r > '~' || strings.ContainsRune(`%#?!`, r) }

func copyFile(ctx context.Context, from, to string) (err error) {
	const chunk = 8 << 20
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	copied, err := os.Create(to)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, copied.Close()) }()
	for ctx.Err() == nil {
		if _, err := io.CopyN(copied, source, chunk); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}
