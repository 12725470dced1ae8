package pipeline

import (
	"context"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// open returns the code and path of each open problem, and the collection's exit status.
func (a *archive) open() string {
	a.t.Helper()
	status, err := query.LoadStatus(a.t.Context(), a.catalogue, time.Now())
	must(a.t, err)
	words := []string{fmt.Sprint(status.Verdict().ExitStatus())}
	for _, p := range status.Open() {
		if words = append(words, strings.TrimSpace(p.Code+" "+p.Path)); p.Opened.IsZero() || p.Command == "" || p.Message == "" {
			a.t.Errorf("%+v lacks its start, command or reason", p)
		}
	}
	return strings.Join(words, ", ")
}

func (a *archive) wantOpen(want string) {
	a.t.Helper()
	if got := a.open(); got != want {
		a.t.Fatalf("open: %q, want %q", got, want)
	}
}

func (a *archive) accept(code string) {
	a.t.Helper()
	drives, err := SelectDrives(a.t.Context(), a.catalogue, "HD01")
	must(a.t, err)
	run(a.t, Accept(a.t.Context(), a.catalogue, AcceptOptions{Decision: Problem, Code: code, Subject: Subject{Drive: drives[0]}, Reason: "known", Person: "tester"}))
}

func TestAnUnreadableFolderIsAProblemUntilItIsListedOrAccepted(t *testing.T) {
	a, blind := newArchive(t), faults{unlistable: "roll_001"}.options()
	a.ingest(Options{})
	a.verify(blind)
	a.wantOpen("4, folder-unreadable roll_001")
	run(t, Ingest(t.Context(), a.catalogue, a.root, IngestOptions{Filter: Filter{Exclude: []string{"nothing"}}}))
	a.wantOpen("4, folder-unreadable roll_001")
	a.verify(Options{})
	a.wantOpen("0")

	a.verify(blind)
	a.accept(query.FolderUnreadable)
	if got := a.verify(blind); got.Incomplete() || got.Warnings != 1 {
		t.Errorf("after the decision: %+v", got.Summary)
	}
	a.wantOpen("0")
}

func TestAFileThatAnIngestCouldNotReadIsNamedAndANarrowerIngestDoesNotHideIt(t *testing.T) {
	a := newArchive(t)
	a.ingest(failing(syscall.EIO))
	a.wantOpen("4, ingest-unfinished, file-unreadable " + third)
	run(t, Ingest(t.Context(), a.catalogue, a.root, IngestOptions{Filter: Filter{Include: []string{"00001.tif"}}}))
	a.wantOpen("4, ingest-unfinished, file-unreadable " + third)
	a.ingest(Options{})
	a.wantOpen("0")
}

func TestAFailedReadIsTriedAgainWhateverItsDate(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	a.verify(failing(syscall.EIO))
	if paths, summary := a.checked(VerifyOptions{OlderThan: time.Hour}); !slices.Equal(paths, []string{"HD01/" + third}) || summary.Incomplete() {
		t.Errorf("checked %q: %+v", paths, summary)
	}
}

func TestACheckDatedInTheFutureCountsAsNone(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	a.backdate("HD01", map[string]int{third: -400})
	if tally, err := a.catalogue.Tally(t.Context(), 1, time.Now().Add(-time.Hour)); err != nil || tally.DueFiles != 1 || tally.NeverChecked != 1 {
		t.Errorf("%+v, %v", tally, err)
	}
}

// forgetful is a catalogue whose index of due copies has lost one.
type forgetful struct{ sink.Catalogue }

func (f forgetful) Copies(ctx context.Context, q sink.CopyQuery) iter.Seq2[sink.Holding, error] {
	return func(yield func(sink.Holding, error) bool) {
		for h, err := range f.Catalogue.Copies(ctx, q) {
			if (q.CheckedBefore.IsZero() || h.Path != third) && !yield(h, err) {
				return
			}
		}
	}
}

func TestASweepThatLeavesAFileDueDoesNotPass(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	run(t, Verify(t.Context(), forgetful{a.catalogue}, VerifyOptions{})).want(t, "", Unchecked)
	a.wantOpen("4, sweep-unfinished")
	a.verify(Options{}).want(t, "", "")
	a.wantOpen("0")
}

// misremembering is a catalogue in which some of one file's digests are damaged.
type misremembering struct {
	sink.Catalogue
	algorithms []string
}

func (m misremembering) Copies(ctx context.Context, q sink.CopyQuery) iter.Seq2[sink.Holding, error] {
	return func(yield func(sink.Holding, error) bool) {
		for h, err := range m.Catalogue.Copies(ctx, q) {
			for i, f := range h.Fixity {
				if h.Path == third && slices.Contains(m.algorithms, f.Algorithm) {
					h.Fixity[i].Digest = strings.Repeat("0", len(f.Digest))
				}
			}
			if !yield(h, err) {
				return
			}
		}
	}
}

func TestOneDigestThatFailsAloneIsDamageToTheCatalogue(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	sweep := func(damaged ...string) outcome {
		return run(t, Verify(t.Context(), misremembering{a.catalogue, damaged}, VerifyOptions{}))
	}
	sweep("BLAKE3").want(t, third, Unchecked)
	a.wantOpen("4, catalogue-damaged " + third)
	a.accept(query.CatalogueDamaged)
	sweep("BLAKE3").want(t, "", "")
	a.wantOpen("0")
	// Two files can be made to share an MD5.
	sweep("BLAKE3", "SHA-256").want(t, third, Changed)
}

func TestAnEmptiedFolderThatIsTheDriveHasMissingFiles(t *testing.T) {
	a := newArchive(t)
	a.ingest(Options{})
	if drives, _ := a.catalogue.Drives(t.Context()); drives[0].Medium == "" {
		t.Skip("the temporary folder's file system gives no lasting identity")
	}
	must(t, os.RemoveAll(filepath.Join(a.root, "roll_001")))
	if got := a.verify(Options{}); got.Missing != frames || got.Offline != 0 {
		t.Errorf("%+v", got.Summary)
	}
	a.wantOpen("3")
}
