package pdf

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	maxComponents = 256
	maxDimension  = 1<<31 - 1
	// jpegSearch is how much may come before a JPEG's first marker; viewers skip it.
	jpegSearch = 64
)

// describeImage records an image XObject. As the NDK asks, its format and its compression
// are both the name of its filter.
func (r *reader) describeImage(stream *cos.Stream, filters []cos.Filter, length int64, readable bool) {
	r.Document.ImageCount++
	var last cos.Filter
	if len(filters) > 0 {
		last = filters[len(filters)-1]
	}
	image := r.declaredImage(stream.Dict)
	if image.Compression = docscan.Clean(string(last.Name)); last.Name == "" || last.Name == "Crypt" {
		image.Compression = "Uncompressed"
	}
	format := premis.Format{Designation: premis.FormatDesignation{Name: image.Compression}}
	switch {
	case !readable:
	case image.Width <= 0 || image.Height <= 0:
		r.Invalid("pdf-image-damaged", stream.Start, "the image of %s has no width or no height", r.place(stream.Ref))
	case last.Name == "DCTDecode" || last.Name == "JPXDecode":
		format.Notes = r.examineCodedImage(stream, last.Name, image)
	case last.IsImageCodec():
		if r.Deep {
			r.decodeBitonal(stream, last, image)
		}
	case r.Deep:
		if size, ok := r.decodedSize(stream); ok {
			r.checkSamples(stream, image, size)
		}
	case len(filters) == 0:
		r.checkSamples(stream, image, length)
	}
	r.AddBitstream(probe.Bitstream{Name: r.place(stream.Ref), Size: length, Format: format, Image: image})
}

func (r *reader) declaredImage(dict cos.Dict) *premis.Image {
	f := r.file
	space, bits := r.colorSpace(dict.Get("ColorSpace"), 0), f.Int(dict.Get("BitsPerComponent"), 0)
	if f.Bool(dict.Get("ImageMask")) {
		space, bits = colorSpace{components: 1}, 1
	}
	image := &premis.Image{
		Width:           min(max(f.Int(dict.Get("Width"), 0), 0), maxDimension),
		Height:          min(max(f.Int(dict.Get("Height"), 0), 0), maxDimension),
		SamplesPerPixel: space.components,
		SampleFormat:    "integer",
		ColorSpace:      space.family,
		ICCProfile:      space.profile,
	}
	if bits > 0 && bits <= 32 && space.components > 0 {
		image.BitsPerSample = slices.Repeat([]int{int(bits)}, space.components)
	}
	return image
}

func (r *reader) checkSamples(stream *cos.Stream, image *premis.Image, size int64) {
	if len(image.BitsPerSample) == 0 {
		return
	}
	row := (image.Width*int64(image.SamplesPerPixel*image.BitsPerSample[0]) + 7) / 8
	if rows := size / row; rows < image.Height {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s has data for %d of its %d rows", r.place(stream.Ref), rows, image.Height)
	}
}

// examineCodedImage checks a JPEG or JPEG 2000, fills in what only its own header knows,
// and returns its MIME type as a note.
func (r *reader) examineCodedImage(stream *cos.Stream, filter cos.Name, image *premis.Image) []string {
	data, place := r.contents(stream), r.place(stream.Ref)
	if data == nil {
		return nil
	}
	head := make([]byte, jpegSearch+docscan.SniffSize)
	n, _ := data.ReadAt(head, 0) // the budget remembers a failed read
	skip := 0
	if filter == "DCTDecode" {
		skip = max(0, bytes.Index(head[:n], []byte("\xFF\xD8\xFF")))
	}
	format, ok := docscan.ImageFormat(head[skip:n])
	if !ok || (format.Name == "image/jpeg") != (filter == "DCTDecode") {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s is not in the format that %s needs", place, filter)
		return nil
	}
	size := data.Size() - int64(skip)
	coded, damage := r.Image("the image of "+place, io.NewSectionReader(data, int64(skip), size), size)
	if damage != nil {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s: %v", place, damage)
	}
	if coded != nil {
		// The dictionary overrules the data, except on a JPEG 2000's depth.
		declared := *image
		*image = *coded
		image.Width, image.Height, image.Compression = declared.Width, declared.Height, declared.Compression
		image.ColorSpace = cmp.Or(declared.ColorSpace, coded.ColorSpace)
		image.ICCProfile = cmp.Or(declared.ICCProfile, coded.ICCProfile)
	}
	return []string{format.Name}
}

// defaultColumns is the width of CCITT data that does not state one.
const defaultColumns = 1728

// decodeBitonal decodes a CCITT image. For JBIG2 there is no decoder.
func (r *reader) decodeBitonal(stream *cos.Stream, filter cos.Filter, image *premis.Image) {
	data, place := r.contents(stream), r.place(stream.Ref)
	if data == nil {
		return
	}
	fax, err := r.faxDecoder(filter)
	if err == nil {
		rows := image.Height
		if stated := r.file.Int(filter.Params.Get("Rows"), 0); stated > 0 {
			rows = min(rows, stated)
		}
		cursor := probe.NewCursor(data, 0, data.Size())
		defer cursor.Close()
		err = fax.Decode(cursor, rows, true, nil)
	}
	if fault, ok := errors.AsType[*codec.Fault](err); ok && fault.Kind == codec.Unsupported {
		r.Unchecked("document-image-unchecked", stream.Start, "the image of %s was not decoded: %v", place, err)
	} else if r.Failed(place, err) {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s does not decode: %v", place, err)
	}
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
