package bench

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Peers says which other programs to race.
type Peers struct {
	// Names are from PeerNames and OptionalPeerNames. If it is empty, no peer is timed.
	Names []string
	// Program is the path of rollcall, and Signatures its --signatures, if any.
	Program, Signatures string
}

// PeerNames lists the programs that can be raced.
func PeerNames() []string { return []string{"rhash", "hashdeep", "b3sum", "sf", "dd"} }

// OptionalPeerNames lists those that are not for every folder: cp writes a copy of it to the scratch
// folder, and tiffinfo fails on any file but a TIFF.
func OptionalPeerNames() []string { return []string{"cp", "tiffinfo"} }

// Race is one of our commands against one of a peer's, as whole processes on the same files.
type Race struct {
	Peer string `json:"peer"`
	// Ours and Theirs are the commands, without their paths.
	Ours   string `json:"ours"`
	Theirs string `json:"theirs"`
	// Cold is set where both read past the page cache.
	Cold        bool   `json:"cold"`
	OurSeconds  Spread `json:"ourSeconds"`
	PeerSeconds Spread `json:"peerSeconds"`
	// OurPeakBytes is the median of our runs' peak memory. It is known only on Linux.
	OurPeakBytes float64 `json:"ourPeakBytes,omitempty"`
	// Ratio is the peer's median time over ours: above 1, we are faster. It is zero with an Error.
	Ratio float64 `json:"ratio"`
	Error string  `json:"error,omitempty"`
}

// pairing is a race before it is run.
type pairing struct {
	peer         string
	ours, theirs *runner
}

// mostArguments keeps a command line short, yet starts few processes.
const mostArguments = 1000

func (s *session) ingestRunner(digests hashing.Set, flags ...string) *runner {
	r := &runner{kind: ourIngest, shown: strings.Join(append([]string{"ingest --hash", digests.String()}, flags...), " "),
		command: append([]string{s.Peers.Program, "ingest", s.source.Root(), "--json", "--identifier", "builtin", "--hash", digests.String()}, flags...)}
	if s.Peers.Signatures != "" {
		r.command = append(r.command, "--signatures", s.Peers.Signatures)
	}
	return r
}

func peerRunner(kind runnerKind, command string, more ...string) *runner {
	return &runner{kind: kind, shown: command, command: append(strings.Fields(command), more...)}
}

func (s *session) pairings(files int64) []pairing {
	cores, root := strconv.Itoa(s.result.Machine.Cores), s.source.Root()
	// Without -n, xargs would hand a short list to one process and leave the other cores idle.
	share := min(mostArguments, (files-1)/int64(s.result.Machine.Cores)+1)
	onAllCores := func(command string) *runner {
		r := peerRunner(listFed, fmt.Sprintf("xargs -0 -P%s -n%d %s", cores, share, command))
		r.shown = "xargs -P" + cores + " " + command
		return r
	}
	twoDigests := hashing.SetOf(hashing.MD5, hashing.SHA256)
	rhash, two, usual := onAllCores("rhash --md5 --sha256"), s.ingestRunner(twoDigests), s.ingestRunner(hashing.Default)
	pairings := []pairing{{"rhash", two, rhash}, {"rhash", usual, rhash}, {"rhash", usual, two}}
	// The narrower path is what most desktop processors have.
	if slices.Index(hashing.Paths(), "avx2") > 0 {
		narrow := s.ingestRunner(twoDigests)
		narrow.environment, narrow.shown = []string{"ROLLCALL_KERNEL=avx2"}, narrow.shown+", on avx2"
		pairings = append(pairings, pairing{"rhash", narrow, rhash})
	}

	to := filepath.Join(s.scratch.folder, "copy")
	copying := s.ingestRunner(hashing.Default)
	copying.command, copying.shown, copying.writesTo = append(copying.command, "--copy-to", to), copying.shown+" --copy-to", to
	return append(pairings, []pairing{
		{"rhash", s.ingestRunner(hashing.SetOf(hashing.SHA512)), onAllCores("rhash --sha512")},
		{"rhash", s.ingestRunner(hashing.SetOf(hashing.SHA1)), onAllCores("rhash --sha1")},
		{"hashdeep", usual, peerRunner(treeWalker, "hashdeep -j"+cores+" -c md5,sha256 -o f -r", root)},
		{"b3sum", s.ingestRunner(hashing.SetOf(hashing.BLAKE3)), onAllCores("b3sum --no-mmap --num-threads 1")},
		{"sf", usual, peerRunner(treeWalker, "sf -multi "+cores+" -hash sha256", root)},
		{"tiffinfo", s.ingestRunner(hashing.Default, "--deep"), onAllCores("tiffinfo -D")},
		{"cp", copying, &runner{kind: treeWalker, shown: "cp -r and sync", command: []string{"sh", "-c", `cp -r "$1/." "$2" && sync`, "sh", root, to}, writesTo: to}},
		{"dd", &runner{kind: ourSweep, shown: "verify", command: []string{s.Peers.Program, "verify", "--json"}, after: usual},
			&runner{kind: listFed, shown: "four dd iflag=direct bs=4M", command: strings.Fields("xargs -0 -P4 -I{} dd if={} of=/dev/null iflag=direct bs=4M")}},
	}...)
}

func (p pairing) installed() bool {
	_, peerErr := exec.LookPath(p.peer)
	_, starterErr := exec.LookPath(p.theirs.command[0])
	return peerErr == nil && starterErr == nil
}

// racePeers has no time limit: every contestant reads the whole folder in every round.
func (s *session) racePeers(ctx context.Context) error {
	if len(s.Peers.Names) == 0 {
		return nil
	}
	t, err := s.newPeerTimer(ctx)
	if err != nil {
		return err
	}
	m := &s.result.Measured
	var pairings []pairing
	for _, p := range s.pairings(t.files) {
		switch {
		case !slices.Contains(s.Peers.Names, p.peer):
		case p.installed():
			pairings = append(pairings, p)
		case !slices.Contains(m.AbsentPeers, p.peer):
			m.AbsentPeers = append(m.AbsentPeers, p.peer)
		}
	}
	// The cold race comes last, since it may empty the cache that the others count on.
	for _, cold := range []bool{false, true} {
		group := slices.DeleteFunc(slices.Clone(pairings), func(p pairing) bool { return (p.ours.kind == ourSweep) != cold })
		if err := t.run(ctx, group); err != nil {
			return err
		}
		for _, p := range group {
			m.Peers = append(m.Peers, p.race())
		}
	}
	return nil
}

func (p pairing) race() Race {
	r := Race{Peer: p.peer, Ours: p.ours.shown, Theirs: p.theirs.shown, Cold: p.ours.kind == ourSweep, Error: cmp.Or(p.ours.failure, p.theirs.failure)}
	if p.theirs.kind == ourIngest {
		r.Peer = "rollcall"
	}
	if r.Error == "" {
		r.OurSeconds, r.PeerSeconds = spreadOf(p.ours.seconds), spreadOf(p.theirs.seconds)
		r.OurPeakBytes = spreadOf(p.ours.peaks).Median
		r.Ratio = r.PeerSeconds.Median / r.OurSeconds.Median
	}
	return r
}
