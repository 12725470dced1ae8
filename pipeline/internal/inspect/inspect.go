// Package inspect analyzes files without recording them, and reports them in order.
package inspect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

// Options say what to learn about files that are not being recorded.
type Options struct {
	job.Options
	analyze.Analysis
	// Filter applies within folders. A file that is named is always inspected.
	walk.Filter
}

// window is how far reading may run ahead of a slow file. It must let siegfried fill its batches.
const window = 4 * analyze.BatchFiles

// item is one place in the order of reporting. It has one of its fields, or is a file.
type item struct {
	shown string
	// starts and ends are the folder whose files come after, and came before.
	starts, ends *walk.Folder
	// closes is a volume whose files have all come before.
	closes storage.Volume
	notice *job.Result

	// ready is closed once a file has its result and frame.
	ready  chan struct{}
	result job.Result
	frame  policy.Frame
	bytes  int64
}

type inspection struct {
	run      *job.Run
	analyzer *analyze.Analyzer
	filter   walk.Filter
	readers  *stream.Group
	identify *analyze.Queue[*item]
	order    chan *item
	// current is kept open for a run of files in one folder.
	current storage.Volume
}

// Run is the work of pipeline.Inspect.
func Run(ctx context.Context, run *job.Run, names []string, options Options) (err error) {
	if err := cmp.Or(options.Validate(), analyze.CheckScanner(options.Analysis)); err != nil {
		return err
	}
	if len(names) == 0 {
		return errors.New("no path to inspect")
	}
	if _, err := stat(ctx, run, names[0]); len(names) == 1 && err != nil {
		return fmt.Errorf("cannot read %s: %w", names[0], storage.Cause(err))
	}
	in := &inspection{run: run, filter: options.Filter, order: make(chan *item, window)}
	if in.analyzer, err = analyze.New(run, options.Analysis); err != nil {
		return err
	}
	var reporting sync.WaitGroup
	reporting.Go(func() { in.report(ctx) })
	in.identify = analyze.NewQueue(ctx, in.analyzer, in.describe)
	var reading context.Context
	in.readers, reading = run.Pool.Group(ctx)
	for i := 0; err == nil && i < len(names); i++ {
		err = in.path(reading, names[i])
	}
	if err = in.identify.Close(in.readers.Wait(err)); err != nil {
		run.Abort(err)
	}
	in.leave()
	close(in.order)
	if reporting.Wait(); err == nil {
		in.analyzer.ReportUnusedPolicy()
	}
	return err
}

func stat(ctx context.Context, run *job.Run, name string) (os.FileInfo, error) {
	return timeout.Do(ctx, run.IOTimeout(), "stat "+name, func() (os.FileInfo, error) { return os.Stat(name) })
}

func (in *inspection) report(ctx context.Context) {
	var frames []policy.Frame
	for it := range in.order {
		switch {
		case it.starts != nil:
			in.run.ReportFolder("", it.shown, it.starts)
			frames = nil
		case it.ends != nil:
			if findings := policy.CheckRoll(frames); len(findings) > 0 && ctx.Err() == nil {
				in.run.Report(job.Result{Path: it.shown, Findings: findings})
			}
		case it.closes != nil:
			_ = it.closes.Close()
			frames = nil
		case it.notice != nil:
			in.run.Report(*it.notice)
		default:
			select {
			case <-it.ready:
				frames = append(frames, it.frame)
				in.run.Finish(it.result, it.bytes)
			case <-ctx.Done():
			}
		}
	}
}

func (in *inspection) enter(root string) (err error) {
	if in.current == nil || in.current.Root() != root {
		in.leave()
		in.current, err = in.run.Open(root)
	}
	return err
}

func (in *inspection) leave() {
	if in.current != nil {
		in.order <- &item{closes: in.current}
		in.current = nil
	}
}

func (in *inspection) path(ctx context.Context, given string) error {
	target := paths.Resolved(given)
	info, err := stat(ctx, in.run, given)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
	case info.IsDir():
		if err = in.enter(target); err == nil {
			return in.tree(ctx, given)
		}
	case !info.Mode().IsRegular():
		err = storage.ErrNotRegular
	default:
		if err = in.enter(filepath.Dir(target)); err == nil {
			return in.file(ctx, in.current.Device(), filepath.Base(target), given)
		}
	}
	failed := &item{ready: make(chan struct{}), result: job.Result{Path: given, Status: job.Unreadable, Message: storage.Cause(err).Error()}}
	close(failed.ready)
	in.order <- failed
	return nil
}

func (in *inspection) tree(ctx context.Context, given string) error {
	defer in.run.ExpectTree(ctx, in.current, in.filter)()
	shown := func(path string) string {
		if path == "" {
			return given
		}
		return strings.TrimSuffix(given, string(filepath.Separator)) + string(filepath.Separator) + filepath.FromSlash(path)
	}
	found := false
	for folder := range walk.Tree(in.current, in.filter) {
		in.order <- &item{shown: shown(folder.Path), starts: folder}
		found = found || len(folder.Files) > 0 || folder.Err != nil
		for _, name := range folder.Files {
			if err := in.file(ctx, folder.Device, folder.Join(name), shown(folder.Join(name))); err != nil {
				return err
			}
		}
		in.order <- &item{shown: shown(folder.Path), ends: folder}
	}
	if !found {
		in.order <- &item{notice: &job.Result{Path: given, Status: job.Unchecked, Message: "this folder has no file to inspect"}}
	}
	return nil
}

func (in *inspection) file(ctx context.Context, device, path, shown string) error {
	_, name := walk.Split(path)
	it := &item{shown: shown, ready: make(chan struct{}), frame: analyze.UnreadFrame(name)}
	in.order <- it
	request := stream.Request{Volume: in.current, Path: path, Algorithms: in.analyzer.Algorithms}
	return in.readers.Go(device, func(slot *stream.Slot) error {
		examined, err := in.analyzer.Examine(ctx, slot, request)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			it.result = job.Unread("", shown, err)
			close(it.ready)
			return nil
		}
		return in.identify.Add(ctx, examined, it)
	})
}

func (in *inspection) describe(examined *analyze.File, it *item) error {
	described, result := in.analyzer.Describe(examined)
	described.Object.SetName(it.shown)
	result.Path, result.Object = it.shown, described.Object
	it.result, it.bytes = result, examined.Read.Info.Size
	it.frame = analyze.Frame(it.frame.Name, it.bytes, examined.Read.Digests)
	close(it.ready)
	return nil
}
