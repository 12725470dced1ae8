//go:build linux

package campaign

import (
	"slices"
	"time"
)

// overlap runs two commands at once.
func (h *history) overlap() {
	// New files give two ingests or two copies something to race for.
	source := pick(h.plot, sources...)
	h.addFiles(source, h.plot.IntN(3))
	h.disks = h.readDisks()
	commands := [2]command{h.rival(source), h.rival(pick(h.plot, source, source, sources[0], sources[1]))}
	// Two runs can each hold a drive that the other wants, until one gives up. So the wait is short.
	f := &fault{kind: overlapped, wait: pick(h.luck, 0, 400*time.Millisecond, 400*time.Millisecond)}
	lag := time.Duration(pick(h.luck, 0, h.luck.Float64()/2) * float64(h.lasted[commands[0].verb]))

	h.note("at once:")
	first := h.start(commands[0], f)
	time.Sleep(lag)
	second := h.start(commands[1], f)
	<-second.done // so that a failure of the first leaves no process behind
	outcomes := [2]outcome{h.wait(first), h.wait(second)}
	if h.relay != nil {
		must(h.t, h.relay.settle().err)
	}
	h.note("    exit statuses %d and %d, %s apart", outcomes[0].status, outcomes[1].status, lag)
	h.campaign.count(overlapped, second.started.Before(first.ended))
	h.campaign.count(noFault, false)

	var p pair
	now, nowOn := h.readCatalogue(), h.readDisks()
	for i := range p {
		p[i] = &step{history: h, command: commands[i], outcome: outcomes[i], fault: f, was: h.catalogue, wasOn: h.disks, now: now, nowOn: nowOn}
	}
	if p.check(); h.t.Failed() {
		h.t.Fatalf("the first run printed:\n%s\nthe second run printed:\n%s", p[0].output, p[1].output)
	}
	h.catalogue, h.disks = now, nowOn

	// A run that gave way may have added a drive, and put nothing on it.
	for _, s := range p {
		if s.gaveWay() && s.verb.readsSource() {
			h.run(s.command)
		}
	}
}

// rival chooses a command that is likely to want a source's drives.
func (h *history) rival(source string) command {
	target := pick(h.plot, mirrorOf[source], vault)
	choices := []command{
		{verb: verify}, {verb: verify, drive: h.oneDriveOrAll(), onlyDue: true}, {verb: repair},
		{verb: ingest, drive: source}, {verb: ingest, drive: source, target: target}, {verb: replicate, drive: source, target: target},
	}
	c := pick(h.plot, choices...)
	if !h.canRun(c) {
		return choices[0]
	}
	return c
}

// gaveWay reports whether a run met a drive that was in use. A busy donor is told of only
// in a message.
func (s *step) gaveWay() bool {
	return slices.ContainsFunc(s.lines, func(l line) bool { return l.Status == busy }) || s.says("is busy")
}

// uses reports whether a command may lock a drive. A repair or a copy may want any as a donor.
func (c command) uses(drive string) bool {
	return c.covers(drive) || c.target != "" || c.verb == repair
}
