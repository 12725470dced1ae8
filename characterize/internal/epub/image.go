package epub

import (
	"archive/zip"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// declaredBitstream describes an image by what the container and the manifest say.
func declaredBitstream(e *entry) probe.Bitstream {
	return probe.Bitstream{
		Name:   docscan.Clean(e.Name),
		Size:   max(0, int64(e.UncompressedSize64)),
		Format: premis.Format{Designation: premis.FormatDesignation{Name: e.mediaType}},
	}
}

func (r *reader) readImage(e *entry) {
	r.Document.ImageCount++
	bitstream := declaredBitstream(e)
	var head []byte
	// The checksum cannot tell of zeros that an image had before it was packed.
	var found zeros.Scan
	intact, _ := r.consume(e, r.Content, func(data io.Reader) (err error) {
		if head, err = io.ReadAll(io.LimitReader(data, docscan.SniffSize)); err == nil {
			_, err = io.Copy(&found, data)
		}
		return err
	})
	format, known := docscan.ImageFormat(head)
	wellKnown := e.mediaType == "image/jpeg" || e.mediaType == "image/png" || e.mediaType == "image/gif"
	switch {
	case !intact:
	case known:
		if bitstream.Format.Designation = format; wellKnown && format.Name != e.mediaType {
			r.Warn("epub-media-type-wrong", probe.NoOffset, "%s is declared as %s and is %s", e.Name, e.mediaType, format.Name)
		}
		var damage error
		bitstream.Image, damage = r.Image(e.Name, r.contents(e), bitstream.Size)
		if damage == nil && len(found.Map().Runs) > 0 {
			_, damage = r.DecodeTouched(e.Name, format.Name, r.contents(e), bitstream.Size)
		}
		if damage != nil {
			r.Invalid("epub-image-damaged", probe.NoOffset, "%s: %v", e.Name, damage)
		}
	case wellKnown:
		r.Invalid("epub-image-damaged", probe.NoOffset, "%s does not begin as %s does", e.Name, e.mediaType)
	default:
		r.Unchecked("document-image-unchecked", probe.NoOffset, "%s was not checked in full: rollcall does not read %s", e.Name, e.mediaType)
	}
	r.AddBitstream(bitstream)
}

// contents gives positioned reads on an entry that has been verified.
func (r *reader) contents(e *entry) io.ReaderAt {
	size := int64(e.UncompressedSize64)
	if offset, err := e.DataOffset(); err == nil && e.Method == zip.Store {
		return io.NewSectionReader(r.Budget, offset, size)
	}
	return docscan.Replay(func() (io.Reader, error) { return r.open(e, r.Content) }, size)
}
