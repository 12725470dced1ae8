package pieces

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/zeebo/blake3"

	"github.com/rollcall-archive/rollcall/hashing"
)

// disk is a copy that can be damaged. It refuses the reads that direct I/O would.
type disk struct {
	data            []byte
	bad             []span
	delay           time.Duration
	reads, failures int
	onRead          func()
}

func (d *disk) ReadAt(p []byte, offset int64) (int, error) {
	if offset%blockSize != 0 || len(p)%blockSize != 0 {
		panic("unaligned read")
	}
	if d.reads++; d.onRead != nil {
		d.onRead()
	}
	for _, bad := range d.bad {
		if offset < bad.end && bad.start < offset+int64(len(p)) {
			d.failures++
			time.Sleep(d.delay)
			return 0, syscall.EIO
		}
	}
	return bytes.NewReader(d.data).ReadAt(p, offset)
}

// trial is a generated file and its copies.
type trial struct {
	*rand.Rand
	original []byte
	copies   []*disk
}

// newTrial makes noise or, for odd seeds, something like a scan: few values, and blank stretches.
func newTrial(seed, size, copies int) *trial {
	tr := &trial{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), original: make([]byte, size)}
	for i := range tr.original {
		if seed%2 == 0 {
			tr.original[i] = byte(tr.Uint32())
		} else if i/300%3 != 0 {
			tr.original[i] = byte(tr.IntN(4))
		}
	}
	for range copies {
		tr.copies = append(tr.copies, &disk{data: slices.Clone(tr.original)})
	}
	return tr
}

func (tr *trial) flip(c int, offsets ...int) {
	for _, at := range offsets {
		tr.copies[c].data[at] ^= 1 << tr.IntN(8)
	}
}

// scatter flips n bytes between two offsets, dealing them out to some copies in turn.
func (tr *trial) scatter(n, start, end int, copies ...int) {
	for i, at := range tr.Perm(end - start)[:n] {
		tr.flip(copies[i%len(copies)], start+at)
	}
}

// garble leaves about one byte in eight as it was.
func (tr *trial) garble(c, start, end int) {
	for at := start; at < end; at++ {
		if tr.IntN(8) != 0 {
			tr.copies[c].data[at] = byte(tr.Uint32())
		}
	}
}

func (tr *trial) zero(c, start, end int) { clear(tr.copies[c].data[start:end]) }
func (tr *trial) cut(c, size int)        { tr.copies[c].data = tr.copies[c].data[:size] }
func (tr *trial) spoil(c int, start, end int64) {
	tr.copies[c].bad = append(tr.copies[c].bad, span{start, end})
}

func (tr *trial) file() File {
	return File{Size: int64(len(tr.original)), Digests: hashing.Digests{
		MD5: fmt.Sprintf("%x", md5.Sum(tr.original)), SHA256: fmt.Sprintf("%x", sha256.Sum256(tr.original))}}
}

func (tr *trial) readers() (readers []io.ReaderAt) {
	for _, c := range tr.copies {
		readers = append(readers, c)
	}
	return readers
}

func (tr *trial) mustRestore(t *testing.T, file File, patience time.Duration) (used []int) {
	t.Helper()
	recipe, err := Find(t.Context(), file, tr.readers(), patience)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if used, err = recipe.Write(t.Context(), &out); err != nil || !bytes.Equal(out.Bytes(), tr.original) {
		t.Fatalf("the result is not the original (%v)", err)
	}
	return used
}

