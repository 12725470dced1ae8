//go:build linux

package campaign

import (
	"cmp"
	"fmt"
	"math"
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
	err     error
}

func (o *outage) onSync(call syncCall) (powered bool) {
	o.syncs++
	if o.duringTheRun() {
		return false
	}
	o.err = cmp.Or(o.err, o.durable.save(call))
	return true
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
	o := &outage{atSync: atSync, keepsNames: h.luck.IntN(4) == 0, durable: durable{}}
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
		// The name of a destination's own folder is spared: the program makes it without a sync.
		must(h.t, o.err, o.durable.save(syncCall{path: h.media}))
		for _, root := range roots {
			if o.keepsNames {
				must(h.t, o.durable.saveTree(root, false))
			}
			must(h.t, o.durable.revert(root, need(o.durable.lookUp(root))(h.t)))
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
