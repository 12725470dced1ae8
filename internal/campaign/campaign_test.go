//go:build linux

package campaign

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// campaign is what all histories share.
type campaign struct {
	// stop ends at Ctrl-C, so that the histories can still undo their mounts.
	stop    context.Context
	program string

	mu                      sync.Mutex
	struck                  map[faultKind]int
	histories, runs, faults int
	failed                  bool
}

func TestCampaign(t *testing.T) {
	stop, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	t.Cleanup(release)
	c := &campaign{stop: stop, program: obtainProgram(t), struck: map[faultKind]int{}}
	t.Cleanup(func() { c.report(t) })

	// With -faults=1 the history of -seed runs alone.
	for seed := *firstSeed; seed < *firstSeed+uint64(min(2, *faultsWanted)); seed++ {
		t.Run([]string{"postgres", "sqlite"}[seed%2], func(t *testing.T) {
			t.Parallel()
			c.runHistories(t, seed)
		})
	}
}

// runHistories runs every second seed, which is those of one catalogue, until enough faults have struck on both.
// With half each, the faster would leave its core idle.
func (c *campaign) runHistories(t *testing.T, seed uint64) {
	m := newMachine(t, c.program)
	if seed%2 == 0 {
		m.usePostgres(t, pgtest.Own(t))
	}
	for more := true; more; seed += 2 {
		passed, doubted := c.runHistory(t, m, seed, shortIOTimeout)
		if doubted {
			passed, _ = c.runHistory(t, m, seed, longIOTimeout)
		}
		c.mu.Lock()
		c.histories++
		c.failed = c.failed || !passed
		more = !c.failed && c.faults < *faultsWanted
		c.mu.Unlock()
	}
}

func (c *campaign) runHistory(t *testing.T, m *machine, seed uint64, ioTimeout time.Duration) (passed, doubted bool) {
	passed = t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
		h := newHistory(t, c, m, seed, ioTimeout)
		defer func() { doubted = h.doubted }()
		if seed%5 == 3 {
			h.liveAYear()
		} else {
			h.unfold()
		}
	})
	return passed, doubted
}

// count notes one run, and the fault that it met.
func (c *campaign) count(kind faultKind, struck bool) {
	if struck {
		c.countFault(kind)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.runs++
}

func (c *campaign) countFault(kind faultKind) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.struck[kind]++
	c.faults++
}

func (c *campaign) report(t *testing.T) {
	t.Logf("%d faults struck in %d histories, which ran the program %d times", c.faults, c.histories, c.runs)
	for _, kind := range slices.Sorted(maps.Keys(c.struck)) {
		t.Logf("%6d  %s", c.struck[kind], kind)
	}
}

// obtainProgram puts the program where an unprivileged user can run it.
func obtainProgram(t *testing.T) string {
	program := filepath.Join(publicFolder(t), "rollcall")
	if ready := os.Getenv("ROLLCALL_BINARY"); ready != "" {
		must(t, os.WriteFile(program, need(os.ReadFile(ready))(t), 0o755))
	} else if out, err := exec.Command("go", "build", "-o", program, "../../cmd/rollcall").CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	must(t, os.Chmod(program, 0o755))
	return program
}

// publicFolder is like t.TempDir, whose parent is closed to other users.
func publicFolder(t *testing.T) string {
	folder := need(os.MkdirTemp("", "rollcall-campaign-"))(t)
	t.Cleanup(func() { must(t, os.RemoveAll(folder)) })
	must(t, os.Chmod(folder, 0o755))
	return folder
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := cmp.Or(errs...); err != nil {
		t.Fatal(err)
	}
}

// need is must for a call that also has a result.
func need[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		must(t, err)
		return value
	}
}
