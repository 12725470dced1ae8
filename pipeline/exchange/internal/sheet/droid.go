package sheet

import (
	"io"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/selection"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Droid writes DROID's export with one row for each format, and MD5 as the hash.
type Droid struct {
	rows
	lastID int
	drive  int64
	// above are the folders that lead to the last file, from the top of its drive.
	above []folder
}

type folder struct{ name, id string }

// NewDroid starts a sheet. The caller must call Flush.
func NewDroid(w io.Writer) (*Droid, error) {
	s := &Droid{rows: newRows(w)}
	return s, s.csv.Write("ID", "PARENT_ID", "URI", "FILE_PATH", "NAME", "METHOD", "STATUS", "SIZE", "TYPE", "EXT", "LAST_MODIFIED",
		"EXTENSION_MISMATCH", "HASH", "FORMAT_COUNT", "PUID", "MIME_TYPE", "FORMAT_NAME", "FORMAT_VERSION")
}

// place returns the cells from ID to NAME.
func (s *Droid) place(d sink.Drive, relative, suffix string) []string {
	s.lastID++
	parent, absolute := "0", d.Path(relative)
	if len(s.above) > 0 {
		parent = s.above[len(s.above)-1].id
	}
	uri := "file:" + strings.TrimPrefix(premis.Path(filepath.ToSlash(absolute)).URL(), "file://") + suffix
	return []string{strconv.Itoa(s.lastID), parent, uri, absolute, filepath.Base(absolute)}
}

// enter writes the rows of the folders above a file that have none yet.
func (s *Droid) enter(c selection.Copy) error {
	if s.drive != c.On.ID {
		s.drive, s.above = c.On.ID, nil
	}
	names := strings.Split("/"+c.Path, "/")
	names = names[:len(names)-1]
	shared := 0
	for shared < min(len(names), len(s.above)) && s.above[shared].name == names[shared] {
		shared++
	}
	s.above = s.above[:shared]
	for i := shared; i < len(names); i++ {
		cells := s.place(c.On, path.Join(names[:i+1]...), "/")
		s.above = append(s.above, folder{name: names[i], id: cells[0]})
		if err := s.csv.Write(append(cells, "", "Done", "", "Folder", "", "", "false", "", "", "", "", "", "")...); err != nil {
			return err
		}
	}
	return nil
}

var methods = map[string]string{"signature": "Signature", "container": "Container", "extension": "Extension", "text": "Text"}

// Add writes a copy's rows.
func (s *Droid) Add(c selection.Copy) error {
	if err := s.enter(c); err != nil {
		return err
	}
	formats, place := c.Premis.PronomFormats(), s.place(c.On, c.Path, "")
	count, modified := strconv.Itoa(len(formats)), ""
	if len(formats) == 0 {
		formats = make([]premis.PronomFormat, 1)
	}
	if c.Modified.UnixNano() != 0 {
		modified = c.Modified.UTC().Format("2006-01-02T15:04:05")
	}
	mismatch := slices.ContainsFunc(c.Premis.Technical().Findings, func(f premis.Finding) bool { return f.Code == "identify-extension-mismatch" })
	for _, f := range formats {
		err := s.csv.Write(append(slices.Clone(place), methods[f.Method], "Done", strconv.FormatInt(c.Size, 10), "File",
			strings.ToLower(strings.TrimPrefix(path.Ext(c.Path), ".")), modified, strconv.FormatBool(mismatch),
			pipeline.DigestsOf(c.Fixity).MD5, count, f.PUID, f.MIME, f.Name, f.Version)...)
		if err != nil {
			return err
		}
	}
	return nil
}
