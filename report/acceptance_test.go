package report

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func TestOnlyAFullyTestedDrivePasses(t *testing.T) {
	const passes, fails, open, questions, untested = "PASSED.", "FAILED.", "UNFINISHED.", "IN QUESTION.", "NOT FULLY TESTED."
	note := func(path string) func(*file) {
		return func(f *file) { *f = file{path: path, validity: premis.Unchecked, format: &plainText} }
	}
	for name, c := range map[string]struct {
		change       func(*file)
		verdict, row string
	}{
		"nothing":          {func(*file) {}, passes, "Passed|Files match"},
		"unlisted":         {func(f *file) { f.compared = false }, untested, "Partly checked|1 file was not compared with a checksum list|"},
		"no policy":        {func(f *file) { f.policy = "" }, untested, "Partly checked|1 file was not held to"},
		"unvalidated":      {func(f *file) { f.validity = premis.Unchecked }, untested, "Partly checked|1 file was not validated|"},
		"read once":        {func(f *file) { f.checked = &time.Time{} }, untested, "Partly checked|1 file was not read a second"},
		"warning":          {func(f *file) { f.findings = finding(premis.SeverityWarning, "image-blank", "") }, questions, "Query|1 frame is blank|"},
		"odd":              {func(f *file) { f.findings = finding(premis.SeverityWarning, "odd", "") }, questions, "Query|1 file has a warning|"},
		"list":             {note("checksums.md5"), passes, "Passed|Files match the vendor's checksum list|Compared: 1 of 1. Different: 0. Listed but not delivered: 0. Lists, notes and metadata that are in no list: 1.|"},
		"note":             {note("r/readme.txt"), passes, "Validated: 1 of 1. Invalid: 0. Malformed: 0. Lists, notes and metadata that were not validated: 1.|"},
		"text as a master": {note("r/2.tif"), untested, "Partly checked|1 file was not validated|"},
		"master as a note": {func(f *file) { f.path, f.compared = "r/2.txt", false }, untested, "Partly checked|1 file was not compared"},
		"advice":           {func(f *file) { f.findings = finding(premis.SeverityWarning, "policy-tag-recommended", "") }, questions, "Query|1 file lacks something"},
		"virus":            {func(f *file) { f.findings = finding(premis.SeverityError, "virus-found", "") }, fails, "Failed|1 file has a virus|"},
		"twin":             {func(f *file) { f.content = "first" }, questions, "Query|1 file repeats another|"},
		"unreadable":       {func(f *file) { f.state = sink.Unreadable }, open, "Unfinished|1 file could not be read again|"},
		"disputed":         {func(f *file) { f.dispute = "it differs" }, fails, "Failed|1 file differs from the vendor's list|"},
		"waived":           {func(f *file) { f.waived = "it differs" }, questions, "Query|1 file differs"},
		"invalid":          {func(f *file) { f.validity = premis.Invalid }, fails, "Failed|1 file is damaged or invalid|"},
		"error":            {func(f *file) { f.findings = finding(premis.SeverityError, "jhove-failed", "") }, fails, "Failed|1 file is damaged or invalid|"},
		"rejected":         {func(f *file) { f.findings = finding(premis.SeverityError, "policy-depth", "") }, fails, "Failed|1 file breaks the acceptance policy|"},
		"changed":          {func(f *file) { f.state = sink.Changed }, fails, "Failed|1 file has changed"},
		"moved":            {func(f *file) { f.state = sink.Moved }, fails, "Failed|1 file has changed"},
	} {
		t.Run(name, func(t *testing.T) {
			a := openArchive(t, backEnds["sqlite"](t))
			d := a.drive("HD01", daysAgo(3))
			a.add(d, file{path: "r/1.tif", content: "first", compared: true, policy: "ndnp"})
			second := file{path: "r/2.tif", compared: true, policy: "ndnp"}
			c.change(&second)
			a.add(d, second)
			a.acceptance(t, d).says("|"+c.verdict, "|"+c.row)
		})
	}
}

