package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func equal(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// addRolls records three rolls of three frames, with no finding on any folder, as an earlier release would.
func addRolls(a *archive, d sink.Drive, layout string, change func(*file) (keep bool)) {
	for pattern := range strings.FieldsSeq(layout) {
		for n := range 9 {
			f := file{path: fmt.Sprintf(pattern, 1+n/3, 1+n%3), compared: true, policy: "ndnp"}
			if change(&f) {
				a.add(d, f)
			}
		}
	}
	a.add(d, file{path: "checksums.md5", validity: premis.Unchecked, format: &plainText})
}

func TestFoldersOfOneRollCountOnce(t *testing.T) {
	for _, layout := range []string{"r%d/master/%d.tif r%d/access/%d.jpg r%d/alto/%d.xml", "master/r%d/%d.tif access/r%d/%d.jpg alto/r%d/%d.xml"} {
		onBoth(t, func(t *testing.T, a *archive) {
			d, vault := a.drive("HD01", daysAgo(3)), a.drive("vault", daysAgo(2))
			patterns := strings.Fields(layout)
			cut, absent := fmt.Sprintf(patterns[0], 3, 1), fmt.Sprintf(patterns[2], 2, 3)
			addRolls(a, d, layout, func(f *file) bool {
				if f.also = []sink.Drive{vault}; f.path == cut {
					f.validity, f.findings = premis.Malformed, finding(premis.SeverityError, "tiff-data-outside-file", "it is cut short")
				}
				return f.path != absent
			})
			for _, on := range []sink.Drive{d, vault} {
				got := a.acceptance(t, on)
				equal(t, column(got.list("rolls"), "path", "files", "result", "files_missing"), "r1 9 passed 0", "r2 8 query 1", "r3 9 failed 0")
				equal(t, got.lines("resend"), absent)
				got.says("|Vendor|Scan Co|", "|rolls|3|rolls that fail|1|", "The resolution must be 300 to 400 ppi, measured on the page.", "Blank frames were not looked for.")
			}
			equal(t, a.acceptance(t, d).lines("rescan"), cut)
			a.collection(t).says("|rolls|3|", "|HD01|3|27|", "|vault|3|26|")
		})
	}
}

func TestTheVendorKeepsItsNameAndABagFailsItsRoll(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		d := a.drive("HD01", daysAgo(3))
		for _, path := range []string{"r1/data/1.tif", "r2/data/1.tif"} {
			again := premis.Event{Type: premis.FixityCheck, Details: []premis.EventDetail{{Extension: premis.Detail{Originator: sink.UnnamedVendor}}}}
			a.event(a.add(d, file{path: path, compared: true}), again)
		}
		a.batch.Problems = []sink.Problem{{Drive: d.ID, Code: query.BagInvalid, Source: "r2", Message: "it has no manifest", Seen: today}}
		got := a.acceptance(t, d)
		equal(t, got.Vendors, "Scan Co")
		equal(t, column(got.list("rolls"), "path", "result"), "r1 passed", "r2 failed")
	})
}

func TestARollWithoutAnyALTO(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", daysAgo(3))
	addRolls(a, d, "r%d/master/%d.tif r%d/alto/%d.xml", func(f *file) bool { return !strings.HasPrefix(f.path, "r2/alto") })
	got := a.acceptance(t, d)
	got.says("|IN QUESTION.", "|r2|roll-kind-absent|its frames do not have the .xml files (alto) that those of 2 of 3 rolls have|")
}

func TestAccessCopiesForOneRollOfThree(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", daysAgo(3))
	addRolls(a, d, "r%d/master/%d.tif r%d/access/%d.jpg", func(f *file) bool { return f.path < "r2" || strings.Contains(f.path, "master") })
	a.acceptance(t, d).says("|IN QUESTION.", "|2 kinds of file are missing from whole rolls.|")
}

func TestWhatIsAskedOfTheVendor(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d, torn := a.drive("HD01", daysAgo(3)), finding(premis.SeverityError, "torn", "")
	addRolls(a, d, "r%d/master/%d.tif r%d/access/%d.jpg", func(f *file) bool {
		switch f.path {
		case "r1/master/1.tif", "r1/access/2.jpg":
			f.findings = torn
		case "r1/master/3.tif":
			f.findings, f.dispute = torn, "it differs"
		}
		return f.path != "r2/access/3.jpg"
	})
	a.undelivered(d, "r2/access/3.jpg")
	a.undelivered(d, "r4/master/1.tif")
	var blank []string
	for n := range 3 * listed {
		blank = append(blank, fmt.Sprintf("r5/%d.tif", n))
		a.add(d, file{path: blank[n], findings: finding(premis.SeverityWarning, "image-blank", "")})
	}
	got := a.acceptance(t, d)
	equal(t, got.lines("rescan"), "r1/master/1.tif")
	equal(t, got.lines("resend"), "r1/access/2.jpg", "r1/master/3.tif", "r2/access/3.jpg", "r4/master/1.tif")
	equal(t, got.lines("blank"), blank...)
	equal(t, column(got.list("rolls"), "path", "result"), "r1 failed", "r2 failed", "r3 passed", "r4 failed", "r5 query")
	equal(t, got.Reasons, "1 file differs from the vendor's list.", "2 listed files were not delivered.", "3 files are damaged or invalid.")
	if got.says("|" + strings.Join(blank, "|") + "|"); strings.Contains(got.text(), "Files match") {
		t.Error("the page has the claim of a test that failed")
	}
}

