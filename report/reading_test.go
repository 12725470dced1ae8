package report

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/rollcall-archive/rollcall/sink"
)

// written is a report as its reader gets it.
type written struct {
	Summary
	t *testing.T
}

func (a *archive) collection(t *testing.T) written {
	a.commit()
	summary, err := Collection(t.Context(), a.Catalogue, filepath.Join(t.TempDir(), "collection.html"), Options{Now: today, Version: "0.1.0"})
	must(t, err)
	return written{summary, t}
}

func (a *archive) acceptance(t *testing.T, d sink.Drive) written {
	a.commit()
	summary, err := Acceptance(t.Context(), a, d, filepath.Join(t.TempDir(), "acceptance.html"), Options{Now: today, Version: "0.1.0"})
	must(t, err)
	return written{summary, t}
}

// text has each run of text in the page between bars, so that a row reads "|a|b|".
func (w written) text() string {
	file, err := os.Open(w.Written[0])
	must(w.t, err)
	defer file.Close()
	document, err := html.Parse(file)
	must(w.t, err)
	text := "|"
	for node := range document.Descendants() {
		if node.Type == html.TextNode && node.Parent.Data != "style" && strings.TrimSpace(node.Data) != "" {
			if before := node.PrevSibling; before != nil && before.Data == "wbr" {
				text = strings.TrimSuffix(text, "|")
			}
			text += strings.TrimSpace(node.Data) + "|"
		}
	}
	return text
}

func (w written) says(phrases ...string) {
	w.t.Helper()
	text := w.text()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			w.t.Errorf("the page lacks %q:\n%s", phrase, text)
		}
	}
}

func (w written) lines(name string) []string {
	content, err := os.ReadFile(strings.TrimSuffix(w.Written[0], ".html") + "-" + name + ".txt")
	must(w.t, err)
	return strings.Fields(string(content))
}

// list returns a CSV file's rows, each by the names of its columns.
func (w written) list(name string) (rows []map[string]string) {
	content, err := os.ReadFile(strings.TrimSuffix(w.Written[0], ".html") + "-" + name + ".csv")
	must(w.t, err)
	text, marked := strings.CutPrefix(string(content), "\ufeff")
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		w.t.Fatalf("%s: byte-order mark %v, %v", name, marked, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}
