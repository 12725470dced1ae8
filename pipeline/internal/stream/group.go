package stream

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Group is a set of file goroutines that one caller starts and waits for.
type Group struct {
	pool  *Pool
	ctx   context.Context
	files *errgroup.Group
	// idle hands work to a goroutine that has finished a file. Its stack has grown already,
	// which for small files is a twentieth of the work.
	idle chan func() error
}

// Group returns a new group, and a context that ends with its first error.
func (p *Pool) Group(ctx context.Context) (*Group, context.Context) {
	files, ctx := errgroup.WithContext(ctx)
	return &Group{pool: p, ctx: ctx, files: files, idle: make(chan func() error)}, ctx
}

// Go waits for a free slot and for a turn at the device, then runs work in a goroutine. Files
// thus reach a device in the order of the calls. An error from work ends the whole group.
func (g *Group) Go(device string, work func(*Slot) error) error {
	// The slot comes first: open files may need the turn before they give up theirs.
	if err := g.pool.slots.Acquire(g.ctx, 1); err != nil {
		return err
	}
	slot := &Slot{pool: g.pool}
	if err := slot.take(g.ctx, g.pool.device(device)); err != nil {
		g.pool.slots.Release(1)
		return err
	}
	run := func() error {
		defer slot.release()
		return work(slot)
	}
	select {
	case g.idle <- run:
	default:
		g.files.Go(func() error {
			for next := run; next != nil; next = <-g.idle {
				if err := next(); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return nil
}

// Wait waits for the group's goroutines, and returns the first error of one, or else cause.
func (g *Group) Wait(cause error) error {
	close(g.idle)
	if err := g.files.Wait(); err != nil {
		return err
	}
	return cause
}

// Do runs one piece of work in a slot and waits for it.
func (p *Pool) Do(ctx context.Context, device string, work func(*Slot) error) error {
	group, _ := p.Group(ctx)
	return group.Wait(group.Go(device, work))
}
