package workbook

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/internal/workbook/workbooktest"
)

// readAll returns each worksheet's name and lines, with bars for tabs.
func readAll(file string) (string, error) {
	sheets, err := open(strings.NewReader(file), int64(len(file)))
	if err != nil {
		return "", err
	}
	var out strings.Builder
	for _, sheet := range sheets {
		lines, err := sheet.FilledLines()
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&out, "[%s]\n", sheet.Name)
		for lines.Scan() {
			fmt.Fprintln(&out, strings.ReplaceAll(lines.Text(), "\t", "|"))
		}
		if lines.Err() != nil {
			return "", lines.Err()
		}
	}
	return out.String(), nil
}

const (
	sheetPart = "xl/worksheets/sheet1.xml"
	someText  = `<sst><si><t>a.tif</t></si><si><r><t xml:space="preserve">b </t></r><r><rPr><b/></rPr><t>c</t></r><rPh><t>x</t></rPh></si><si/></sst>`
	someStyle = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="0 &quot;days&quot;;[Red]0"/></numFmts>` +
		`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`
)

func withRows(rows string) map[string]string {
	parts := workbooktest.Parts(workbooktest.Sheet{Name: "A", Rows: rows})
	parts["xl/sharedStrings.xml"], parts["xl/styles.xml"] = someText, someStyle
	return parts
}

// The serial numbers of the dates are the examples of ECMA-376 part 1, 18.17.4.1.
var cells = map[string]string{
	`<row><c t="s"><v>0</v></c><c t="s"><v>2</v></c><c t="s"><v>1</v></c></row>`:                              "a.tif||b c\n",
	`<row r="2"><c r="C2"><v>1</v></c><c r="E2" s="1"/></row><row r="4"><c><v>2</v></c></row>`:                "\n||1\n\n2||\n",
	`<row><c><v>1.1000000000000001</v></c><c><v>6.571E4</v></c><c><v>1.2345678901234501E+031</v></c></row>`:   "1.1|65710|1.23456789012345E+31\n",
	`<row><c s="1"><v>3687</v></c><c s="1"><v>1</v></c><c s="1"><v>38749.5</v></c></row>`:                     "1910-02-03|1900-01-01|2006-02-01 12:00:00\n",
	`<row><c s="2"><v>7</v></c><c s="3"><v>7</v></c><c t="b"><v>1</v></c><c t="e"><v>#REF!</v></c></row>`:     "007|7|TRUE|#REF!\n",
	`<row><c t="str"><f>A</f><v>x</v></c><c t="str"><f>B</f><v/></c><c><f>C</f><v/></c></row>`:                "x||#N/A\n",
	`<row><c t="str"><v>"a"_x000D_&#10;b</v></c><c t="str"><v>_x005F_x000D_ s_x0100_y</v></c></row>`:          "\"\"\"a\"\"  b\"|_x000D_ s_x0100_y\n",
	`<row><c><v>1</v></c></row><row><c r="B2"><v>2</v></c></row><row><c r="B3"><v>3</v></c></row>` + mergedA1: "1\n1|2\n|3\n",
}

const mergedA1 = `<mergeCells><mergeCell ref="A1:A2"/></mergeCells>`

func TestCells(t *testing.T) {
	for rows, want := range cells {
		if got, err := readAll(workbooktest.Zip(t, withRows(rows))); got != "[A]\n"+want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", rows, got, err, want)
		}
	}
}

func TestWhatGnumericWrites(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in.csv"), []byte("File,Bytes,Day\né.tif,65710,2024-02-29\né.tif,,\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for exporter, want := range map[string]string{
		"Gnumeric_Excel:xlsx2": "[in.csv]\nFile|Bytes|Day\né.tif|65710|2024-02-29\né.tif||\n", "Gnumeric_OpenCalc:odf": "OpenDocument",
	} {
		cmd := exec.Command(corpus.Tool(t, "ssconvert"), "--import-encoding=UTF-8", "-T", exporter, "in.csv", "out")
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		file, err := os.ReadFile(filepath.Join(dir, "out"))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(string(file)); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %q, %v", exporter, got, err)
		}
	}
}

func TestBadWorkbooksNameTheCause(t *testing.T) {
	with := func(name, content string) string {
		parts := withRows("a")
		if parts[name] = content; content == "absent" {
			delete(parts, name)
		}
		return workbooktest.Zip(t, parts)
	}
	for want, file := range map[string]string{
		"cut short":              with(sheetPart, "<a/>")[:300],
		"not text or a workbook": with("_rels/.rels", "absent"),
		".xlsb":                  with("_rels/.rels", `<Relationship Type="a/officeDocument" Target="xl/workbook.bin"/>`),
		"lacks its part":         with(sheetPart, "absent"),
		"has no part":            with("xl/_rels/workbook.xml.rels", "<a/>"),
		"it is empty":            with(sheetPart, ""),
		"unexpected EOF":         with(sheetPart, "<a><row><c><v>1</v></c></row>"),
		"shared string":          with(sheetPart, `<row><c t="s"><v>3</v></c></row>`),
		"after row 2":            with(sheetPart, `<a><row r="2"/><row r="2"/></a>`),
		"cells of row 1":         with(sheetPart, `<row><c r="ZZZZZZZZZZZZZZZZZ1"/></row>`),
		"nest":                   with(sheetPart, strings.Repeat("<a>", 100)),
		"longer than 1 MiB":      with(sheetPart, "<a>"+strings.Repeat("a", 3<<20)),
		"200 times":              with(sheetPart, strings.Repeat("<a/>", 5<<20)),
	} {
		if _, err := readAll(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNoChangedByteChangesTheTextUnnoticed(t *testing.T) {
	file := workbooktest.Zip(t, withRows(`<row><c t="s"><v>0</v></c><c s="2"><v>7</v></c></row>`))
	for i := range len(file) {
		damaged := []byte(file)
		damaged[i] ^= 4
		if got, err := readAll(string(damaged)); err == nil && got != "[A]\na.tif|007\n" {
			t.Errorf("byte %d: got %q", i, got)
		}
	}
}

// FuzzParts holds that any XML in any part gives text or an error.
func FuzzParts(f *testing.F) {
	names := []string{sheetPart, "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "_rels/.rels"}
	const rows = `<row><c t="s"><v>1</v></c><c s="1"><v>7</v></c><c s="2"><v>7</v></c></row>`
	for i, name := range names {
		f.Add(uint8(i), withRows(rows)[name])
	}
	for rows := range cells {
		f.Add(uint8(0), rows)
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		parts := withRows(rows)
		parts[names[int(which)%len(names)]] = content
		if text, err := readAll(workbooktest.Zip(t, parts)); err == nil && !strings.HasPrefix(text, "[") {
			t.Errorf("no worksheet and no error: %q", text)
		}
	})
}
