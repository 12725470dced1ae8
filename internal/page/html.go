package page

import (
	_ "embed" // for the layout and its style
	"html/template"
	"io"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
)

//go:embed page.html
var layout string

//go:embed page.css
var style string

// WriteHTML writes the page as one self-contained document.
func (p *Page) WriteHTML(w io.Writer) error {
	parsed, err := template.New("page").Funcs(template.FuncMap{
		"text":   Visible,
		"plot":   (*Chart).plot,
		"scaled": scaled,
		"style":  func() template.CSS { return template.CSS(style) },
	}).Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

// Save writes the page as HTML to a file, whole or not at all.
func (p *Page) Save(path string) error { return atomicfile.Write(path, p.WriteHTML) }
