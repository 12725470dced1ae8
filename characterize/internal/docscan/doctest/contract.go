package doctest

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/png"
	"io"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

var errDisk = errors.New("the disk failed")

// failingReader fails one read, by its number.
type failingReader struct {
	io.ReaderAt
	reads, failAt int
}

func (r *failingReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.reads++; r.reads == r.failAt {
		return 0, errDisk
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// ExpectErrorsPassedOn checks that a failure of any one read of a sound file, a file that
// shrinks and a context that has ended each give an error rather than a verdict.
func (read Reader) ExpectErrorsPassedOn(t *testing.T, data []byte) {
	size := int64(len(data))
	for failAt := 1; ; failAt++ {
		source := &failingReader{ReaderAt: bytes.NewReader(data), failAt: failAt}
		report, err := read.From(t.Context(), source, size, true)
		if source.reads < failAt {
			break
		}
		if !errors.Is(err, errDisk) || report.Validity.Damaged() {
			t.Fatalf("read %d failed: got %v and %s", failAt, err, JSON(report.Findings))
		}
	}
	if _, err := read.From(t.Context(), bytes.NewReader(data[:size/2]), size, false); err == nil {
		t.Error("a file that shrank gave no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := read.From(ctx, bytes.NewReader(data), size, false); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation got %v", err)
	}
}

// ExpectCoherent checks what must hold for any bytes at all.
func (read Reader) ExpectCoherent(t *testing.T, data []byte) {
	read.expectCoherent(t, data, true)
	read.expectCoherent(t, data, false)
}

// FuzzZeroed runs ExpectCoherent on files with a stretch of zeros, which mutation seldom makes.
func (read Reader) FuzzZeroed(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed, uint16(0), uint16(0))
		f.Add(seed, uint16(len(seed)/2), uint16(600))
	}
	f.Fuzz(func(t *testing.T, data []byte, start, length uint16) {
		read.ExpectCoherent(t, Zeroed(data, int(start), int(length)))
	})
}

func (read Reader) expectCoherent(t *testing.T, data []byte, deep bool) {
	report := read.Bytes(t, data, deep)
	hasError := slices.ContainsFunc(report.Findings, func(f premis.Finding) bool { return f.Severity == premis.SeverityError })
	if hasError != report.Validity.Damaged() || report.Validity != premis.Valid && len(report.Findings) == 0 {
		t.Errorf("%s is not explained by %s", report.Validity, JSON(report.Findings))
	}
	Equal(t, "a second reading", read.Bytes(t, data, deep), report)
}

// ExpectBoundedMemory reads a file from forty goroutines at once, and checks that the heap,
// garbage included, leaves room within 256 MiB.
func (read Reader) ExpectBoundedMemory(t *testing.T, data []byte) {
	const workers, limit = 40, 200 << 20
	runtime.GC()
	heap := func() int64 {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(sample)
		return int64(sample[0].Value.Uint64())
	}
	before, peak := heap(), int64(0)
	var readers sync.WaitGroup
	for range workers {
		readers.Go(func() {
			if _, err := read.From(t.Context(), bytes.NewReader(data), int64(len(data)), true); err != nil {
				t.Error(err)
			}
		})
	}
	done := make(chan struct{})
	go func() { readers.Wait(); close(done) }()
	for running := true; running; peak = max(peak, heap()-before) {
		select {
		case <-done:
			running = false
		case <-time.After(time.Millisecond):
		}
	}
	if t.Logf("the heap grew by %d MiB", peak>>20); peak > limit {
		t.Errorf("the limit is %d MiB", limit>>20)
	}
}

func pattern(width, height int) *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	for i := range picture.Pix {
		picture.Pix[i] = byte(i * i / 7)
	}
	return picture
}

// JPEG returns a grey JPEG.
func JPEG(width, height int) string {
	return string(fixture.JPEG(width, height, pattern(width, height).Pix))
}

// PNG returns a grey PNG.
func PNG(width, height int) string {
	var out bytes.Buffer
	_ = png.Encode(&out, pattern(width, height)) // a buffer takes every write
	return out.String()
}
