package hashing

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zeebo/blake3"
	"pgregory.net/rapid"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
	"github.com/rollcall-archive/rollcall/internal/seeded"
)

func oneShot(data []byte) Digests {
	return Digests{
		MD5:    fmt.Sprintf("%x", md5.Sum(data)),
		SHA1:   fmt.Sprintf("%x", sha1.Sum(data)),
		SHA256: fmt.Sprintf("%x", sha256.Sum256(data)),
		SHA512: fmt.Sprintf("%x", sha512.Sum512(data)),
		BLAKE3: fmt.Sprintf("%x", blake3.Sum256(data)),
	}
}

type testFile struct {
	stream *Stream
	set    Set
	data   []byte
	fed    int
}

var lengths = rapid.OneOf(
	rapid.IntRange(0, 3000),
	rapid.SampledFrom([]int{0, 1, 55, 56, 63, 64, 65, 119, 120, 127, 128, 129, 1024, 20_000}),
)

// feed hashes files in random steps, with files joining and leaving as it goes.
func feed(t *rapid.T, engine *Engine) {
	lanes := engine.NewLanes()
	sets := rapid.SampledFrom([]Set{withLanes, withLanes, Default, All, SetOf(MD5), SetOf(SHA256), SetOf(SHA512), SetOf(SHA1, BLAKE3)})
	var open []*testFile
	for waiting := rapid.IntRange(1, 50).Draw(t, "files"); waiting > 0 || len(open) > 0; {
		for range rapid.IntRange(min(1, waiting), waiting).Draw(t, "joining") {
			set := sets.Draw(t, "set")
			data := seeded.Bytes(uint64(waiting), lengths.Draw(t, "size")*3+lengths.Draw(t, "more"))
			open = append(open, &testFile{stream: engine.NewStream(set), set: set, data: data})
			waiting--
		}
		var chunks []Chunk
		for _, f := range open {
			n := min(len(f.data)-f.fed, lengths.Draw(t, "chunk")+len(f.data)/8*rapid.IntRange(0, 1).Draw(t, "long"))
			n = max(n, min(len(f.data)-f.fed, 1+len(f.data)/64))
			chunks = append(chunks, Chunk{Stream: f.stream, Data: f.data[f.fed : f.fed+n]})
			f.fed += n
		}
		if rapid.Bool().Draw(t, "first goes alone") {
			chunks[0].Stream.WriteParallel(chunks[0].Data)
			chunks = chunks[1:]
		}
		lanes.Write(chunks)
		open = slices.DeleteFunc(open, func(f *testFile) bool {
			if f.fed < len(f.data) {
				return false
			}
			compared, mismatch := f.stream.Sum().Compare(oneShot(f.data))
			if mismatch != nil || compared != f.set || f.stream.Size() != int64(len(f.data)) {
				t.Fatalf("%d bytes, %s: compared %s: %v", len(f.data), f.set, compared, mismatch)
			}
			return true
		})
	}
}

func TestEveryPathAgreesWithTheStandardLibrary(t *testing.T) {
	for _, path := range append(Paths(), "auto") {
		t.Run(path, func(t *testing.T) {
			engine, err := NewEngine(path)
			if err != nil {
				t.Fatal(err)
			}
			seeded.Check(t, func(t *rapid.T) { feed(t, engine) })
		})
	}
}

func TestEveryKernelAloneAtEveryThreshold(t *testing.T) {
	for _, path := range kernel.Paths() {
		for _, k := range path.Kernels {
			t.Run(fmt.Sprint(path.Name, "/", Set(k.Algorithms), "/", k.Lanes), func(t *testing.T) {
				calls, blocks := 0, k.Blocks
				k.Blocks = func(s *kernel.State, p *[MaxLanes]*byte, n int) { calls++; blocks(s, p, n) }
				seeded.Check(t, func(t *rapid.T) {
					feed(t, &Engine{plans: []plan{{Kernel: k, minLanes: rapid.IntRange(1, k.Lanes).Draw(t, "min")}}})
				})
				if calls == 0 {
					t.Error("the kernel never ran")
				}
			})
		}
	}
}

func TestSelfTestCatchesABrokenKernel(t *testing.T) {
	passes := func(k kernel.Kernel) bool { return testPath(kernel.Path{Kernels: []kernel.Kernel{k}}) == nil }
	if passes(kernel.Kernel{Lanes: 8, Algorithms: kernel.MD5, Blocks: func(*kernel.State, *[MaxLanes]*byte, int) {}}) {
		t.Error("a kernel that does nothing passed")
	}
	if testPath(kernel.Path{NewBLAKE3: sha256.New}) == nil {
		t.Error("another hash passed for BLAKE3")
	}
	for _, path := range kernel.Paths() {
		for _, k := range path.Kernels {
			crossed := k
			crossed.Blocks = func(s *kernel.State, p *[MaxLanes]*byte, n int) {
				p[k.Lanes-2], p[k.Lanes-1] = p[k.Lanes-1], p[k.Lanes-2]
				k.Blocks(s, p, n)
			}
			if passes(crossed) {
				t.Errorf("%s on %s with two lanes crossed passed", Set(k.Algorithms), path.Name)
			}
		}
	}
}

