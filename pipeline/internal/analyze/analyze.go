// Package analyze learns what a file is: it identifies, characterizes and validates it, and
// holds it to a policy. A file goes through Examine, Identify and Describe, in that order.
package analyze

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/characterize"
	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/identify/pronom"
	"github.com/rollcall-archive/rollcall/identify/siegfried"
	"github.com/rollcall-archive/rollcall/internal/clamd"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
)

// Analysis says what to learn about each file. The zero value computes the default digests
// and identifies with the core set.
type Analysis struct {
	Algorithms hashing.Set
	// Signatures is the built-in engine. It identifies unless Siegfried is set, and stands in
	// where that fails.
	Signatures *pronom.Engine
	Siegfried  *siegfried.Runner
	// Both runs the built-in engine beside siegfried, and adds a finding where they disagree.
	Both bool
	// Deep decodes image data.
	Deep   bool
	Policy *policy.Policy
	// Validators are outside programs to run. AbsentValidators were asked for but are not
	// installed: a file that only they could have judged is Unchecked.
	Validators       []*validator.Tool
	AbsentValidators []string
	// VirusScan streams each file to clamd. A file that it gives no verdict on is Unchecked.
	VirusScan bool
	// Clamd is the path of the daemon's clamd.conf. Empty is the one that the delivery was last
	// scanned with, or else the one at a usual place.
	Clamd string

	// inherited is set if the policy is a delivery's, which need not apply to its re-scans.
	inherited bool
}

// Analyzer applies an Analysis within one job.
type Analyzer struct {
	Analysis
	run *job.Run
	// scanner is nil without a virus scan.
	scanner *scanner
	// outsidePolicy and underPolicy count the files that the policy left out, and applied to.
	outsidePolicy, underPolicy atomic.Int64
}

// File is what has been learned about one file.
type File struct {
	Path string
	Read stream.Outcome

	volume     storage.Volume
	identified identification
	character  characterize.Result
	verdicts   []verdict
	scanned    *clamd.Verdict
	// recalled are the viruses on record for the same bytes.
	recalled []premis.Finding
}

var coreSet = sync.OnceValues(pronom.Core)

// New fills in the defaults of an analysis.
func New(run *job.Run, analysis Analysis) (a *Analyzer, err error) {
	analysis.Algorithms = cmp.Or(analysis.Algorithms, hashing.Default)
	if analysis.Algorithms&^hashing.All != 0 {
		return nil, errors.New("only " + hashing.All.String() + " can be recorded")
	}
	if analysis.Signatures == nil {
		analysis.Signatures, err = coreSet()
	}
	a = &Analyzer{Analysis: analysis, run: run}
	if analysis.VirusScan {
		a.scanner = newScanner(run, analysis.Clamd)
	}
	return a, err
}

// Examine makes the one pass over a file, and then characterizes and validates it.
func (a *Analyzer) Examine(ctx context.Context, slot *stream.Slot, request stream.Request) (*File, error) {
	return a.read(ctx, slot, request, true)
}

// Scan is Examine for a file that is only to be identified.
func (a *Analyzer) Scan(ctx context.Context, slot *stream.Slot, request stream.Request) (*File, error) {
	return a.read(ctx, slot, request, false)
}

func (a *Analyzer) read(ctx context.Context, slot *stream.Slot, request stream.Request, parse bool) (*File, error) {
	f := &File{Path: request.Path, volume: request.Volume}
	f.identified.engine = a.Signatures.Describe()
	var scan *pronom.Scan
	var zeros characterize.ZeroScan
	request.Tap = func(size int64) io.Writer {
		if a.Siegfried != nil && !a.Both {
			return &zeros
		}
		scan = a.Signatures.NewScan(f.Path, size)
		return io.MultiWriter(&zeros, scan)
	}
	request.Progress = a.run.BytesRead()
	request.Then = func(r io.ReaderAt, size int64) (err error) {
		if err := a.run.CPU.Acquire(ctx, 1); err != nil {
			return err
		}
		defer a.run.CPU.Release(1)
		if scan != nil {
			f.identified.Result, err = scan.Finish(ctx, r)
		}
		if err != nil || !parse {
			return err
		}
		if f.character, err = characterize.File(ctx, f.Path, r, size, characterize.Options{Deep: a.Deep, Zeros: &zeros}); err != nil {
			return err
		}
		f.verdicts, err = a.validate(ctx, f)
		return err
	}
	viruses := a.scanner.tee(ctx, &request)
	defer viruses.close()
	var err error
	f.Read, err = slot.Read(ctx, request)
	if scan != nil {
		scan.Close()
	}
	if err == nil && viruses != nil {
		f.scanned = viruses.finish()
		err = ctx.Err() // an interrupt is no failure of the daemon
	}
	return f, err
}
