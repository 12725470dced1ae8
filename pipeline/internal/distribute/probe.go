package distribute

import (
	"context"
	"errors"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

type mount struct {
	drive int64
	root  string
}

// probe is the outcome of looking for a drive. Keeping it saves a runner, which looks every
// second, from reading a sample each time.
type probe struct {
	// offline is why the place does not hold the drive, or nil.
	offline error
	at      time.Time
	// The identity, and one file as it was then, show that the disk has not been swapped since.
	identity, file string
	info           storage.Info
}

// refusalLasts allows for a drive that is still being filled.
const refusalLasts = 30 * time.Second

func (p probe) stillHolds(v storage.Volume) bool {
	if p.file == "" || p.identity != v.Identity() || p.offline != nil && time.Since(p.at) > refusalLasts {
		return false
	}
	info, err := v.Stat(p.file)
	return err == nil && info.Same(p.info)
}

// Reach returns nil if a folder holds the drive, and otherwise why not.
func (r *Runner) Reach(ctx context.Context, recorded sink.Drive, root string) error {
	_, err := job.Do(ctx, r.options.Options, func(ctx context.Context, run *job.Run) error {
		d, err := r.open(ctx, run, recorded, root)
		if err == nil {
			d.Close()
		}
		return err
	}, func(job.Result) {})
	return err
}

// open takes no lock: the cluster holds one that slices share.
func (r *Runner) open(ctx context.Context, run *job.Run, recorded sink.Drive, root string) (*drives.Drive, error) {
	v, err := drives.OpenRoot(run, recorded, root)
	if err != nil {
		return nil, err
	}
	d := &drives.Drive{Drive: recorded, Volume: v, CheckTime: history.Now(), Unlock: func() {}}
	if err = r.confirm(ctx, run, recorded, v); err == nil {
		err = d.Begin(ctx, run, r.catalogue)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (r *Runner) confirm(ctx context.Context, run *job.Run, d sink.Drive, v storage.Volume) error {
	place := mount{drive: d.ID, root: v.Root()}
	r.mu.Lock()
	last := r.probes[place]
	r.mu.Unlock()
	if last.stillHolds(v) {
		return last.offline
	}
	sample, err := r.catalogue.Sample(ctx, d.ID, drives.SampleSize)
	if err != nil {
		return err
	}
	p := probe{at: time.Now(), identity: v.Identity()}
	for _, h := range sample {
		if info, err := v.Stat(h.Path); err == nil {
			p.file, p.info = h.Path, info
			break
		}
	}
	p.offline = drives.Confirm(ctx, run, r.catalogue, d, v, drives.Search{})
	if p.offline == nil || errors.As(p.offline, new(*drives.Unavailable)) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.probes[place] = p
	}
	return p.offline
}