func column(rows []map[string]string, names ...string) (cells []string) {
	for _, row := range rows {
		var some []string
		for _, name := range names {
			some = append(some, row[name])
		}
		cells = append(cells, strings.Join(some, " "))
	}
	return cells
}

func TestListsAreCompleteAndOfOneDrive(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		other, d := a.drive("other", daysAgo(9)), a.drive("HD01", daysAgo(3))
		a.add(other, file{path: "r1/secret.tif", content: "twin", state: sink.Changed})
		a.roll(d, "r2", finding(premis.SeverityWarning, "roll-gap", "frame 2 is missing")...)
		a.add(d, file{path: "r10/1.tif", content: "twin", also: []sink.Drive{other}})
		a.add(d, file{path: "r2/3.tif", content: "twin", dispute: "it differs"})
		a.add(d, file{path: "r2/1.tif", content: "own", size: 7, findings: finding(premis.SeverityWarning, "image-blank", "all white")})
		a.undelivered(d, "r2/2.tif")
		a.undelivered(d, "r2/2.tif") // by a second list

		got := a.acceptance(t, d)
		for _, c := range []struct{ got, want []string }{
			{column(got.list("files"), "path", "result", "size"), []string{"r2/1.tif warning 7", "r2/3.tif failed 1000", "r10/1.tif ok 1000"}},
			{column(got.list("files")[:1], "sha256"), []string{fmt.Sprintf("%x", sha256.Sum256([]byte("own")))}},
			{column(got.list("problems"), "path", "severity", "kind"),
				[]string{"r2/1.tif warning image-blank", "r2/3.tif error differs-from-list", "r2/2.tif error not-delivered", "r2 warning roll-gap"}},
			{column(got.list("rolls"), "path", "files", "size", "files_with_problems", "gaps_and_repeats"), []string{"r2 2 1007 1 1", "r10 1 1000 0 0"}},
			{column(got.list("duplicates"), "path", "group"), []string{"r10/1.tif 1", "r2/3.tif 1"}},
		} {
			if !slices.Equal(c.got, c.want) {
				t.Errorf("listed %q, want %q", c.got, c.want)
			}
		}
		if text := got.text(); strings.Contains(text, "secret") || strings.Contains(text, "/media") || !got.Damaged {
			t.Errorf("the vendor would read of other drives or of this machine, or not of damage: %s", text)
		}
	})
}

var hostileNames = []string{
	`=HYPERLINK("x")`, "+1.tif", "-1.tif", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1", "＝1", "a,\"b\"\n=c", "caf\xe9.tif", "a\u202efit.exe",
	"<img src=x onerror=alert(1)>.tif", "<script>alert(1)<script>", strings.Repeat("long", 60), "Žďár 01.tif",
}

func addHostile(a *archive) sink.Drive {
	d := a.drive(`<b>"HD" & 'co'`, daysAgo(3))
	for _, name := range hostileNames {
		a.add(d, file{path: name, content: "twin", state: sink.Changed, findings: finding(premis.SeverityWarning, "odd", premis.NameText(name))})
	}
	return d
}

func TestListsAreInertAndKeepEveryByte(t *testing.T) {
	onBoth(t, func(t *testing.T, a *archive) {
		got := a.acceptance(t, addHostile(a))
		for _, list := range []string{"files", "problems", "duplicates"} {
			var names []string
			for _, row := range got.list(list) {
				for _, cell := range row {
					// The characters are those that OWASP lists under CSV injection.
					if cell != "" && strings.ContainsAny(strings.TrimLeft(cell, " ")[:1], "=+-@\t\r") || strings.ContainsAny(cell, "\r\n") {
						t.Errorf("%s has the cell %q", list, cell)
					}
				}
				exact, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(row["path_base64"], "'"))
				must(t, err)
				if names = append(names, string(exact)); len(exact) == 0 {
					names[len(names)-1] = row["path"]
				}
			}
			if slices.Sort(names); !slices.Equal(slices.Compact(names), slices.Sorted(slices.Values(hostileNames))) {
				t.Errorf("%s names %q", list, names)
			}
		}
	})
}
