package premis

import (
	"cmp"
	"strings"
)

// PronomFormat is a format as PRONOM describes it.
type PronomFormat struct {
	PUID    string `json:"puid"`
	Name    string `json:"name"`
	Version string `json:"version"`
	MIME    string `json:"mime"`
	// Method is what the match rests on: "container", "signature", "parser", "text" or "extension".
	Method string `json:"method,omitempty"`
}

const (
	pronom = "PRONOM"
	// anyBytes is the MIME type of a format that has none. The CSH profile demands one.
	anyBytes   = "application/octet-stream"
	methodNote = "identified by "
)

// UnknownFormat is the format of a file that matched nothing.
func UnknownFormat() Format { return Format{Designation: FormatDesignation{Name: anyBytes}} }

// Format follows the CSH profile: the name is the MIME type. PRONOM's name for the format
// and the method become notes.
func (p PronomFormat) Format() Format {
	return Format{
		Designation: FormatDesignation{Name: cmp.Or(p.MIME, anyBytes), Version: p.Version},
		Registry:    FormatRegistry{Name: pronom, Key: p.PUID, Role: "specification"},
		Notes:       []string{cmp.Or(p.Name, p.PUID), methodNote + p.Method},
	}
}

// PronomFormats returns those of an object's formats that have a PRONOM key.
func (o *Object) PronomFormats() []PronomFormat {
	formats := []PronomFormat{}
	for _, c := range o.Characteristics {
		for _, f := range c.Formats {
			if strings.Contains(strings.ToUpper(f.Registry.Name), pronom) {
				formats = append(formats, f.pronomFormat())
			}
		}
	}
	return formats
}

func (f Format) pronomFormat() PronomFormat {
	p := PronomFormat{PUID: f.Registry.Key, Name: f.Designation.Name, Version: f.Designation.Version}
	ours := len(f.Notes) > 1 && strings.HasPrefix(f.Notes[1], methodNote)
	if ours {
		p.Name, p.Method = f.Notes[0], strings.TrimPrefix(f.Notes[1], methodNote)
	}
	if name := f.Designation.Name; name != anyBytes && (ours || strings.Contains(name, "/") && !strings.Contains(name, " ")) {
		p.MIME = name
	}
	return p
}
