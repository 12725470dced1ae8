//go:build linux

package campaign

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"time"
)

type faultKind string

const (
	noFault       faultKind = ""
	killed        faultKind = "kill -9"
	interrupted   faultKind = "SIGINT"
	powerCut      faultKind = "power cut"
	overlapped    faultKind = "overlapping runs"
	cut           faultKind = "connections cut"
	restarted     faultKind = "PostgreSQL restarted"
	fullDrive     faultKind = "full disk under a copy or repair"
	fullCatalogue faultKind = "full disk under the catalogue"
	denied        faultKind = "read error (EACCES)"
	ioError       faultKind = "read error (EIO)"
	stalled       faultKind = "read that never returns"
	emptied       faultKind = "emptied drive"
	aliased       faultKind = "aliased drive"
	swapped       faultKind = "swapped twins"
)

// fault is what is set up against one run. Whether it strikes shows afterwards.
type fault struct {
	kind faultKind
	// lift undoes what was set up.
	lift func()

	signal syscall.Signal
	delay  time.Duration
	// rate slows the run down, in bytes a second.
	rate int
	trap trap
	// wait is how long a run that overlaps another waits for a drive.
	wait time.Duration
	// outage is nil if the power stays on.
	outage *outage
	// sizeLimit stands in for a full disk where the test cannot mount one.
	sizeLimit int
	// victim is the file that cannot be read.
	victim place
	// stall is nil if every read returns.
	stall *stall
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// faultsFor lists the kinds that can strike a command, each as often as its weight.
func (h *history) faultsFor(c command) []faultKind {
	kinds := []faultKind{killed, killed, killed, interrupted}
	if h.cluster != nil {
		kinds = append(kinds, cut, cut, cut, restarted)
	} else {
		kinds = append(kinds, fullCatalogue, interrupted)
	}
	if c.target != "" || c.verb == repair {
		kinds = append(kinds, fullDrive, fullDrive)
	}
	if h.watchesCalls && h.cluster == nil {
		kinds = append(kinds, powerCut)
	}
	if h.watchesCalls && (c.target != "" || c.verb == repair) {
		kinds = append(kinds, powerCut, powerCut, powerCut)
	}
	if len(h.victims(c)) > 0 {
		kinds = append(kinds, denied)
		if h.failing != nil {
			kinds = append(kinds, ioError)
		}
		if h.watchesCalls {
			kinds = append(kinds, stalled)
		}
	}
	return kinds
}

func (h *history) arm(c command, kind faultKind) *fault {
	f := &fault{kind: kind, lift: func() {}}
	switch kind {
	case noFault:
		// A missing sync shows best once the program has vouched for all its work.
		if h.watchesCalls {
			h.planOutage(c, f, afterTheRun)
		}
	case powerCut:
		h.planOutage(c, f, 1+h.luck.IntN(max(h.synced[c.verb], 4)))
	case killed, interrupted:
		h.aimSignal(c, f)
	case cut, restarted:
		f.trap = trap{request: 1 + h.luck.IntN(50), delivered: h.luck.IntN(3) > 0, restart: kind == restarted}
		if f.trap.commits = h.luck.IntN(2) == 0; f.trap.commits {
			f.trap.request = 1 + h.luck.IntN(4)
		}
		h.relay.set(f.trap)
	case fullDrive:
		h.fill(f, h.machine.media)
	case fullCatalogue:
		h.fill(f, h.machine.data)
	case denied:
		// A repair may move the file, so its handle is what gives the permission back.
		f.victim = pick(h.luck, h.victims(c)...)
		handle := need(os.Open(h.path(f.victim)))(h.t)
		must(h.t, handle.Chmod(0))
		f.lift = func() { must(h.t, handle.Chmod(0o644), handle.Close()) }
	case stalled:
		f.victim = pick(h.luck, h.victims(c)...)
		f.stall = &stall{file: need(os.Stat(h.path(f.victim)))(h.t)}
	case ioError:
		f.victim = pick(h.luck, h.victims(c)...)
		original := h.disks.files[f.victim]
		f.lift = h.failing.cover(h.t, h.path(f.victim), original, h.luck.IntN(len(original.content)))
	}
	return f
}

func (h *history) aimSignal(c command, f *fault) {
	if f.signal = syscall.SIGKILL; f.kind == interrupted {
		f.signal = syscall.SIGINT
	}
	// Late moments are favoured: the first part of a run only starts the program.
	f.delay = time.Duration(float64(max(h.lasted[c.verb], 10*time.Millisecond)) * (0.2 + 0.8*math.Sqrt(h.luck.Float64())))
	if c.decides() || h.luck.IntN(12) > 0 {
		return
	}
	// The program commits once a second, so only a slow run can die between two commits.
	bytes := 0
	for _, at := range h.victims(c) {
		bytes += len(h.disks.files[at].content)
	}
	if bytes > 0 {
		f.rate, f.delay = max(bytes/2, 20_000), f.delay+time.Second
	}
}

func (h *history) fill(f *fault, disk *fileSystem) {
	free := pick(h.luck, 1<<10, 30<<10, 200<<10)
	if free = h.luck.IntN(free); disk.mounted {
		f.lift = disk.fill(h.t, free)
	} else {
		f.sizeLimit = 1 + free
	}
}

// victims are the files that a command is likely to read.
func (h *history) victims(c command) []place {
	return slices.DeleteFunc(sortedPlaces(h.disks.files), func(at place) bool {
		row, recorded := h.catalogue.live[at]
		if at.drive != c.drive && !h.online(at.drive) || h.unplugged[at.drive] || !at.final() || h.disks.files[at].content == "" || c.decides() {
			return true
		}
		switch c.verb {
		case verify:
			return !recorded || !c.sweeps(row)
		case repair:
			return !recorded || !h.troubled(row.object)
		}
		_, copied := h.catalogue.copyOn(c.target, row.object)
		copied = copied || h.catalogue.superseded(row.object)
		return at.drive != c.drive || recorded && (c.target == "" || copied) || !recorded && c.verb == replicate
	})
}

func (h *history) troubled(object string) bool {
	for _, row := range h.catalogue.live {
		if row.object == object && h.catalogue.verdict(row) != good {
			return true
		}
	}
	return false
}
