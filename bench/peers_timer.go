package bench

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/premis"
)

type runnerKind int

const (
	ourIngest  runnerKind = iota // gets an empty catalogue
	ourSweep                     // gets one that holds the files
	listFed                      // gets the files' paths on standard input
	treeWalker                   // finds the files itself
)

// runner is a command in a race.
type runner struct {
	kind                 runnerKind
	shown                string
	command, environment []string
	// writesTo is a folder that the command makes.
	writesTo string
	// after is the ingest that fills a sweep's catalogue.
	after          *runner
	seconds, peaks []float64
	failure        string
}

// peerTimer times commands on all files of the folder.
type peerTimer struct {
	*session
	list         string
	files, bytes int64
}

func (s *session) newPeerTimer(ctx context.Context) (*peerTimer, error) {
	t := &peerTimer{session: s, list: filepath.Join(s.scratch.folder, "files")}
	list, err := os.Create(t.list)
	if err != nil {
		return nil, err
	}
	out := bufio.NewWriter(list)
	for f, err := range s.source.Files() {
		if ctx.Err() != nil {
			break
		}
		if err == nil {
			t.files, t.bytes = t.files+1, t.bytes+f.Size
			fmt.Fprint(out, filepath.Join(s.source.Root(), f.Path), "\x00")
		}
	}
	return t, cmp.Or(out.Flush(), list.Close(), ctx.Err())
}

// run times every command once in each round, ours and theirs in turn. An untimed run of
// ours comes first: it fills the page cache, and the catalogue for a sweep.
func (t *peerTimer) run(ctx context.Context, group []pairing) error {
	if len(group) == 0 {
		return nil
	}
	var runners []*runner
	for _, p := range group {
		for _, r := range []*runner{p.ours, p.theirs} {
			if !slices.Contains(runners, r) {
				runners = append(runners, r)
			}
		}
	}
	return t.scratch.at(ctx, func(filled string) error {
		if _, _, err := t.time(ctx, cmp.Or(runners[0].after, runners[0]), filled); err != nil {
			runners[0].failure = err.Error()
		}
		for round := range t.Repeat {
			t.announce(fmt.Sprintf("racing %s, round %d of %d", namesOf(group), round+1, t.Repeat))
			for _, r := range runners {
				if err := cmp.Or(t.timeOnce(ctx, r, filled), ctx.Err()); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func namesOf(group []pairing) string {
	var names []string
	for _, p := range group {
		names = append(names, p.peer)
	}
	return strings.Join(slices.Compact(names), ", ")
}

// timeOnce notes a command's time or failure. Its own error is that of the scratch catalogue.
func (t *peerTimer) timeOnce(ctx context.Context, r *runner, filled string) error {
	on := func(catalogue string) error {
		seconds, peak, err := t.time(ctx, r, catalogue)
		r.seconds, r.peaks = append(r.seconds, seconds), append(r.peaks, peak)
		if err != nil {
			r.failure = err.Error()
		}
		return nil
	}
	switch {
	case r.failure != "":
		return nil
	case r.kind == ourIngest:
		return t.scratch.at(ctx, on)
	}
	return on(filled)
}

// damageFound is our exit status for faulty files. Such a run read everything, so its time counts.
const damageFound = 3

func (t *peerTimer) time(ctx context.Context, r *runner, catalogue string) (seconds, peak float64, err error) {
	if r.writesTo != "" {
		// What others have left to be written must not count against a command that syncs.
		if err := exec.CommandContext(ctx, "sync").Run(); err != nil {
			return 0, 0, fmt.Errorf("sync failed: %w", err)
		}
		defer func() { err = cmp.Or(err, removeCopy(r.writesTo)) }()
	}
	command := exec.CommandContext(ctx, r.command[0], r.command[1:]...)
	var stdout, stderr tail
	command.Stderr, command.WaitDelay = &stderr, time.Second
	ours := r.kind == ourIngest || r.kind == ourSweep
	if ours {
		// The address may hold a password, which an argument would show to every user.
		command.Env, command.Stdout = slices.Concat(os.Environ(), r.environment, []string{"ROLLCALL_DB=" + catalogue}), &stdout
	} else if r.kind == listFed {
		list, err := os.Open(t.list)
		if err != nil {
			return 0, 0, err
		}
		defer list.Close()
		command.Stdin = list
	}
	start := time.Now()
	if err = command.Start(); err == nil {
		stop := watchMemory(command.Process.Pid)
		err = command.Wait()
		seconds, peak = since(start), stop()
	}
	if err != nil && (!ours || command.ProcessState.ExitCode() != damageFound) {
		return 0, 0, fmt.Errorf("%s failed (%w): %s", r.shown, err, premis.NameText(string(stderr.lastLine())))
	}
	// A run that skipped files would win unfairly.
	var last struct{ Summary pipeline.Summary }
	if ours && (json.Unmarshal(stdout.lastLine(), &last) != nil || last.Summary.Bytes < t.bytes) {
		return 0, 0, errors.New(r.shown + " did not read every file")
	}
	return seconds, peak, nil
}

// removeCopy first opens up the folders, which cp gives the permissions of a read-only source.
func removeCopy(folder string) error {
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error { // RemoveAll reports what is left
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	return os.RemoveAll(folder)
}

// tail keeps the end of what is written to it.
type tail struct{ kept []byte }

func (t *tail) Write(p []byte) (int, error) {
	const most = 4 << 10
	t.kept = append(t.kept, p...)
	t.kept = t.kept[max(0, len(t.kept)-most):]
	return len(p), nil
}

func (t *tail) lastLine() []byte {
	text := bytes.TrimSpace(t.kept)
	return text[bytes.LastIndexByte(text, '\n')+1:]
}
