package pdf

import (
	"bytes"
	"cmp"
	"io"
	"slices"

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
func (r *reader) describeImage(stream *cos.Stream, filters []cos.Filter, length int64, readable, decode bool) {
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
	case isBitonal(last):
		if r.Deep {
			r.examineBitonal(stream, last, image)
		} else if decode {
			r.decodedSize(stream)
		}
	case decode:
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
	data, format, ok := codedImage(data, filter)
	if !ok {
		r.Malformed("pdf-image-damaged", stream.Start, "the image of %s is not in the format that %s needs", place, filter)
		return nil
	}
	coded, damage := r.Image("the image of "+place, data, data.Size())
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

// codedImage finds the JPEG or JPEG 2000 in a stream's data, if it is the one that the filter needs.
func codedImage(data *io.SectionReader, filter cos.Name) (*io.SectionReader, premis.FormatDesignation, bool) {
	head := make([]byte, jpegSearch+docscan.SniffSize)
	n, _ := data.ReadAt(head, 0) // the budget remembers a failed read
	skip := 0
	if filter == "DCTDecode" {
		skip = max(0, bytes.Index(head[:n], []byte("\xFF\xD8\xFF")))
	}
	format, ok := docscan.ImageFormat(head[skip:n])
	image := io.NewSectionReader(data, int64(skip), data.Size()-int64(skip))
	return image, format, ok && (format.Name == "image/jpeg") == (filter == "DCTDecode")
}
