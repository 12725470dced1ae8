package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/internal/page/pagetest"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// addSample makes up a small collection with a little of every trouble, and returns its
// latest delivery. The picture in the documentation is of this.
func addSample(a *archive) sink.Drive {
	vault := a.drive("vault", daysAgo(300))
	var d sink.Drive
	for n, age := range []int{420, 260, 130, 12} {
		d = a.drive(fmt.Sprintf("HD%02d", n+1), daysAgo(age))
		if n == 3 {
			ndnp, _ := policy.Text("ndnp")
			d.Settings.Standard = sink.Standard{PolicyName: "ndnp", PolicyText: ndnp, Examined: []string{"deep"}}
			a.set(d, d.Settings)
			a.roll(d, "roll_002", finding(premis.SeverityWarning, "roll-gap", `frame 401 is missing between "00400.tif" and "00402.tif"`)...)
			a.undelivered(d, "roll_002/00401.tif")
		}
		for roll := 1; roll <= 2+n%2; roll++ {
			for frame := 1; frame <= 410+37*roll; frame++ {
				if f := sampleFile(n, roll, frame, vault); f.path != "roll_002/00401.tif" || n != 3 {
					a.add(d, f)
				}
			}
		}
		a.swept(d, [][]int64{{182, 185, 179, 184, 181, 183, 180, 184}, {171, 174, 169, 172, 150, 118, 96, 81}, {205, 209, 203, 207, 210, 204, 208, 206}, {221, 224}}[n]...)
	}
	return d
}

func sampleFile(drive, roll, frame int, vault sink.Drive) file {
	f := file{path: fmt.Sprintf("roll_%03d/%05d.tif", roll, frame), size: 20_798_216, compared: true, policy: "ndnp", examined: []string{"deep"}, checked: new(daysAgo(1 + 11*(roll-1)*drive))}
	if drive < 3 {
		f.also = []sink.Drive{vault}
	}
	switch {
	case drive == 1 && frame == 77:
		f.state = sink.Changed
	case drive == 3 && frame == 200 && roll < 3:
		f.validity, f.findings = premis.Malformed, finding(premis.SeverityError, "tiff-data-outside-file", "the image data ends 4,096 bytes past the end of the file")
	case drive == 3 && frame > 516:
		f.findings = finding(premis.SeverityError, "policy-resolution", "the resolution is 200 ppi; the policy asks for 300 to 400")
	case drive == 3 && frame == 1:
		f.content, f.findings = "target", finding(premis.SeverityWarning, "image-blank", "every pixel is white")
	case drive == 0 && roll == 2 && frame > 300:
		f.format = &premis.PronomFormat{PUID: "x-fmt/392", Name: "JP2 (JPEG 2000 part 1)"}
	}
	return f
}

func TestPagesInBrowser(t *testing.T) {
	browser := pagetest.Start(t)
	shows := func(got written, phrases ...string) {
		t.Helper()
		text := browser.Inspect(got.Written[0])
		for _, phrase := range phrases {
			if !strings.Contains(text, phrase) {
				t.Errorf("%s does not show %q:\n%s", got.Written[0], phrase, text)
			}
		}
	}
	a := openArchive(t, backEnds["sqlite"](t))
	d := addHostile(a)
	for _, got := range []written{a.acceptance(t, d), a.collection(t)} {
		shows(got, d.Name, `caf\xe9.tif`, `a\u202efit.exe`, "<img src=x onerror=alert(1)>.tif", "Žďár 01.tif")
	}
	a = openArchive(t, backEnds["sqlite"](t))
	d = a.drive("batch_0123456789", daysAgo(3))
	for n := range 4 {
		name := fmt.Sprintf("data/sn84038814/00279557177/1858081301/the_daily_chronicle_and_advertiser_18580813_%08d.tif", n)
		a.add(d, file{path: name, content: "twin", findings: finding(premis.SeverityError, "tiff-data-outside-file", "it is shorter than "+name)})
	}
	shows(a.acceptance(t, d), "advertiser_18580813_00000003.tif")
	a = openArchive(t, backEnds["sqlite"](t))
	shows(a.acceptance(t, addSample(a)), "FAILED. The drive does not pass.", "roll_002/00401.tif", "acceptance-files.csv")
	shows(a.collection(t), "What needs action", "rollcall repair --drive HD02", "Drive HD02 has slowed from 171.0 MB/s to 96.0 MB/s.")
}