// The tree's shape changes at each power of two of chunks, and its levels fill at every 64 nodes.
func TestBLAKE3AgreesWithItsLibraryForEveryShapeOfTree(t *testing.T) {
	engine, err := NewEngine(Paths()[0])
	if err != nil {
		t.Fatal(err)
	}
	data, s := seeded.Bytes(1, 2200<<10), engine.NewStream(0)
	check := func(t rapid.TB) {
		if got, want := s.Sum().BLAKE3, fmt.Sprintf("%x", blake3.Sum256(data[:s.Size()])); got != want {
			t.Fatalf("after %d bytes: got %s, want %s", s.Size(), got, want)
		}
	}
	for chunks := 0; chunks < len(data)>>10; chunks++ {
		for _, more := range []int{0, 1, 1023} {
			if chunks < 140 || chunks%64 < 2 || chunks%64 == 63 {
				s.Reset(SetOf(BLAKE3))
				_, _ = s.Write(data[:chunks<<10+more])
				check(t)
			}
		}
	}
	steps := rapid.OneOf(lengths, rapid.IntRange(0, 70_000), rapid.SampledFrom([]int{1023, 1024, 2048, 16 << 10, 31 << 10, 32 << 10}))
	seeded.Check(t, func(t *rapid.T) {
		s.Reset(SetOf(BLAKE3))
		for _, n := range rapid.SliceOfN(steps, 1, 15).Draw(t, "writes") {
			_, _ = s.Write(data[s.Size():][:n])
			check(t)
		}
	})
}

func TestPlansFollowTheTimings(t *testing.T) {
	kernels := []kernel.Kernel{
		{Lanes: 16, Algorithms: kernel.MD5 | kernel.SHA256}, {Lanes: 16, Algorithms: kernel.MD5},
		{Lanes: 8, Algorithms: kernel.SHA256}, {Lanes: 2, Algorithms: kernel.SHA256},
	}
	for want, costs := range map[string][]time.Duration{
		"md5,sha256 from 5; md5 from 3; sha256 from 2; ": {60, 25, 50, 12},
		"md5 from 3; sha256 from 5; sha256 from 2; ":     {200, 25, 30, 12},
		"md5,sha256 from 10; sha256 from 8; ":            {200, 900, 80, 90},
	} {
		var got strings.Builder
		for _, p := range (timings{kernels, costs, [algorithmCount]time.Duration{MD5: 10, SHA256: 10}}).plans() {
			fmt.Fprintf(&got, "%s from %d; ", Set(p.Algorithms), p.minLanes)
		}
		if got.String() != want {
			t.Errorf("costs %v: got %q, want %q", costs, &got, want)
		}
	}
}

func TestUnknownPathIsRefused(t *testing.T) {
	if _, err := NewEngine("sse9"); err == nil || !strings.Contains(err.Error(), Portable) {
		t.Errorf("got %v, want an error that lists the paths", err)
	}
}

func TestParseSet(t *testing.T) {
	for list, want := range map[string]Set{"md5": SetOf(MD5), "SHA-256, blake3,md5": Default, "all": All} {
		if got, err := ParseSet(list); got != want || err != nil {
			t.Errorf("%q: got %s, %v; want %s", list, got, err, want)
		}
	}
	for _, list := range []string{"", "md5,", "md4", "crc32"} {
		if _, err := ParseSet(list); err == nil {
			t.Errorf("%q was accepted", list)
		}
	}
}

func BenchmarkLanes(b *testing.B) {
	const size = 32 << 10
	for _, path := range Paths() {
		for _, set := range []Set{SetOf(MD5), SetOf(SHA1), SetOf(SHA256), SetOf(SHA512), SetOf(BLAKE3), SetOf(MD5, SHA256), Default} {
			b.Run(path+"/"+set.String(), func(b *testing.B) {
				engine, err := NewEngine(path)
				if err != nil {
					b.Fatal(err)
				}
				lanes, chunks := engine.NewLanes(), make([]Chunk, MaxLanes)
				for i := range chunks {
					chunks[i] = Chunk{Stream: engine.NewStream(set), Data: seeded.Bytes(uint64(i), size)}
				}
				b.SetBytes(size * MaxLanes)
				for b.Loop() {
					lanes.Write(chunks)
				}
			})
		}
	}
}
