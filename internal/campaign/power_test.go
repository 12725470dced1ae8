//go:build linux

package campaign

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"

	"golang.org/x/sys/unix"
)

const afterTheRun = math.MaxInt

// outage is a power cut: the program dies, and the drives and a SQLite catalogue lose what it
// has not synced. PostgreSQL stands for another machine, and keeps its power.
type outage struct {
	// atSync is the sync, counted from 1, that never completes. A run with fewer ends first.
	// Nothing becomes durable between two syncs, so no other moment would lose more.
	atSync int
	// keepsNames loses only bytes, as when a journal was committed ahead of the data.
	keepsNames bool
	// withReader has another connection open on a SQLite catalogue.
	withReader bool

	durable durable
	syncs   int
	// synced has the paths of the files and folders that were synced.
	synced map[string]bool
	err    error
}

func (o *outage) onSync(sync call) reply {
	o.syncs++
	if o.duringTheRun() {
		return kill
	}
	name, err := os.Readlink(sync.path)
	o.synced[name], o.err = true, cmp.Or(o.err, err, o.durable.save(sync))
	return proceed
}

func (o *outage) duringTheRun() bool { return o != nil && o.syncs >= o.atSync }

func (o *outage) String() string {
	when := "after the run"
	if o.duringTheRun() {
		when = fmt.Sprint("at sync ", o.atSync)
	}
	return fmt.Sprintf("power cut %s (names kept: %t, another reader: %t)", when, o.keepsNames, o.withReader)
}

// planOutage takes all that was written before this run for durable.
func (h *history) planOutage(c command, f *fault, atSync int) {
	o := &outage{atSync: atSync, keepsNames: h.luck.IntN(4) == 0, durable: durable{}, synced: map[string]bool{}}
	o.withReader = h.luck.IntN(2) == 0 && h.cluster == nil && len(h.catalogue.drives) > 0
	roots := []string{h.media, h.data}
	for _, root := range roots {
		must(h.t, o.durable.saveTree(root, true))
	}
	if o.withReader {
		h.holdCatalogueOpen(o.durable)
	}
	f.outage = o
	f.lift = func() {
		defer o.durable.close()
		if !o.duringTheRun() {
			h.synced[c.verb] = o.syncs
		}
		must(h.t, o.err)
		for _, root := range roots {
			if o.keepsNames {
				must(h.t, o.durable.saveTree(root, false))
			}
			must(h.t, o.durable.revert(root, need(o.durable.lookUp(root))(h.t)))
		}
	}
}

// checkAdopted demands that a file which had a copy's name already is synced, with the folders
// above it, before it is registered. The program cannot know that whoever wrote it did so.
func (s *step) checkAdopted(row copyRow) {
	if !s.wasOn.holds(row.place, s.contents[row.object]) || s.fault.outage == nil {
		return
	}
	for at := row.place; ; at.path = path.Dir(at.path) {
		if !s.fault.outage.synced[need(filepath.EvalSymlinks(s.path(at)))(s.t)] {
			s.broken("a registered copy is not whole", "%q was adopted without a sync of %q", row.place, at)
		}
		if at.path == "." {
			return
		}
	}
}

// holdCatalogueOpen takes the lock that an idle SQLite connection holds, until d is closed. The
// last connection to close syncs everything, which would hide commits that were not synced.
func (h *history) holdCatalogueOpen(d durable) {
	const sharedFirst, sharedSize = 1<<30 + 2, 510
	handle := need(d.lookUp(filepath.Join(h.data, sqliteFile)))(h.t).handle
	// Unlike a process's lock, this kind outlasts the closing of other handles of the file.
	must(h.t, unix.FcntlFlock(handle.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_RDLCK, Start: sharedFirst, Len: sharedSize}))
}
