package exchange

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/csh"
	"github.com/rollcall-archive/rollcall/premis/premisxml"
)

// decode tells XML from JSON by the first character.
func decode(r io.Reader, to premis.Receiver) error {
	input := bufio.NewReader(r)
	if start, _ := input.Peek(2); string(start) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(input)
		if err != nil {
			return err
		}
		input = bufio.NewReader(unpacked)
	}
	start, _ := input.Peek(4) // an error comes again with the next read
	form := unicodeForm(start)
	if form != nil {
		input = bufio.NewReader(form.NewDecoder().Reader(input))
	}
	for marked := false; ; {
		first, _, err := input.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("it is empty")
		case err != nil:
			return err
		case first == '\uFEFF':
			marked = true
		case first == '<':
			return premisxml.Decode(io.MultiReader(bytes.NewReader([]byte{'<'}), input), marked || form != nil, to)
		case first == '{' || first == '[':
			return csh.Decode(io.MultiReader(bytes.NewReader([]byte{byte(first)}), input), to)
		case first != ' ' && first != '\t' && first != '\r' && first != '\n':
			return errors.New("it is neither XML nor JSON (for a checksum list, use `rollcall ingest --manifest`; for a BSON dump, bsondump)")
		}
	}
}

// unicodeForm knows UTF-16 and UTF-32 by their mark, or by the zeros in the first character.
func unicodeForm(start []byte) encoding.Encoding {
	if len(start) < 4 {
		return nil
	}
	switch {
	case start[0] == 0 && start[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[2] == 0 && start[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start[0] == 0 || start[0] == 0xFE && start[1] == 0xFF:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case start[1] == 0 || start[0] == 0xFF && start[1] == 0xFE:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

// cancellable is a reader that ends with its context.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
