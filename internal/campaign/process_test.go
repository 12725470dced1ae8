//go:build linux

package campaign

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// hung only keeps a deadlock from hanging the campaign too. A run takes a fraction of a second.
const hung = 5 * time.Minute

// outcome is what one run of the program did and said.
type outcome struct {
	// status is -1 after death by the signal.
	status  int
	signal  syscall.Signal
	lines   []line
	summary *summary
	// output is both streams, as they were written.
	output string
}

type line struct {
	Drive      string   `json:"drive"`
	Path       string   `json:"path"`
	PathBase64 []byte   `json:"pathBase64"`
	Status     state    `json:"status"`
	Summary    *summary `json:"summary"`
}

func (l line) place() place { return place{l.Drive, cmp.Or(string(l.PathBase64), l.Path)} }

type summary struct {
	Files  int `json:"files"`
	Added  int `json:"added"`
	Copied int `json:"copied"`
}

// concluded reports whether the program claims to have gone through all that it was asked.
func (o outcome) concluded() bool { return o.status == 0 || o.status == 3 || o.status == 4 }

func (o outcome) says(phrases ...string) bool {
	for _, phrase := range phrases {
		if strings.Contains(o.output, phrase) {
			return true
		}
	}
	return false
}

func (h *history) execute(c command, f *fault) outcome {
	args := append(c.args(h.media), "--json")
	if f.rate > 0 {
		args = append(args, "--rate", fmt.Sprint(f.rate, "B/s"))
	}
	h.note("rollcall %q", args)
	args = append([]string{h.program}, args...)
	if f.sizeLimit > 0 {
		args = append([]string{"/bin/sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, f.sizeLimit/512+1), "sh"}, args...)
	}

	ctx, cancel := context.WithTimeout(h.campaign.stop, hung)
	defer cancel()
	var stdout, stderr bytes.Buffer
	process := exec.CommandContext(ctx, args[0], args[1:]...)
	process.Stdout, process.Stderr, process.Dir = &stdout, &stderr, h.data
	process.Env = []string{"HOME=" + h.data, "ROLLCALL_DB=" + h.address}
	process.SysProcAttr = &syscall.SysProcAttr{Credential: unprivileged()}
	if f.outage == nil {
		must(h.t, process.Start())
	} else {
		stop := need(startWatched(process, f.outage.onSync))(h.t)
		defer func() { must(h.t, stop()) }()
	}
	started := time.Now()
	if f.signal != 0 {
		defer time.AfterFunc(f.delay, func() { _ = process.Process.Signal(f.signal) }).Stop() // it may have ended
	}
	_ = process.Wait() // the state says all

	o := outcome{status: process.ProcessState.ExitCode(), output: stdout.String() + stderr.String()}
	if status := process.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		o.signal = status.Signal()
	}
	if ctx.Err() != nil {
		h.t.Fatalf("the program was stopped: %v\n%s", context.Cause(ctx), o.output)
	}
	if o.concluded() && f.rate == 0 && !f.trap.restart {
		h.lasted[c.verb] = time.Since(started)
	}
	if o.signal == 0 {
		must(h.t, o.parse(stdout.Bytes()))
	}
	return o
}

func (o *outcome) parse(stdout []byte) error {
	for text := range bytes.Lines(stdout) {
		var l line
		if err := json.Unmarshal(text, &l); err != nil {
			return fmt.Errorf("the program printed %q: %w", text, err)
		}
		if o.summary = l.Summary; l.Status != "" {
			o.lines = append(o.lines, l)
		}
	}
	return nil
}
