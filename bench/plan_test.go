package bench

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rollcall-archive/rollcall/internal/seeded"
)

func TestCostIsRecovered(t *testing.T) {
	m := imagined(200e6)
	if c := fitCost(&m); !near(c.Startup, 0.1) || !near(c.PerFile, 0.01) || !near(c.PerByte, 1/200e6) {
		t.Errorf("cost %+v", c)
	}
}

func TestCostExplainsItsOwnSampleHoweverNoisy(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		m := imagined(rapid.Float64Range(1e6, 1e10).Draw(t, "rate"))
		for _, job := range []*Job{&m.Sweep, &m.Heads, &m.Startup} {
			job.Seconds, job.Files = steady(rapid.Float64Range(1e-4, 100).Draw(t, "seconds")), rapid.Int64Range(1, 30_000).Draw(t, "files")
		}
		c := fitCost(&m)
		if got := c.seconds(float64(m.Sweep.Files), float64(m.Sweep.Bytes)); !near(got, m.Sweep.Seconds.Median) || c.PerByte <= 0 || c.PerFile < 0 {
			t.Fatalf("%+v gives %v for a sample that took %v", c, got, m.Sweep.Seconds.Median)
		}
	})
}

func TestPlan(t *testing.T) {
	m := imagined(200e6)
	plan := project(&m, Demand{Bytes: 100e12, Files: 4e6, Copies: 3, Growth: Growth{Bytes: 50e12}, Window: 10 * time.Hour, Interval: 73 * day, Years: 2, DriveSize: 16e12})
	// 12 million copies take 120,000 s, and 300 TB 1,500,000 s: a moment over 45 nights of
	// 36,000 s. The interval has 73 of those, and a year five intervals.
	for i, want := range []Year{
		{0, 100e12, 4e6, 300e12, 7 * 3, 1_620_000.1, 46, 300e12 / 2_628_000, 1, 4e6 * 10_000},
		{1, 150e12, 6e6, 450e12, 10 * 3, 2_430_000.1, 68, 450e12 / 2_628_000, 1, 6e6*10_000 + 15e6*5*25},
		{2, 200e12, 8e6, 600e12, 13 * 3, 3_240_000.1, 91, 600e12 / 2_628_000, 2, 8e6*10_000 + (15e6+21e6)*5*25},
	} {
		got := plan.Years[i]
		if near(got.SweepSeconds, want.SweepSeconds) && near(got.CatalogueBytes, want.CatalogueBytes) {
			got.SweepSeconds, got.CatalogueBytes = want.SweepSeconds, want.CatalogueBytes
		}
		if got != want {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	}
	if !near(plan.FolderSeconds, 0.1+100+1000) || !near(plan.FullDriveSeconds, 0.1+6400+80_000) || !strings.HasSuffix(plan.outlook(), "now, but not in 2 years.") {
		t.Errorf("folder %v s, full drive %v s: %s", plan.FolderSeconds, plan.FullDriveSeconds, plan.outlook())
	}
	if years := project(&m, Demand{Bytes: 1000, Growth: Growth{Share: 0.5}}).Years; len(years) != 6 || years[2].Bytes != 2250 {
		t.Errorf("compound growth: %+v", years)
	}
}

func TestBasis(t *testing.T) {
	folder := Files{Count: 10, Bytes: 1000, Complete: true}
	drives := []Holding{{"HD01", 4, 2000, false}, {"HD02", 4, 2000, false}, {"vault", 4, 2000, true}}
	for _, c := range []struct {
		demand               Demand
		source               string
		bytes, files, copies float64
	}{
		{Demand{}, fromFolder, 1000, 10, 1},
		{Demand{Bytes: 5000}, fromFlags, 5000, 50, 1},
		{Demand{Files: 7, Copies: 2}, fromFlags, 700, 7, 2},
		{Demand{Drives: drives}, fromCatalogue, 4000, 8, 1.5},
		{Demand{Drives: drives, Copies: 3}, fromCatalogue, 4000, 8, 3},
		{Demand{Drives: drives[2:]}, fromCatalogue, 2000, 4, 1},
		{Demand{Drives: drives, Bytes: 5000}, fromFlags, 5000, 10, 1},
	} {
		if b := c.demand.basis(folder); b.Source != c.source || b.Bytes != c.bytes || b.Files != c.files || b.Copies != c.copies {
			t.Errorf("%+v gives %#v", c.demand, b)
		}
	}
	if folder.Complete = false; !strings.Contains(Demand{}.basis(folder).String(), "only the part") {
		t.Error("a folder that was not all counted passes for the whole")
	}
}

func TestParseGrowth(t *testing.T) {
	for text, want := range map[string]Growth{"20TB": {Bytes: 20e12}, "1.5 TB/year": {Bytes: 1.5e12}, "15%": {Share: 0.15}, "50 %/y": {Share: 0.5}, "0": {}} {
		if got, err := ParseGrowth(text); got != want || err != nil {
			t.Errorf("%q is %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "15", "0.15", "-5%", "NaN%", "1,5%", "2TB/month", "much"} {
		if got, err := ParseGrowth(text); err == nil {
			t.Errorf("%q is taken for %+v", text, got)
		}
	}
}

func TestAdvice(t *testing.T) {
	smallFiles := func(m *Measured) { m.Sweep.Files, m.Sweep.Seconds = 100_000, steady(15) }
	sweepsAt := func(rate, busy float64) func(*Measured) {
		return func(m *Measured) { m.Sweep.Seconds, m.Sweep.Busy = steady(0.1+float64(m.Sweep.Bytes)/rate), busy }
	}
	for name, c := range map[string]struct {
		rate                          float64
		change                        func(*Measured)
		sweep, ingest, flags, caution string
	}{
		"disk":                 {200e6, func(*Measured) {}, byStorage, byStorage, "", ""},
		"fast":                 {5e9, func(m *Measured) { m.Storage.OpenSeconds, m.Sweep.Seconds = steady(1e-4), steady(0.5) }, byStorage, byHashing, "", ""},
		"faster":               {20e9, func(m *Measured) { m.Sweep.Seconds = steady(0.3) }, byHashing, byHashing, "", ""},
		"small files":          {200e6, smallFiles, byOpening, byStorage, "--readers 1", ""},
		"busy cores":           {849e6, sweepsAt(126e6, 0.95), byProcessor, byStorage, "", ""},
		"cores nearly keep up": {849e6, sweepsAt(600e6, 0.95), byProcessor, byStorage, "", ""},
		"cores keep up":        {849e6, sweepsAt(800e6, 0.95), byStorage, byStorage, "", ""},
		"idle cores":           {849e6, sweepsAt(126e6, 0.2), byUnknown, byStorage, "--readers 1", ""},
		"tiny sample":          {200e6, func(m *Measured) { m.Sweep = Job{"blake3", 1, 4e6, steady(0.12), 0.9} }, byStartup, byStorage, "", "read only 4.0 MB"},
		"noisy disk":           {200e6, func(m *Measured) { m.Storage.ByReaders[0].Rate.Min, m.Sweep.Seconds = 1, steady(15) }, byUnknown, byUnknown, "", ""},
		"slow analysis":        {200e6, func(m *Measured) { m.Ingest.Seconds = steady(8) }, byStorage, byProcessor, "", ""},
		"slow server":          {200e6, func(m *Measured) { m.Catalogue.CheckRate, m.Catalogue.FileRate = steady(9), steady(1) }, byCatalogue, byCatalogue, "", ""},
		"cached":               {200e6, func(m *Measured) { m.Storage.Bypass = "none" }, byStorage, byStorage, "", "may show memory"},
		"busy":                 {200e6, func(m *Measured) { m.Sweep.Seconds.Max *= 2 }, byStorage, byStorage, "", "something else may be using"},
		"vast":                 {200e6, func(m *Measured) { m.Files.Complete = false }, byStorage, byStorage, "", "Time ran out"},
	} {
		m := imagined(c.rate)
		c.change(&m)
		a := advise(&m, "avx2", 4, 0)
		if cautions := strings.Join(a.Cautions, " "); a.Sweep != c.sweep || a.Ingest != c.ingest || a.Settings != c.flags || a.Readers != 1 ||
			!strings.Contains(cautions, c.caution) || c.caution == "" && cautions != "" {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestNoisyFiguresStayOutOfThePage(t *testing.T) {
	r := imaginedResult("disk", 200e6, Demand{})
	m := &r.Measured
	m.Storage.ByBlockSize[0].Rate, m.Hashes[0].Rate = Spread{111e6, 20e6, 120e6, 5}, Spread{3.3e9, 3e9, 9e9, 5}
	m.Storage.ByBlockSize[1].Rate, m.Catalogue.CheckRate = Spread{112e6, 20e6, 120e6, 5}, Spread{44_444, 900, 45_000, 5}
	m.Sweep.Seconds = Spread{16, 5, 20, 5}
	m.Peers = []Race{{Ours: "verify", Theirs: "dd", OurSeconds: Spread{7.77, 7, 30, 5}, PeerSeconds: steady(9.25), Ratio: 1.19}}
	var out strings.Builder
	must(t, r.WriteText(&out))
	text := strings.Join(strings.Fields(out.String()), " ")
	for _, figure := range []string{"111.0 MB", "112.0 MB", "3.3 GB", "44,444", "7.77", "1.19", "125.0 MB"} {
		if strings.Contains(text, figure) {
			t.Errorf("%s is shown:\n%s", figure, &out)
		}
	}
	for _, phrase := range []string{"checks between 100.0 MB/s and 400.0 MB/s", "Left out as too noisy: 64 KiB; 256 KiB.", "9.25 s ±2%", "5,000/s ±2%"} {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not shown:\n%s", phrase, &out)
		}
	}
}

func TestSpread(t *testing.T) {
	if got := spreadOf([]float64{8, 1, 2, 4}); got != (Spread{3, 1, 8, 4}) {
		t.Errorf("of four: %+v", got)
	}
	if got := spreadOf([]float64{8, 1, 2}).rate(16); got != (Spread{8, 2, 16, 3}) {
		t.Errorf("as a rate: %+v", got)
	}
}
