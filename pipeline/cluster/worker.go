package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/sink"
)

// WorkerOptions say what a machine can do.
type WorkerOptions struct {
	pipeline.RunnerOptions
	// Mounts has the folder of each drive that this machine serves, by the drive's name. A
	// drive need not be in the catalogue, or mounted, yet.
	Mounts map[string]string
	// Log gets a line for each thing that an operator may want to know. It must be set.
	Log func(message string)
}

type worker struct {
	*Cluster
	WorkerOptions
	id     uuid.UUID
	runner *distribute.Runner
	client *river.Client[pgx.Tx]

	mu sync.Mutex
	// serving has the drives that are mounted now, and logged the last message on each mount.
	serving map[int64]sink.Drive
	logged  map[string]string
	// looked has when each mount was last tried. A drive that is new to the catalogue is tried at once.
	looked map[string]time.Time
}

// Work runs slices until ctx ends. Then it hands back those that it has begun.
func (c *Cluster) Work(ctx context.Context, options WorkerOptions) (err error) {
	w := &worker{Cluster: c, WorkerOptions: options, id: uuid.New(), serving: map[int64]sink.Drive{}, logged: map[string]string{}, looked: map[string]time.Time{}}
	if w.runner, err = distribute.NewRunner(c.server, options.RunnerOptions); err != nil {
		return err
	}
	defer w.runner.Close()
	kinds := river.NewWorkers()
	river.AddWorker(kinds, &sliceWorker{worker: w})
	w.client, err = river.NewClient(riverpgxv5.New(c.server.Pool()), &river.Config{
		Workers: kinds, Logger: quiet, JobTimeout: -1, FetchCooldown: 5 * time.Millisecond,
		// A client must start with a queue. The drives' are added as they are mounted.
		Queues: map[string]river.QueueConfig{"idle": {MaxWorkers: 1, FetchPollInterval: time.Hour}},
		// Only the tables' owner may reindex them.
		ReindexerSchedule: river.NeverSchedule(),
	})
	if err != nil {
		return err
	}
	// River must outlive ctx for long enough to record that the slices were handed back.
	background := context.WithoutCancel(ctx)
	if err := c.server.Retry(ctx, func() error { return w.client.Start(background) }); err != nil {
		return err
	}
	var loops sync.WaitGroup
	loops.Go(func() { w.every(ctx, heartbeat/4, w.probeMounts) })
	loops.Go(func() { w.every(ctx, heartbeat, w.beat) })
	loops.Go(func() { w.every(ctx, time.Hour, w.tidy) })
	loops.Wait()

	leaving, cancel := context.WithTimeout(background, silence)
	defer cancel()
	_ = w.exec(leaving, `DELETE FROM workers WHERE id = $1`, w.id) // or else it falls silent
	return w.client.StopAndCancel(background)
}

// every logs errors and goes on, so that a worker waits for its catalogue for as long as it takes.
func (w *worker) every(ctx context.Context, interval time.Duration, step func(context.Context) error) {
	for {
		if err := step(ctx); err != nil && ctx.Err() == nil {
			w.Log(err.Error())
		}
		if pause(ctx, interval) != nil {
			return
		}
	}
}

func (w *worker) beat(ctx context.Context) error {
	host, _ := os.Hostname() // the process id will do
	w.mu.Lock()
	drives := append([]int64{}, slices.Sorted(maps.Keys(w.serving))...)
	w.mu.Unlock()
	if err := w.exec(ctx, `INSERT INTO workers VALUES ($1, $2, $3, $4, now())
		ON CONFLICT (id) DO UPDATE SET drives = $4, seen_at = now()`, w.id, fmt.Sprintf("%s:%d", host, os.Getpid()), w.Version, drives); err != nil {
		return err
	}
	return w.rescue(ctx)
}

// probeMounts takes up the queue of each drive that is mounted, and drops the others'.
func (w *worker) probeMounts(ctx context.Context) error {
	drives, err := w.server.Drives(ctx)
	if err != nil {
		return err
	}
	for name, root := range w.Mounts {
		i := slices.IndexFunc(drives, func(d sink.Drive) bool { return d.Name == name })
		if i < 0 {
			w.logChange(name, "Drive "+name+" is not in the catalogue yet.")
			continue
		}
		if time.Since(w.looked[name]) < heartbeat {
			continue
		}
		w.looked[name] = time.Now()
		unreachable := w.runner.Reach(ctx, drives[i], root)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if unreachable != nil {
			w.logChange(name, fmt.Sprintf("Taking no work: %v.", unreachable))
		} else {
			w.logChange(name, fmt.Sprintf("Serving drive %s at %s.", name, root))
		}
		err = errors.Join(err, w.serve(ctx, drives[i], unreachable == nil))
	}
	return err
}

func (w *worker) logChange(mount, news string) {
	if w.logged[mount] != news {
		w.logged[mount] = news
		w.Log(news)
	}
}

func (w *worker) serve(ctx context.Context, d sink.Drive, reachable bool) error {
	w.mu.Lock()
	_, serving := w.serving[d.ID]
	if delete(w.serving, d.ID); reachable {
		w.serving[d.ID] = d
	}
	w.mu.Unlock()
	switch {
	case reachable == serving:
		return nil
	case reachable:
		// One slice a drive at a time: it fills the lanes, and a spinning disk wants no more.
		err := w.client.Queues().Add(queueOf(d.ID), river.QueueConfig{MaxWorkers: 1, FetchPollInterval: heartbeat / 2})
		if err != nil {
			w.mu.Lock()
			defer w.mu.Unlock()
			delete(w.serving, d.ID)
		}
		return err
	}
	return w.client.Queues().Remove(ctx, queueOf(d.ID))
}
