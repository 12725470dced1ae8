// Package textfile reads text as people, Windows and spreadsheets save it: in UTF-8, UTF-16
// or a code page, with any line ending, and as delimited cells.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
)

// Open opens a regular file for reading. It refuses a pipe or a device without waiting on it.
func Open(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s is not a regular file: save the text to a file and name that", path)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// refuseBinary names the formats that people send in place of text.
func refuseBinary(head []byte) error {
	for _, format := range [...]struct{ magic, advice string }{
		{"PK\x03\x04", "a ZIP file or a workbook (.xlsx, .ods), not text: unpack it, or save it as CSV"},
		{"\xd0\xcf\x11\xe0", "an old Office file (.xls, .doc), or a workbook encrypted with a password: save it as CSV, or as .xlsx without a password"},
		{"\x1f\x8b", "compressed with gzip: unpack it first"},
		{"%PDF-", "a PDF, not text: ask for the file that it was printed from"},
		{`{\rtf`, "rich text (RTF): save it as plain text"},
	} {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return errors.New("the file is " + format.advice)
		}
	}
	return nil
}

// Limiter bounds the memory of a decoder that holds a whole token or record at a time.
type Limiter struct {
	io.Reader
	What      string // names the token or record in the error
	Max, Used int    // in bytes; the caller sets Used to zero before each token or record
}

func (l *Limiter) Read(p []byte) (int, error) {
	if l.Used > l.Max {
		return 0, fmt.Errorf("%s is longer than %d MiB", l.What, l.Max>>20)
	}
	n, err := l.Reader.Read(p[:min(len(p), 1<<20)])
	l.Used += n
	return n, err
}
