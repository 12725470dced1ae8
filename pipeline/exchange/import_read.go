package exchange

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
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
	text, isUnicode := xmlread.ToUTF8(input)
	for input = bufio.NewReader(text); ; {
		first, _, err := input.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("it is empty")
		case err != nil:
			return err
		case first == '<':
			return premisxml.Decode(io.MultiReader(bytes.NewReader([]byte{'<'}), input), isUnicode, to)
		case first == '{' || first == '[':
			return csh.Decode(io.MultiReader(bytes.NewReader([]byte{byte(first)}), input), to)
		case !strings.ContainsRune(" \t\r\n\uFEFF", first):
			return errors.New("it is neither XML nor JSON (for a checksum list, use `rollcall ingest --manifest`; for a BSON dump, bsondump)")
		}
	}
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
