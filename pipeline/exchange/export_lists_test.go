package exchange_test

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
)

func TestOtherToolsAcceptTheListsUntilAFileRots(t *testing.T) {
	for format, arguments := range map[string]string{"md5sum": "--strict -c ../list", "sha256sum": "--strict -c ../list", "hashdeep": "-a -k ../list -l -r ."} {
		t.Run(format, func(t *testing.T) {
			tool, a := corpus.Tool(t, format), newArchive(t, "sqlite")
			for _, name := range awkwardNames() {
				if format != exchange.Hashdeep || !strings.Contains(name, "\n") {
					a.write("HD01/"+name, []byte(name))
				}
			}
			a.run(pipeline.Ingest(t.Context(), a.Catalogue, a.path("HD01"), pipeline.IngestOptions{}))
			for _, rotten := range []bool{false, true} {
				if rotten {
					check(t, sampledrive.Rot(a.path("HD01/=1+1")))
					a.verify()
				}
				a.write("list", a.export(format, "HD01"))
				command := exec.Command(tool, strings.Fields(arguments)...)
				command.Dir = a.path("HD01")
				if output, err := command.CombinedOutput(); (err != nil) != rotten {
					t.Errorf("rotten: %t; %v: %s", rotten, err, output)
				}
			}
		})
	}
}

func (a *archive) rows(format string) [][]string {
	rows, err := csv.NewReader(bytes.NewReader(a.export(format, "HD01"))).ReadAll()
	check(a.t, err)
	for _, cell := range slices.Concat(rows...) {
		if strings.IndexAny(cell, "=+-@") == 0 {
			a.t.Errorf("a spreadsheet would run %q", cell)
		}
	}
	return rows
}

func TestSheetsHoldEveryNameAndNoFormula(t *testing.T) {
	a := newArchive(t, "sqlite")
	for _, name := range awkwardNames() {
		a.write("HD01/"+name, []byte(name))
	}
	a.write("HD01/roll/sub/1.tif", sampledrive.TIFF(4, 3, ""))
	a.run(pipeline.Ingest(t.Context(), a.Catalogue, a.path("HD01"), pipeline.IngestOptions{}))
	var inCSV, inDROID []string
	for _, row := range a.rows(exchange.CSV)[1:] {
		exact, err := base64.StdEncoding.DecodeString(row[len(row)-2])
		check(t, err)
		inCSV = append(inCSV, row[2], string(exact))
	}
	droid := a.rows(exchange.DROID)
	paths := map[string]string{"0": filepath.Dir(droid[1][3])}
	for _, row := range droid[1:] {
		uri, err := url.Parse(row[2])
		check(t, err)
		if paths[row[0]], inDROID = row[3], append(inDROID, filepath.Base(uri.Path)); paths[row[1]] != filepath.Dir(row[3]) {
			t.Errorf("the parent of %q is %q", row[3], paths[row[1]])
		}
	}
	for _, name := range awkwardNames() {
		if !slices.Contains(inCSV, name) || !slices.Contains(inDROID, name) {
			t.Errorf("%q is lost", name)
		}
	}
	if last := droid[len(droid)-1]; last[5] != "Signature" || last[9] != "tif" || last[14] != "fmt/353" {
		t.Errorf("%q", last)
	}
	t.Run("header", func(t *testing.T) {
		sample, err := os.ReadFile(corpus.Path(t, "tool-output", "droid", "one-row-per-format.csv"))
		check(t, err)
		if !bytes.HasPrefix(sample, []byte(`"`+strings.Join(droid[0], `","`)+`"`)) {
			t.Errorf("%q", droid[0])
		}
	})
}

func TestABagIsMadeOnlyOfBytesThatMatch(t *testing.T) {
	a := newArchive(t, "sqlite").live()
	bag := func(subject, folder string) (exchange.Exported, error) {
		return exchange.ExportTo(t.Context(), a.Catalogue, a.path(folder), exchange.ExportOptions{Format: exchange.BagIt, Subject: a.subject(subject), Tell: a.tell})
	}
	totals, err := bag("HD01/roll_001", "good")
	if check(t, err); totals.Files != 11 || totals.Verdict != (exchange.Verdict{}) {
		t.Errorf("%+v", totals)
	}
	t.Run("checked", func(t *testing.T) {
		command := exec.Command(corpus.Tool(t, "sha256sum"), "--strict", "-c", "manifest-sha256.txt", "tagmanifest-sha256.txt")
		command.Dir = a.path("good")
		if output, err := command.CombinedOutput(); err != nil || !bytes.Contains(output, []byte("metadata/premis.xml: OK")) {
			t.Errorf("%v: %s", err, output)
		}
	})

	check(t, sampledrive.Rot(a.path(frame))) // no sweep has seen this
	check(t, os.Remove(a.path("HD01/roll_001/00002.tif")))
	if totals, err = bag("HD01/roll_001", "bad"); err != nil || totals.Damaged != 2 {
		t.Errorf("%+v, %v", totals, err)
	}
	a.wantTold(pipeline.Changed, "00001.tif")
	a.wantTold(pipeline.Missing, "00002.tif")
	for folder, want := range map[string]string{"good": "exists", "HD01/bag": "on drive HD01"} {
		if _, err := bag("HD01/roll_001", folder); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("into %s: %v", folder, err)
		}
	}
	if left, err := os.ReadDir(a.folder); err != nil || len(left) != len([]string{"HD01", "access", "good", "vault"}) {
		t.Errorf("left behind: %v, %v", left, err)
	}
}