func TestDamageInDifferentPlacesIsUndone(t *testing.T) {
	const size = 40_001
	for _, c := range []struct {
		name   string
		copies int
		damage func(*trial)
	}{
		{"a flip each", 2, func(tr *trial) { tr.scatter(2, 0, size, 0, 1) }},
		{"first and last byte", 2, func(tr *trial) { tr.flip(0, 0); tr.flip(1, size-1) }},
		{"five flips each", 2, func(tr *trial) { tr.scatter(10, 0, size, 0, 1) }},
		{"one sector", 2, func(tr *trial) { tr.scatter(8, 1024, 1536, 0, 1) }},
		{"neighbouring bytes", 2, func(tr *trial) { tr.scatter(6, 700, 706, 0, 1) }},
		{"garbled and flipped", 2, func(tr *trial) {
			tr.garble(0, 1000, 9000)
			tr.garble(1, 12_000, 20_000)
			tr.scatter(4, 21_000, size, 0, 1)
		}},
		{"garbled sectors side by side", 2, func(tr *trial) { tr.garble(0, 512, 4608); tr.garble(1, 4608, 9216) }},
		{"garbled side by side anywhere", 2, func(tr *trial) {
			at := 300 + tr.IntN(300)
			tr.garble(0, 100, at)
			tr.garble(1, at, 900)
		}},
		{"a flip next to a garbled stretch", 2, func(tr *trial) { tr.garble(0, 5000, 9000); tr.flip(1, 9002) }},
		{"many zeroed sectors", 2, func(tr *trial) {
			for i, sector := range tr.Perm(size / 512)[:60] {
				tr.zero(i%2, sector*512, sector*512+512)
			}
		}},
		{"zeroed up to a garbled stretch", 2, func(tr *trial) { tr.zero(0, 1000, 29_696); tr.garble(1, 29_696, 35_000) }},
		{"zeroed and flipped", 2, func(tr *trial) { tr.zero(0, 777, 9999); tr.scatter(4, 10_000, size, 0, 1) }},
		{"many flips in one and one in the other", 2, func(tr *trial) {
			tr.scatter(100, 0, 19_000, 0)
			tr.scatter(100, 21_000, size, 0)
			tr.flip(1, 20_000)
		}},
		{"many flips and a truncation", 2, func(tr *trial) { tr.scatter(5000, 0, 30_000, 0); tr.cut(1, 30_000) }},
		{"truncated and lengthened", 2, func(tr *trial) {
			tr.flip(0, 50)
			tr.cut(0, 100+tr.IntN(size-100))
			tr.flip(1, 20)
			tr.copies[1].data = append(tr.copies[1].data, "more"...)
		}},
		{"lengthened alone", 1, func(tr *trial) { tr.copies[0].data = append(tr.copies[0].data, 0) }},
		{"unreadable and flipped", 2, func(tr *trial) {
			tr.spoil(0, 5000, 5001)
			tr.spoil(1, 8192, 13_000)
			tr.spoil(0, size-1, size)
			tr.scatter(4, 20_000, 30_000, 0, 1)
		}},
		{"thousands of flips in three", 3, func(tr *trial) { tr.scatter(9000, 0, size, 0, 1, 2) }},
		{"two of three zeroed alike", 3, func(tr *trial) { tr.zero(0, 0, 9000); tr.zero(1, 0, 9000); tr.flip(2, 20_000) }},
		{"two of three share a flip", 3, func(tr *trial) {
			tr.flip(0, 100)
			tr.copies[1].data[100] = tr.copies[0].data[100]
			tr.scatter(300, 1000, size, 0, 1, 2)
		}},
		{"more copies than are read", MaxCopies + 1, func(tr *trial) { tr.scatter(90, 0, size, 0, 1, 2, 3, 4, 5, 6, 7, 8) }},
	} {
		for seed := range 8 {
			t.Run(fmt.Sprint(c.name, "/", seed), func(t *testing.T) {
				tr := newTrial(seed, size, c.copies)
				c.damage(tr)
				tr.Shuffle(c.copies, func(i, j int) { tr.copies[i], tr.copies[j] = tr.copies[j], tr.copies[i] })
				tr.mustRestore(t, tr.file(), time.Minute)
			})
		}
	}
}

