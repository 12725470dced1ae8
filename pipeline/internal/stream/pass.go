package stream

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

// pass is one file on its way through a lane.
type pass struct {
	*Slot
	Request
	device *device
	file   storage.File
	info   storage.Info
	lane   *lane
	// small is the buffer of a file that is read in one go.
	small []byte
	// bufferLost is set if a read into that or a chunk was abandoned.
	bufferLost bool
}

func (p *pass) run(ctx context.Context) (hashing.Digests, error) {
	stream := p.pool.streams.Get().(*hashing.Stream)
	defer p.pool.streams.Put(stream)
	stream.Reset(p.Algorithms)
	var tap func() io.Writer
	if p.Tap != nil {
		tap = sync.OnceValue(func() io.Writer { return p.Tap(p.info.Size) })
	}
	width := p.pool.config.Engine.Width(p.Algorithms)
	p.lane = &lane{ctx: ctx, stream: stream, width: width, progress: p.Progress, done: make(chan struct{}, maxQueued)}

	read := p.runLarge
	if p.small != nil {
		read = p.runSmall
	}
	if err := read(ctx, tap); err != nil {
		return hashing.Digests{}, err
	}
	if stream.Size() != p.info.Size {
		return hashing.Digests{}, fmt.Errorf("hashed %d of %d bytes", stream.Size(), p.info.Size)
	}
	return stream.Sum(), nil
}

// mayUseCache reports whether bytes in the page cache can skip the device's queue.
func (p *pass) mayUseCache() bool {
	return p.Mode == storage.Cached && p.pool.limiter == nil
}

// runSmall hashes last, so that all else finds the bytes in the cache of the core that read them.
func (p *pass) runSmall(ctx context.Context, tap func() io.Writer) error {
	data := p.small[:p.info.Size]
	cached := 0
	if len(data) > 0 && p.mayUseCache() {
		var err error
		if cached, err = timeout.ReadCachedInto(p.file, data, 0); err != nil {
			p.bufferLost = true
			return fmt.Errorf("reading at byte 0: %w", err)
		}
	}
	if cached < len(data) {
		if err := p.read(ctx, data, 0); err != nil {
			return err
		}
	}
	p.yield()
	if tap != nil {
		_, _ = tap().Write(data) // a tap keeps its own errors
	}
	p.tee(data)
	if p.Then != nil {
		if err := p.Then(bytes.NewReader(data), p.info.Size); err != nil {
			return err
		}
	}
	p.pool.join(p.lane, true)
	p.lane.submit(task{data: data})
	p.pool.leave(p.lane)
	return nil
}

func (p *pass) runLarge(ctx context.Context, tap func() io.Writer) error {
	p.lane.tap = tap
	p.pool.join(p.lane, false)
	err := p.readLarge(ctx)
	p.yield()
	p.pool.leave(p.lane)
	if err != nil || p.Then == nil {
		return err
	}
	// Parsers get a handle of their own where this one takes only aligned reads.
	whole := p.file
	if p.file.Bypass() == storage.Direct {
		if whole, err = p.Volume.Open(p.Path, storage.Cached); err != nil {
			return err
		}
		defer whole.Close()
	}
	return p.Then(whole, p.info.Size)
}

func (p *pass) readLarge(ctx context.Context) error {
	var offset int64
	// The last byte is the one to ask for: the first are often cached by a file manager or by
	// the read-ahead of the file before. The first is asked first, since a miss starts a read.
	var probe [1]byte
	if p.Tee == nil && p.mayUseCache() && p.file.ReadCached(probe[:], 0) == 1 && p.file.ReadCached(probe[:], p.info.Size-1) == 1 {
		p.yield()
		p.lane.submit(task{file: timeout.Unlimited(p.file), end: p.info.Size})
		p.lane.wait(0)
		offset = p.lane.stream.Size()
	}
	for offset < p.info.Size {
		if err := p.awaitRoom(ctx); err != nil {
			return err
		}
		chunk, err := p.pool.buffers.get(ctx)
		if err != nil {
			return err
		}
		data := chunk[:min(chunkSize, p.info.Size-offset)]
		if err := p.read(ctx, data, offset); err != nil {
			if p.bufferLost {
				p.pool.buffers.replace()
			} else {
				p.pool.buffers.put(chunk)
			}
			return err
		}
		p.tee(data)
		p.lane.submit(task{data: data, chunk: chunk})
		offset += int64(len(data))
	}
	return nil
}

// awaitRoom keeps the turn while hashing keeps up, so a slow device reads few files at once.
// When the device is the faster, the turn passes on and more lanes fill. A device with one
// reader never leaves a file.
func (p *pass) awaitRoom(ctx context.Context) error {
	sequential, crowded := p.device.state()
	queued := 1
	if sequential {
		queued = maxQueued - 1
	}
	if crowded || !sequential && !p.lane.hasRoom(queued) {
		p.yield()
	}
	p.lane.wait(queued)
	if p.turn == nil {
		return p.take(ctx, p.device)
	}
	return ctx.Err()
}

// read fills data, which has room to be rounded up for direct I/O.
func (p *pass) read(ctx context.Context, data []byte, offset int64) error {
	if err := p.pace(ctx, len(data)); err != nil {
		return err
	}
	into := data
	if p.Mode == storage.Uncached || p.file.Bypass() == storage.Direct {
		into = data[:storage.RoundUp(len(data))]
	}
	var n int
	var err error
	p.device.timed(func() int {
		n, err = timeout.ReadInto(p.file, into, offset)
		p.bufferLost = timeout.Abandoned(err)
		return n
	})
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("reading at byte %d: %w", offset+int64(n), storage.Cause(err))
	case n < len(data):
		return fmt.Errorf("the data ends at byte %d of %d", offset+int64(n), p.info.Size)
	}
	return nil
}

func (p *pass) tee(data []byte) {
	if p.Tee != nil {
		_, _ = p.Tee.Write(data) // it keeps its own errors
	}
}

func (p *pass) pace(ctx context.Context, n int) error {
	if p.pool.limiter == nil {
		return nil
	}
	reservation := p.pool.limiter.ReserveN(time.Now(), n)
	delay := reservation.Delay()
	if delay == 0 {
		return nil
	}
	p.device.throttled()
	select {
	case <-time.After(delay):
		return nil
	case <-ctx.Done():
		reservation.Cancel()
		return ctx.Err()
	}
}
