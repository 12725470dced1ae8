package bench

import (
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/trial"
)

func TestSampleIsBoundedAndEven(t *testing.T) {
	const most = runLength * mostRuns
	for _, count := range []int{1, runLength + 1, most, most + 1, 5*most + 3} {
		var s sample
		for i := range count {
			s.offer(trial.File{Size: int64(i)})
		}
		var places []int64
		for _, f := range s.files() {
			places = append(places, f.Size)
		}
		if distinct := len(slices.Compact(slices.Sorted(slices.Values(places)))); distinct != len(places) || distinct > most || distinct < min(count, most/2) || count <= most && distinct != count {
			t.Errorf("of %d files it has %d, %d of them distinct", count, len(places), distinct)
		}
		if count < most {
			continue
		}
		var quarters [4]int
		for _, place := range places[:32*runLength] {
			quarters[4*place/int64(count)]++
		}
		if slices.Min(quarters[:]) < 6*runLength {
			t.Errorf("of %d files, the first that are read fall into the quarters as %v", count, quarters)
		}
	}
}

func TestChooseKeepsToItsTime(t *testing.T) {
	cost := Cost{PerFile: 1.0 / 64, PerByte: 1.0 / (64 << 20)}
	for _, c := range []struct {
		size, wantSize int64
		seconds        float64
		wantFiles      int
	}{
		{1 << 20, 1 << 20, 1, 32},   // each takes 2/64 s
		{1 << 40, 4 << 20, 1, 12},   // cut to a sixteenth of the time, each takes 5/64 s
		{1 << 40, 1 << 20, 1e-9, 1}, // never none
	} {
		chosen := choose(slices.Repeat([]trial.File{{Size: c.size}}, 100), c.seconds, cost)
		if len(chosen) != c.wantFiles || chosen[0].Size != c.wantSize {
			t.Errorf("%+v: %d files of %d bytes", c, len(chosen), chosen[0].Size)
		}
	}
}
