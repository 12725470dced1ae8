// Package doctest helps the tests of the PDF and EPUB readers.
package doctest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/gif"
	"github.com/rollcall-archive/rollcall/characterize/internal/jp2"
	"github.com/rollcall-archive/rollcall/characterize/internal/jpeg"
	"github.com/rollcall-archive/rollcall/characterize/internal/png"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// Reader is a format package's Read.
type Reader func(context.Context, probe.Source, *probe.Report) error

// From reads any source, with the real image parsers behind Embedded.
func (read Reader) From(ctx context.Context, r io.ReaderAt, size int64, deep bool) (*probe.Report, error) {
	return read.source(ctx, probe.Source{ReaderAt: r, Size: size, Deep: deep})
}

func (read Reader) source(ctx context.Context, src probe.Source) (*probe.Report, error) {
	parsers := map[string]Reader{"image/jpeg": jpeg.Read, "image/png": png.Read, "image/gif": gif.Read, "image/jp2": jp2.Read}
	src.Embedded = func(r io.ReaderAt, size int64) (*probe.Report, error) {
		head := make([]byte, docscan.SniffSize)
		n, _ := r.ReadAt(head, 0) // a short head is in no format
		if format, _ := docscan.ImageFormat(head[:n]); parsers[format.Name] != nil {
			return parsers[format.Name].From(ctx, r, size, src.Deep)
		}
		return &probe.Report{Validity: premis.Unchecked}, nil
	}
	report := &probe.Report{Validity: premis.Valid}
	return report, read(ctx, src, report)
}

// Bytes reads a file in memory, which cannot fail, and tells the reader of its runs of zeros.
func (read Reader) Bytes(t testing.TB, data []byte, deep bool) *probe.Report {
	t.Helper()
	report, err := read.source(context.Background(), probe.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data)), Deep: deep, Zeros: zeros.Of(data)})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// Expect checks a verdict, and that the findings have exactly these codes, in any order.
func Expect(t testing.TB, report *probe.Report, validity premis.Validity, codes ...string) {
	t.Helper()
	if report.Validity != validity || !slices.Equal(fixture.Codes(report.Findings), slices.Sorted(slices.Values(codes))) {
		t.Errorf("got %s %s, want %s %v", report.Validity, JSON(report.Findings), validity, codes)
	}
}

// Equal compares two values as JSON.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if JSON(got) != JSON(want) {
		t.Errorf("%s:\n got %s\nwant %s", what, JSON(got), JSON(want))
	}
}

// JSON renders a value for a message.
func JSON[T any](value T) string {
	data, err := json.Marshal(value)
	if err != nil {
		return err.Error()
	}
	return string(data)
}

// Load reads a file from disk.
func Load(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// EachInCorpus runs a subtest on each file of a corpus folder, which is named after its extension.
func EachInCorpus(t *testing.T, folder string, test func(t *testing.T, path string)) {
	paths, err := filepath.Glob(filepath.Join(corpus.Path(t, folder), "*."+folder))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files in the corpus folder %s: %v", folder, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path) })
	}
}

// Verdicts returns the statuses that the verdicts.tsv beside a corpus file gives it.
func Verdicts(t testing.TB, path string) (statuses []string) {
	t.Helper()
	for line := range strings.Lines(string(Load(t, filepath.Join(filepath.Dir(path), "verdicts.tsv")))) {
		if fields := strings.Split(line, "\t"); fields[0] == filepath.Base(path) {
			statuses = append(statuses, fields[1])
		}
	}
	return statuses
}
