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
func feed(t *rapid.T, lanes *Lanes) {
	sets := rapid.SampledFrom([]Set{withKernels, withKernels, Default, All, SetOf(MD5), SetOf(SHA256), SetOf(SHA1, BLAKE3)})
	var open []*testFile
	for waiting := rapid.IntRange(1, 50).Draw(t, "files"); waiting > 0 || len(open) > 0; {
		for range rapid.IntRange(min(1, waiting), waiting).Draw(t, "joining") {
			set := sets.Draw(t, "set")
			data := seeded.Bytes(uint64(waiting), lengths.Draw(t, "size")*3+lengths.Draw(t, "more"))
			open = append(open, &testFile{stream: NewStream(set), set: set, data: data})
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
			seeded.Check(t, func(t *rapid.T) { feed(t, engine.NewLanes()) })
		})
	}
}

func TestEveryKernelAloneAtEveryThreshold(t *testing.T) {
	for _, path := range kernel.Paths() {
		for _, k := range path.Kernels {
			t.Run(path.Name+"/"+algorithmsOf(k).String(), func(t *testing.T) {
				calls, blocks := 0, k.Blocks
				k.Blocks = func(s *kernel.State, p *[MaxLanes]*byte, n int) { calls++; blocks(s, p, n) }
				seeded.Check(t, func(t *rapid.T) {
					feed(t, &Lanes{plans: []plan{{Kernel: k, minLanes: rapid.IntRange(1, k.Lanes).Draw(t, "min")}}})
				})
				if calls == 0 {
					t.Error("the kernel never ran")
				}
			})
		}
	}
}

func TestSelfTestCatchesABrokenKernel(t *testing.T) {
	idle := kernel.Kernel{Lanes: 8, MD5: true, Blocks: func(*kernel.State, *[MaxLanes]*byte, int) {}}
	if testKernel(idle) == nil {
		t.Error("a kernel that does nothing passed")
	}
	for _, path := range kernel.Paths() {
		k := path.Kernels[0]
		crossed := k
		crossed.Blocks = func(s *kernel.State, p *[MaxLanes]*byte, n int) {
			p[2], p[3] = p[3], p[2]
			k.Blocks(s, p, n)
		}
		if testKernel(crossed) == nil {
			t.Errorf("%s with two lanes crossed passed", path.Name)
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
		for _, set := range []Set{SetOf(MD5), SetOf(SHA256), withKernels, Default} {
			b.Run(path+"/"+set.String(), func(b *testing.B) {
				engine, err := NewEngine(path)
				if err != nil {
					b.Fatal(err)
				}
				lanes, chunks := engine.NewLanes(), make([]Chunk, MaxLanes)
				for i := range chunks {
					chunks[i] = Chunk{Stream: NewStream(set), Data: seeded.Bytes(uint64(i), size)}
				}
				b.SetBytes(size * MaxLanes)
				for b.Loop() {
					lanes.Write(chunks)
				}
			})
		}
	}
}
