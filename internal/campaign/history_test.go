//go:build linux

package campaign

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

const sqliteFile = "rollcall.db"

// history is the life of one small archive, from its first ingest.
type history struct {
	*machine
	t        *testing.T
	campaign *campaign
	// plot chooses what happens and luck the faults, so that a fault that misses on a second
	// try of a seed changes the plot as little as it can.
	plot, luck *rand.Rand

	name, media, data, address string
	// scratch is for what no fault may touch.
	scratch string
	// ioTimeout is the limit for a run that meets a stall. doubted is set if it may have been too short.
	ioTimeout time.Duration
	doubted   bool
	diary     []string
	serial    int

	// contents is what each object must hold: the bytes on the disk when it was recorded.
	contents  map[string]string
	unplugged map[string]bool
	// inBay is the twin that has the place which both use, or empty while each has its own.
	inBay string
	// problems are open, and belong to no copy.
	problems map[problem]bool
	// awaited are the files that a vendor has listed and not delivered.
	awaited map[place]string
	// disks and catalogue are as the last step left them, and as the model approved.
	disks     disks
	catalogue catalogue
}

func newHistory(t *testing.T, c *campaign, m *machine, seed uint64, ioTimeout time.Duration) *history {
	h := &history{machine: m, t: t, campaign: c, name: fmt.Sprintf("seed%d_%d", seed, ioTimeout.Milliseconds()), ioTimeout: ioTimeout,
		plot: rand.New(rand.NewPCG(seed, 1)), luck: rand.New(rand.NewPCG(seed, 2)),
		contents: map[string]string{}, unplugged: map[string]bool{}, awaited: map[place]string{}}
	h.media, h.data = m.media.folder(t, h.name), m.data.folder(t, h.name)
	h.scratch = m.data.folder(t, h.name+"-scratch")
	h.address = filepath.Join(h.data, sqliteFile)
	if m.cluster != nil {
		must(t, pgtest.Exec(m.database, "CREATE SCHEMA "+h.name))
		h.address = strings.Replace(m.database, m.cluster.Address, m.relay.listener.Addr().String(), 1) + "&search_path=" + h.name
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the history, which `-args -seed=%d -faults=1` runs alone:\n%s",
				seed, strings.ReplaceAll(strings.Join(h.diary, "\n"), h.media+"/", ""))
		}
	})
	return h
}

func (h *history) note(format string, args ...any) {
	h.diary = append(h.diary, fmt.Sprintf(format, args...))
}

func (h *history) path(at place) string {
	if at.drive == h.inBay {
		at.drive = bay
	}
	return filepath.Join(h.media, at.drive, at.path)
}

// directAddress reaches a PostgreSQL catalogue without the relay.
func (h *history) directAddress() string { return h.database + "&search_path=" + h.name }

func (h *history) online(drive string) bool {
	return h.catalogue.drives[drive] && !h.unplugged[drive] && (h.provesFolders || !h.disks.blank(drive))
}

// canRun reports whether a command has the drives that it cannot start without.
func (h *history) canRun(c command) bool {
	switch c.verb {
	case ingest:
		emptied := h.provesFolders && len(h.catalogue.copiesOn(c.drive)) > 0
		return !h.unplugged[c.drive] && !h.unplugged[c.target] && (emptied || len(h.disks.collection(c.drive)) > 0)
	case replicate:
		return h.online(c.drive) && !h.unplugged[c.target]
	}
	return true
}

// run gives a command again and again, as an archivist would, until no fault hinders it.
func (h *history) run(c command) {
	first := h.disks
	for chance := 0.9; ; chance *= 0.7 {
		kind := noFault
		if h.luck.Float64() < chance {
			kind = pick(h.luck, h.faultsFor(c)...)
		}
		s := h.attempt(c, kind)
		if s.concluded() && !s.hindered() {
			s.checkNoOrphans(first)
			return
		}
		if c.decides() && s.decided() {
			return
		}
	}
}

// attempt runs the program once, and holds it to the model.
func (h *history) attempt(c command, kind faultKind) *step {
	s := h.perform(c, kind)
	if kind == stalled {
		s.checkStalled()
	} else {
		s.check()
	}
	h.approve(s)
	return s
}

func (h *history) perform(c command, kind faultKind) *step {
	s := &step{history: h, command: c, fault: h.arm(c, kind), was: h.catalogue, wasOn: h.disks}
	func() {
		defer s.fault.lift()
		s.outcome = h.execute(c, s.fault)
	}()
	if h.relay != nil {
		s.traffic = h.relay.settle()
		must(h.t, s.traffic.err)
	}
	s.now, s.nowOn = h.readCatalogue(), h.readDisks()
	h.campaign.count(kind, s.struck())
	h.note("    %s", s.describe())
	return s
}

// approve ends the history if a run has broken a rule, and otherwise goes on from its result.
func (h *history) approve(s *step) {
	if h.t.Failed() {
		h.t.Fatalf("the last run printed:\n%s", s.output)
	}
	h.catalogue, h.disks = s.now, s.nowOn
}
