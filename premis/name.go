package premis

import (
	"fmt"
	"net/url"
	"strings"
	"unicode/utf8"
)

// SetName records a name that may hold any bytes.
func (o *Object) SetName(name string) {
	o.OriginalName, o.OriginalNameBytes = NameText(name), nil
	if o.OriginalName != name {
		o.OriginalNameBytes = []byte(name)
	}
}

// Name returns the original name, byte for byte.
func (o *Object) Name() string {
	if o.OriginalNameBytes != nil {
		return string(o.OriginalNameBytes)
	}
	return o.OriginalName
}

// NameText returns a file name as text: each byte that is not UTF-8 becomes %XX.
func NameText(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	var text strings.Builder
	for len(name) > 0 {
		r, n := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && n == 1 {
			fmt.Fprintf(&text, "%%%02X", name[0])
		} else {
			text.WriteString(name[:n])
		}
		name = name[n:]
	}
	return text.String()
}

// Path is a file's path, which may hold any bytes. As text, a percent sign and each byte that
// is not UTF-8 become %XX.
type Path string

// MarshalText implements encoding.TextMarshaler.
func (p Path) MarshalText() ([]byte, error) {
	return []byte(NameText(strings.ReplaceAll(string(p), "%", "%25"))), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Path) UnmarshalText(text []byte) error {
	path, err := url.PathUnescape(string(text))
	*p = Path(path)
	return err
}

// URL returns the file URL of an absolute path that is separated by slashes.
func (p Path) URL() string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(string(p), "/")}).String()
}
