// Package workbooktest builds small .xlsx files for tests.
package workbooktest

import (
	"archive/zip"
	"fmt"
	"html"
	"maps"
	"slices"
	"strings"
	"testing"
)

// Sheet is a worksheet. Its Rows are lines of cells parted by bars, or else its XML within
// the worksheet element.
type Sheet struct {
	Name, Rows string
	Hidden     bool
}

// New returns the bytes of a workbook.
func New(t testing.TB, sheets ...Sheet) string {
	t.Helper()
	return Zip(t, Parts(sheets...))
}

// Parts returns the files of a workbook, with empty shared strings and styles.
func Parts(sheets ...Sheet) map[string]string {
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/%s" Target="%s"/>`, id, kind, target)
	}
	parts := map[string]string{
		"_rels/.rels":          "<Relationships>" + link("main", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/sharedStrings.xml": "<sst/>", "xl/styles.xml": "<styleSheet/>",
	}
	tabs, links := "", link("strings", "sharedStrings", "sharedStrings.xml")+link("styles", "styles", "/xl/styles.xml")
	for i, sheet := range sheets {
		part, state := fmt.Sprintf("worksheets/sheet%d.xml", i+1), "visible"
		if sheet.Hidden {
			state = "hidden"
		}
		tabs += fmt.Sprintf(`<sheet name="%s" state="%s" r:id="%d"/>`, html.EscapeString(sheet.Name), state, i)
		links += link(fmt.Sprint(i), "worksheet", part)
		parts["xl/"+part] = "<worksheet>" + rowsXML(sheet.Rows) + "</worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="urn:r"><sheets>` + tabs + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	return parts
}

func rowsXML(rows string) string {
	if strings.HasPrefix(rows, "<") {
		return rows
	}
	const start, end = `<c t="inlineStr"><is><t>`, `</t></is></c>`
	cells := strings.NewReplacer("|", end+start, "\n", end+"</row><row>"+start).Replace(html.EscapeString(rows))
	return "<sheetData><row>" + start + cells + end + "</row></sheetData>"
}

// Zip returns the bytes of a ZIP file.
func Zip(t testing.TB, parts map[string]string) string {
	t.Helper()
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		header := &zip.FileHeader{Name: name}
		if len(parts[name]) > 1<<10 { // packing small parts would slow fuzzing down
			header.Method = zip.Deflate
		}
		w, err := archive.CreateHeader(header)
		if err == nil {
			_, err = w.Write([]byte(parts[name]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}