func TestEdgesOfBlocksAndWindows(t *testing.T) {
	for _, size := range []int{2, blockSize - 1, blockSize, blockSize + 1, windowSize - 1, windowSize, windowSize + 1, 2*windowSize + 1} {
		tr := newTrial(0, size, 2)
		tr.flip(0, size-1)
		tr.flip(1, size-2)
		if size > windowSize+100 {
			tr.garble(0, windowSize-100, windowSize+100)
		}
		file := tr.file()
		file.Digests.BLAKE3 = fmt.Sprintf("%x", blake3.Sum256(tr.original))
		if used := tr.mustRestore(t, file, time.Minute); !slices.Equal(used, []int{0, 1}) {
			t.Errorf("size %d: used copies %v", size, used)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		want   error
		damage func(*trial, *File)
	}{
		{ErrNoDigest, func(_ *trial, f *File) { f.Digests = hashing.Digests{} }},
		{ErrAlike, func(tr *trial, _ *File) { tr.zero(0, 10, 90); tr.zero(1, 10, 90) }},
		{ErrNoMatch, func(tr *trial, _ *File) { tr.copies[0].data[9]++; tr.copies[1].data[9]-- }},
		{ErrLimit, func(tr *trial, _ *File) { tr.scatter(80, 0, 9000, 0, 1) }},
		{ErrMismatch, func(tr *trial, f *File) { tr.scatter(2, 0, 9000, 0, 1); f.Digests.MD5 = strings.Repeat("0", 32) }},
		{&GapError{5000}, func(tr *trial, _ *File) { tr.cut(0, 5000); tr.spoil(1, 6000, 6001) }},
	} {
		tr := newTrial(0, 9000, 2)
		file := tr.file()
		c.damage(tr, &file)
		if _, err := Find(t.Context(), file, tr.readers(), time.Minute); err == nil || !strings.HasPrefix(err.Error(), c.want.Error()) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}

func TestWriteNoticesACopyThatHasChanged(t *testing.T) {
	tr := newTrial(0, 9000, 2)
	tr.scatter(2, 100, 9000, 0, 1)
	recipe, err := Find(t.Context(), tr.file(), tr.readers(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	tr.zero(0, 0, 50)
	tr.zero(1, 0, 50)
	if _, err := recipe.Write(t.Context(), io.Discard); !errors.Is(err, ErrMismatch) {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptEndsTheSearch(t *testing.T) {
	for after := 1; after < 5; after++ {
		tr := newTrial(0, 9000, 2)
		tr.scatter(80, 0, 9000, 0, 1)
		ctx, cancel := context.WithCancel(t.Context())
		tr.copies[0].onRead = func() {
			if tr.copies[0].reads == after {
				cancel()
			}
		}
		if _, err := Find(ctx, tr.file(), tr.readers(), time.Minute); !errors.Is(err, context.Canceled) || tr.copies[0].reads > after {
			t.Errorf("got %v after %d reads", err, tr.copies[0].reads)
		}
		cancel()
	}
}

func TestASlowBadStretchIsSkipped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tr := newTrial(0, 4<<20, 2)
		tr.copies[0].delay = 7 * time.Second
		tr.spoil(0, 100_000, 3<<20)
		tr.flip(1, 3<<20)
		began := time.Now()
		tr.mustRestore(t, tr.file(), 2*time.Minute)
		if took := time.Since(began); took > 5*time.Minute {
			t.Errorf("it took %s", took)
		}
	})
}

func TestAHopelessDiskIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tr := newTrial(0, 1<<20, 3)
		tr.copies[0].delay = time.Minute
		for at := int64(0); at < 1<<20; at += 2 * blockSize {
			tr.spoil(0, at, at+1)
		}
		tr.scatter(2, 0, 1<<20, 1, 2)
		tr.mustRestore(t, tr.file(), time.Minute)
		if n := tr.copies[0].failures; n > maxPatiences+2 {
			t.Errorf("%d reads failed", n)
		}
	})
}

// Without saved states and shared passes, the candidates here would take some hundred times the file.
func TestALargeFileCostsLittleMemoryAndFewPasses(t *testing.T) {
	const size = 32 << 20
	tr := newTrial(0, size, 2)
	tr.scatter(8, size-100_000, size, 0, 1)
	file, readers, small := tr.file(), tr.readers(), limitsFor(size)
	small.bytes = 2 * size
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := find(t.Context(), file, readers, time.Minute, small); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > size/8 {
		t.Errorf("%d bytes were allocated", allocated)
	}
	if reads := tr.copies[0].reads; reads > 2*size/windowSize+10 {
		t.Errorf("%d reads", reads)
	}
}

func TestAZeroedStretchOfManyPlacesMayEndNearOtherDamage(t *testing.T) {
	tr := newTrial(1, 1<<20, 2)
	tr.zero(0, 1000, 90_000)
	tr.garble(1, 90_112, 95_000)
	tr.mustRestore(t, tr.file(), time.Minute)
}

func TestLongGarbledStretchesStayWithinTheListOfDifferences(t *testing.T) {
	tr := newTrial(0, 1<<20, 2)
	tr.garble(0, 1000, 400_000)
	tr.garble(1, 500_000, 900_000)
	tr.flip(0, 950_000)
	tr.mustRestore(t, tr.file(), time.Minute)
}
