package pdf

import (
	"errors"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// defaultColumns is the width of CCITT data that does not state one.
const defaultColumns = 1728

func isBitonal(filter cos.Filter) bool {
	return filter.Name == "CCITTFaxDecode" || filter.Name == "JBIG2Decode"
}

func isUnsupported(err error) bool {
	fault, ok := errors.AsType[*codec.Fault](err)
	return ok && fault.Kind == codec.Unsupported
}

// examineBitonal decodes a CCITT image. For JBIG2 there is no decoder.
func (r *reader) examineBitonal(stream *cos.Stream, filter cos.Filter, image *premis.Image) {
	data, place := r.contents(stream), r.place(stream.Ref)
	if data == nil {
		return
	}
	if err := r.decodeBitonal(data, filter, image.Height); isUnsupported(err) {
		r.Unchecked("document-image-unchecked", stream.Start, "the image of %s was not decoded: %v", place, err)
	} else if r.Failed(place, err) {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s does not decode: %v", place, err)
	}
}

func (r *reader) decodeBitonal(data *io.SectionReader, filter cos.Filter, rows int64) error {
	fax, err := r.faxDecoder(filter)
	if err != nil {
		return err
	}
	if stated := r.file.Int(filter.Params.Get("Rows"), 0); stated > 0 {
		rows = min(rows, stated)
	}
	cursor := probe.NewCursor(data, 0, data.Size())
	defer cursor.Close()
	return fax.Decode(cursor, rows, true, nil)
}

func (r *reader) faxDecoder(filter cos.Filter) (*codec.Fax, error) {
	f := r.file
	if filter.Name != "CCITTFaxDecode" {
		return nil, codec.Faultf(codec.Unsupported, "there is no decoder for %s", filter.Name)
	}
	fax := &codec.Fax{Scheme: codec.Group3, Width: f.Int(filter.Params.Get("Columns"), defaultColumns)}
	if fax.Width < 1 {
		return nil, errors.New("it has no columns")
	}
	switch k := f.Int(filter.Params.Get("K"), 0); {
	case k < 0:
		fax.Scheme = codec.Group4
	case k > 0:
		fax.Scheme = codec.Group3Mixed
	}
	// Padding before an end-of-line code is passed over in any case.
	hasLineEnds := fax.Scheme != codec.Group4 && f.Bool(filter.Params.Get("EndOfLine"))
	if f.Bool(filter.Params.Get("EncodedByteAlign")) && !hasLineEnds {
		return nil, codec.Faultf(codec.Unsupported, "there is no decoder for byte-aligned CCITT rows")
	}
	return fax, nil
}
