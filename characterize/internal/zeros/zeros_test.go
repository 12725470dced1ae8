package zeros

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func byteByByte(data []byte) (m Map) {
	for i := range int64(len(data)) + 1 {
		if i < int64(len(data)) && data[i] == 0 {
			m.Tail++
			continue
		}
		if m.Tail >= MinRun {
			m.Runs = append(m.Runs, Run{i - m.Tail, i})
		}
		if i < int64(len(data)) {
			m.Tail = 0
		}
	}
	return m
}

func TestRaggedWritesFindWhatALookAtEveryByteDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	edges := []int{0, 1, 7, 8, 9, 255, 256, 257, MinRun - 1, MinRun, MinRun + 1, Block - 1, Block, Block + 1}
	length := func() int {
		if random.IntN(2) == 0 {
			return random.IntN(1500)
		}
		return edges[random.IntN(len(edges))]
	}
	for trial := range 3000 {
		var data []byte
		for range random.IntN(12) {
			data = append(data, bytes.Repeat([]byte{byte(random.IntN(2)) << random.IntN(8)}, length())...)
		}
		var scan Scan
		for rest := data; len(rest) > 0; {
			n := min(len(rest), length())
			if written, err := scan.Write(rest[:n]); written != n || err != nil {
				t.Fatalf("wrote %d of %d bytes: %v", written, n, err)
			}
			rest = rest[n:]
		}
		want := byteByByte(data)
		for _, got := range []Map{scan.Map(), scan.Map(), Of(data)} {
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("trial %d: got %+v, want %+v", trial, got, want)
			}
		}
		start := int64(random.IntN(len(data) + 1))
		end := start + 1 + int64(length())
		touching := slices.DeleteFunc(slices.Clone(want.Runs), func(r Run) bool { return r.Within(start, end).Len() <= 0 })
		if got := want.Touching(start, end); !slices.Equal(got, touching) {
			t.Fatalf("trial %d: %v touch %d to %d, want %v", trial, got, start, end, touching)
		}
	}
}

func TestTheLastRunCoversThoseThatDoNotFit(t *testing.T) {
	const step = MinRun + 1
	for _, runs := range []int{MaxRuns, MaxRuns + 1, MaxRuns + 9} {
		got := Of(bytes.Repeat(append([]byte{1}, make([]byte, MinRun)...), runs))
		last := Run{(MaxRuns-1)*step + 1, int64(runs) * step}
		if len(got.Runs) != MaxRuns || got.Runs[MaxRuns-1] != last || got.Crowded != (runs > MaxRuns) || got.Tail != MinRun {
			t.Errorf("%d runs: kept %d up to %v, crowded: %t", runs, len(got.Runs), got.Runs[len(got.Runs)-1], got.Crowded)
		}
	}
}

func TestFollowsSectors(t *testing.T) {
	for run, want := range map[Run]bool{{512, 1024}: true, {505, 1031}: true, {504, 1024}: false, {513, 1536}: false, {512, 1535}: false, {510, 514}: false} {
		if run.FollowsSectors() != want {
			t.Errorf("%v: want %t", run, want)
		}
	}
}

// BenchmarkScan writes as a hash worker does: 32 KiB at a time, from the processor's cache.
func BenchmarkScan(b *testing.B) {
	const step, row = 32 << 10, 4 << 10
	grain := make([]byte, step)
	_, _ = rand.NewChaCha8([32]byte{}).Read(grain)
	for name, data := range map[string][]byte{
		"grain": grain, "black": make([]byte, step),
		"borders": bytes.Repeat(slices.Concat(make([]byte, 400), grain[:row-800], make([]byte, 400)), step/row),
		"specks":  bytes.Repeat(append(make([]byte, 127), 1), step/128),
	} {
		b.Run(name, func(b *testing.B) {
			const steps = 512
			b.SetBytes(steps * step)
			for b.Loop() {
				var scan Scan
				for range steps {
					_, _ = scan.Write(data)
				}
			}
		})
	}
}
