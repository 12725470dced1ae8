// Package sheet writes a catalogue's copies as CSV: rollcall's own columns, or DROID's.
package sheet

import (
	"bufio"
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/pdfa"
	"github.com/rollcall-archive/rollcall/internal/safecsv"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/premis"
)

// rows is a sheet's cells, and the buffer to flush.
type rows struct {
	csv    *safecsv.Writer
	buffer *bufio.Writer
}

func newRows(w io.Writer) rows {
	buffer := bufio.NewWriter(w)
	return rows{csv: safecsv.ForPrograms(buffer), buffer: buffer}
}

// Flush ends the sheet.
func (r rows) Flush() error { return r.buffer.Flush() }

// Inventory writes a row for each copy.
type Inventory struct{ rows }

// NewInventory starts a sheet. The caller must call Flush.
func NewInventory(w io.Writer) (Inventory, error) {
	s := Inventory{newRows(w)}
	return s, s.csv.Write("id", "drive", "path", "size", "md5", "sha1", "sha256", "sha512", "blake3", "puid", "format", "version",
		"mime", "validity", "findings", "width", "height", "pages", "state", "lastGoodCheck", "pathBase64", "pdfa")
}

// Add writes a copy's row.
func (s Inventory) Add(c selection.Copy) error {
	var puids, names, versions, codes []string
	for _, f := range c.Premis.PronomFormats() {
		puids, names, versions = append(puids, f.PUID), append(names, f.Name), append(versions, f.Version)
	}
	t := c.Premis.Technical()
	for _, f := range t.Findings {
		codes = append(codes, f.Code)
	}
	var width, height, pages, good string
	if len(t.Images) > 0 {
		width, height = strconv.FormatInt(t.Images[0].Width, 10), strconv.FormatInt(t.Images[0].Height, 10)
	}
	if t.Document != nil && t.Document.PageCount > 0 {
		pages = strconv.Itoa(t.Document.PageCount)
	}
	if !c.Good.IsZero() {
		good = premis.DateTime(c.Good)
	}
	t.Validity = cmp.Or(t.Validity, premis.Unchecked)
	d := pipeline.DigestsOf(c.Fixity)
	list := func(values []string) string { return strings.Join(values, "; ") }
	return s.csv.Write(c.Object.String(), c.On.Name, c.Path, strconv.FormatInt(c.Size, 10), d.MD5, d.SHA1, d.SHA256, d.SHA512, d.BLAKE3,
		list(puids), list(names), list(versions), c.Premis.MIME(), string(t.Validity), list(codes), width, height, pages,
		string(c.EffectiveState()), good, s.csv.Exact(c.Path), pdfa.Of(c.Premis).String())
}