func TestVirusesAndPDFAAreClaimedOnlyIfTested(t *testing.T) {
	pdfa := premis.PronomFormat{PUID: "fmt/354", Name: "Acrobat PDF/A - Portable Document Format", Version: "1b"}
	for _, examined := range [][]string{nil, {"verapdf", "virus"}} {
		onBoth(t, func(t *testing.T, a *archive) {
			d := a.drive("HD01", daysAgo(3))
			d.Settings.Standard.Examined = examined
			a.set(d, d.Settings)
			a.add(d, file{path: "r1/1.pdf", format: &pdfa, examined: examined})
			text := a.acceptance(t, d).text()
			if tested := examined != nil; strings.Contains(text, "|Passed|No virus was found|Scanned: 1 of 1.") != tested || strings.Contains(text, "virus") != tested ||
				strings.Contains(text, "Conformance to PDF/A was not validated") == tested || strings.Contains(text, "Acrobat PDF/A") != tested {
				t.Errorf("examined by %q: %s", examined, text)
			}
		})
	}
}

func TestARetiredDriveIsJudgedByItsCopies(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		d, vault := a.drive("HD01", daysAgo(9)), a.drive("vault", daysAgo(8))
		d.Settings.Ended = sink.DriveRetired
		a.set(d, d.Settings)
		for n := range 1200 {
			a.add(d, file{path: fmt.Sprintf("r1/%04d.tif", n), state: sink.Retired, also: []sink.Drive{vault}, compared: true, policy: "ndnp"})
		}
		a.acceptance(t, d).says("|PASSED.", "Compared: 1,200 of 1,200.", "|Passed|r1|1,200|")
		a.add(d, file{path: "r2/1.tif", state: sink.Retired})
		a.acceptance(t, d).says("|IN QUESTION.", "|1 file is no longer kept.|")
		a.add(d, file{path: "r2/2.tif", state: sink.Retired, also: []sink.Drive{vault}, findings: finding(premis.SeverityError, "torn", "")})
		got := a.acceptance(t, d)
		if equal(t, got.lines("rescan"), "r2/2.tif"); !got.Damaged {
			t.Error("no damage is told")
		}
	})
}

func TestGlobsAreNamedAndAPartDoesNotPassForTheDrive(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", daysAgo(3))
	addRolls(a, d, "r%d/%d.tif", func(*file) bool { return true })
	d.Settings.Exclude = []string{"tmp/**"}
	a.set(d, d.Settings)
	a.acceptance(t, d).says("|PASSED.", "Left out on drive HD01: files that match “tmp/**”.")
	d.Settings.Include = []string{"r1/**", "r[23]/**"}
	a.set(d, d.Settings)
	a.acceptance(t, d).says("|NOT FULLY TESTED.", "|Of drive HD01, only files that match “r1/**” or “r[23]/**” were taken in.|")
}

func TestListsAreInOrderAndAFrameIsBlankOnce(t *testing.T) {
	a := openArchive(t, backEnds["sqlite"](t))
	d := a.drive("HD01", daysAgo(3))
	addRolls(a, d, "r%d/master/%d.tif r%d/access/%d.jpg", func(f *file) bool {
		if f.path == "r1/master/2.tif" || f.path == "r1/access/2.jpg" {
			f.findings = finding(premis.SeverityWarning, "image-blank", "")
		}
		return f.path != "r2/access/3.jpg"
	})
	a.acceptance(t, d).says("|1 frame is blank.|", "|1 blank frame|")
	for _, path := range []string{"r10/1.tif", "r4/10.tif", "r4/9.tif"} {
		a.undelivered(d, path)
	}
	got := a.acceptance(t, d)
	equal(t, got.lines("resend"), "r2/access/3.jpg", "r4/9.tif", "r4/10.tif", "r10/1.tif")
	if text := got.text(); strings.LastIndex(text, "r4/10.tif") > strings.LastIndex(text, "r10/1.tif") {
		t.Error("the page's problems are not in order")
	}
}
