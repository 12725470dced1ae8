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

// process is a run of the program that has been started.
type process struct {
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
	started, ended time.Time
	// done is closed once ended and err are set.
	done chan struct{}
	err  error
}

func (h *history) execute(c command, f *fault) outcome {
	p := h.start(c, f)
	o := h.wait(p)
	if o.concluded() && f.rate == 0 && !f.trap.restart && f.stall == nil {
		h.lasted[c.verb] = p.ended.Sub(p.started)
	}
	return o
}

func (h *history) commandLine(c command, f *fault) []string {
	args := append(c.args(h.path), "--json")
	if f.rate > 0 {
		args = append(args, "--rate", fmt.Sprint(f.rate, "B/s"))
	}
	if f.kind == overlapped {
		args = append(args, "--wait", f.wait.String())
	}
	if f.stall != nil {
		args = append(args, "--io-timeout", h.ioTimeout.String())
	}
	h.note("rollcall %q", args)
	args = append([]string{h.program}, args...)
	if f.sizeLimit > 0 {
		args = append([]string{"/bin/sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, f.sizeLimit/512+1), "sh"}, args...)
	}
	return args
}

func (h *history) start(c command, f *fault) *process {
	args := h.commandLine(c, f)
	ctx, cancel := context.WithTimeout(h.campaign.stop, hung)
	p := &process{cmd: exec.CommandContext(ctx, args[0], args[1:]...), done: make(chan struct{})}
	h.t.Cleanup(cancel)
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Dir = &p.stdout, &p.stderr, h.data
	p.cmd.Env = []string{"HOME=" + h.data, "ROLLCALL_DB=" + h.address}
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Credential: unprivileged()}
	stopWatching := func() error { return nil }
	switch {
	case f.outage != nil:
		stopWatching = need(startWatched(p.cmd, syncCalls, f.outage.onSync))(h.t)
	case f.stall != nil:
		stopWatching = need(startWatched(p.cmd, readCalls, f.stall.onRead))(h.t)
	default:
		must(h.t, p.cmd.Start())
	}
	p.started = time.Now()
	go func() {
		defer close(p.done)
		if f.signal != 0 {
			defer time.AfterFunc(f.delay, func() { _ = p.cmd.Process.Signal(f.signal) }).Stop() // it may have ended
		}
		_ = p.cmd.Wait() // the state says all
		p.ended, p.err = time.Now(), cmp.Or(stopWatching(), context.Cause(ctx))
	}()
	return p
}

func (h *history) wait(p *process) outcome {
	<-p.done
	o := outcome{status: p.cmd.ProcessState.ExitCode(), output: p.stdout.String() + p.stderr.String()}
	if status := p.cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		o.signal = status.Signal()
	}
	if p.err != nil {
		h.t.Fatalf("the program was stopped: %v\n%s", p.err, o.output)
	}
	if o.signal == 0 {
		must(h.t, o.parse(p.stdout.Bytes()))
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
