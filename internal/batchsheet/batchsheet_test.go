package batchsheet

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/rollcall-archive/rollcall/internal/workbook/workbooktest"
)

const clean = "source,destination,arrange:series,arrange:sub-series\n/in/1,/out/a,Décès,Book 1\n/in/2,/out/b,Minutes,\n"

func readText(t *testing.T, text, encoding string) ([]Row, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "batch.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, encoding)
}

func TestSavedFormsGiveTheSameRows(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		text, encoding string
		above          int
	}{
		"clean":            {text: clean},
		"BOM and CRLF":     {text: "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n")},
		"semicolons":       {text: "sep=;\n" + strings.ReplaceAll(clean, ",", ";"), above: 1},
		"Unicode text":     {text: wide},
		"code page":        {text: strings.NewReplacer("é", "\xe9", "è", "\xe8").Replace(clean), encoding: "windows-1252"},
		"titles":           {text: "Batch 7,,,\n,,,\n" + clean + ",,,\n\n", above: 2},
		"typed headings":   {text: strings.NewReplacer("source", " Source", "arrange:sub-series", "Arrange: Sub Series").Replace(clean)},
		"look-alike label": {text: strings.NewReplacer("é", "e\u0301", "Book 1", "Book\u00a0 1 ").Replace(clean)},
		"header repeated":  {text: clean + "source,destination,arrange:series,arrange:sub-series\n"},
		"other columns":    {text: "notes,arrange:series,destination,source,arrange:sub-series\n\"a, b\",Décès,/out/a,/in/1,Book 1\n,Minutes,/out/b,/in/2,\n"},
	} {
		want := []Row{
			{c.above + 2, "/in/1", "/out/a", []Label{{"series", "Décès"}, {"sub-series", "Book 1"}}},
			{c.above + 3, "/in/2", "/out/b", []Label{{"series", "Minutes"}}},
		}
		if got, err := readText(t, c.text, c.encoding); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestCamelCaseNamesAreKept(t *testing.T) {
	rows, err := readText(t, "source,destination,arrange:itemGroup\na,b,c\n", "")
	if err != nil || rows[0].Arrangement[0].Name != "itemGroup" {
		t.Errorf("got %v, %v", rows, err)
	}
}

func TestBadSheetsNameTheLineAndCause(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"", "no header row"},
		{"/in/1,/out/a\n", "no header row"},
		{"source,destination\n", "no rows"},
		{"source,destination,source\n", `line 1: there are two columns "source"`},
		{"source,destination,arange:series\n", "line 1: column \"arange:series\""},
		{"/in/0,/out/z,A,B\n" + clean, "line 1: this looks like a transfer"},
		{clean + "/in/3,,A,B\n", "line 4: the destination is empty"},
		{clean + "/in/3,/out/c\n", "line 4: the row has 2 cells"},
		{clean + "/in/3,/out/c,Smith, J.,B\n", "line 4: \"B\" is in column 5"},
		{clean + "/in/3,/out/c,\"A,B\n/in/4,/out/d,A,B\n", "line 4: a quotation mark is never closed"},
		{clean + "/in/3,/out/c,\"A,B\n/in/4,/out/d,A\",B\n", "stray quotation mark"},
		{clean + "/in/3,/out/c,D\xe9c\xe8s,B\n", "--encoding"},
		{clean + "/in/3,/out/c,#REF!,B\n", "line 4: #REF!"},
		{clean + "/in/1,/out/a,A,B\n", "line 4: the source and destination repeat line 2"},
		{clean + ",a,,\n,b,,\n", "line 5: the source is empty"},
	} {
		rows, err := readText(t, c.text, "")
		if rows != nil || err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "batch.csv") {
			t.Errorf("%q: got %v, %v; want %q", c.text, rows, err, c.want)
		}
	}
}

func TestWorkbooks(t *testing.T) {
	type sheet = workbooktest.Sheet
	const head = "Source|Destination|arrange:series\n"
	first := sheet{Name: "May", Rows: "Batch 7\n" + head + "/in/1|/out/a|Décès"}
	rows, err := readText(t, workbooktest.New(t, sheet{Name: "Notes", Rows: "Sent|1/2/2024|2/2/2024"}, first,
		sheet{Name: "Old", Rows: head + "/in/0|/out/z", Hidden: true}, sheet{Name: "June", Rows: head + "/in/2|/out/b"}), "cp850")
	if want := []Row{{3, "/in/1", "/out/a", []Label{{"series", "Décès"}}}, {2, "/in/2", "/out/b", nil}}; err != nil || !reflect.DeepEqual(rows, want) {
		t.Errorf("got %v, %v", rows, err)
	}
	for text, want := range map[string]string{
		head + "/in/1|/out/a":   `worksheet "June": line 2: the source and destination repeat line 3 of worksheet "May"`,
		"From|To\n/in/2|/out/b": `worksheet "June": line 2 looks like a transfer`,
	} {
		if _, err := readText(t, workbooktest.New(t, first, sheet{Name: "June", Rows: text}), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
