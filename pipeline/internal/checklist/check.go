package checklist

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

// Check is the work of pipeline.Check. Root is where the list's names start; empty is its own folder.
func Check(ctx context.Context, run *job.Run, list List, root string) error {
	opened, err := list.open(root)
	if err != nil {
		return err
	}
	v, err := run.Open(opened.Root)
	if err != nil {
		return fmt.Errorf("cannot read the folder %s: %w", opened.Root, storage.Cause(err))
	}
	defer v.Close()
	vendor, err := match(ctx, run, v, opened, "", list.Originator)
	if err != nil {
		return err
	}
	if err := vendor.begin(run, nil); err != nil {
		return err
	}
	run.Expect(int64(len(opened.Entries)), 0)
	group, ctx := run.Pool.Group(ctx)
	return group.Wait(checkTree(ctx, run, group, v, vendor))
}

// checkTree goes by the walk, which is the order that suits a spinning disk, and then takes
// the entries that the walk did not come to.
func checkTree(ctx context.Context, run *job.Run, group *stream.Group, v storage.Volume, vendor *matched) error {
	if !vendor.list.Lone() {
		for folder := range walk.Tree(v, walk.Filter{KeepLitter: vendor.list.Bag}) {
			run.ReportFolder("", folder.Shown(), folder)
			for _, name := range folder.Files {
				path := folder.Join(name)
				entry, unlisted := vendor.visit(path)
				if unlisted {
					run.Report(job.Result{Path: path, Status: job.Unrecorded})
				}
				if entry == nil {
					continue
				}
				if err := vendor.checkEntry(ctx, run, group, v, "", path, entry); err != nil {
					return err
				}
			}
		}
	}
	for entry, path := range vendor.unvisited() {
		if err := vendor.checkEntry(ctx, run, group, v, "", path, entry); err != nil {
			return err
		}
	}
	return nil
}

func isRefusal(err error) bool {
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EIO)
}

// checkEntry compares one file with its entry. It adds no object.
func (l *matched) checkEntry(ctx context.Context, run *job.Run, group *stream.Group, v storage.Volume, driveName, path string, entry *manifest.Entry) error {
	result := job.Result{Drive: driveName, Path: path, List: l.shown(entry.Source), Line: entry.Line}
	if !entry.Found {
		// The list's reader sees no difference between a file that is absent and one behind a
		// folder that cannot be read.
		result.Status = job.Missing
		if _, err := v.Stat(path); err != nil {
			if status, message := job.ReadFailure(err); status == job.Unreadable && isRefusal(err) {
				result.Status, result.Message = status, message
			}
		}
		return l.finish(run, result, 0)
	}
	return group.Go(v.Device(), func(slot *stream.Slot) error {
		request := stream.Request{Volume: v, Path: path, Mode: storage.Uncached, Algorithms: entry.Algorithms(), Progress: run.BytesRead()}
		read, err := slot.Read(ctx, request)
		if err != nil {
			result.Status, result.Message = job.ReadFailure(err)
		} else {
			verdict := entry.Check(read.Digests, read.Info.Size)
			result.Status, result.Message = verdictStatus(verdict), verdict.Message
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if read.Bypass == storage.NotBypassed {
			run.Count(func(s *job.Summary) { s.Cached++ })
		}
		return l.finish(run, result, read.Info.Size)
	})
}
