package safecsv

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"slices"
	"strings"
	"testing"
)

// The characters that start a formula are those of OWASP's page on CSV injection.
func TestNoCellIsAFormulaAtEitherSeparator(t *testing.T) {
	cells := []string{"plain", `a "quoted", name`, "=1+1", " +1", "-1", "@SUM(A1)", "＝1", "a;=1+1", ""}
	want := []string{"plain", `a "quoted", name`, "'=1+1", "' +1", "'-1", "'@SUM(A1)", "'＝1", "a;=1+1", ""}
	for _, start := range []func(*bufio.Writer) *Writer{ForPeople, ForPrograms} {
		var text strings.Builder
		buffer := bufio.NewWriter(&text)
		w := start(buffer)
		if err := cmp.Or(w.Write(cells...), buffer.Flush()); err != nil {
			t.Fatal(err)
		}
		got, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text.String(), "\ufeff"))).Read()
		if err != nil || !slices.Equal(got, want) || !strings.Contains(text.String(), `"a;=1+1"`) {
			t.Errorf("%q reads as %q: %v", text.String(), got, err)
		}
		if w.Exact("plain") != "" || w.Exact("=1") != "PTE=" || w.Exact("\xff") != "/w==" {
			t.Error("a name that was altered lacks its exact bytes")
		}
	}
}
