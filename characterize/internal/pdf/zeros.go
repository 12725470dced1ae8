package pdf

import (
	"bufio"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/pixels"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// decodeReserve ends the decoding of touched streams short of the limit on content. Blank pages
// expand a thousandfold, and many of them must not make a file unchecked.
const decodeReserve = 512 << 20

// judgeZeros judges a stream that long runs of zeros touch, and in which no fault was found.
// Most decoders can get through zeros by luck; only Flate has a checksum.
func (r *reader) judgeZeros(stream *cos.Stream, filters []cos.Filter, data docscan.Extent, decoded bool) {
	var first cos.Filter
	if len(filters) > 0 {
		first = filters[0]
	}
	suspect := docscan.LongOrAligned
	switch {
	case r.file.Locked():
	case len(filters) > 0 && !decoded:
		suspect = docscan.FollowsBlocks
	case slices.ContainsFunc(filters, func(f cos.Filter) bool { return f.Name == "FlateDecode" }):
		return
	case first.Name == "ASCII85Decode" || first.Name == "ASCIIHexDecode":
		r.rejectZeros(stream, data)
		return
	case len(filters) > 0:
		sound, damage := r.decodeTouchedImage(stream, filters[len(filters)-1])
		if damage != nil {
			r.Malformed("pdf-image-damaged", stream.Start, "the image of %s holds zeros and does not decode: %v", r.place(stream.Ref), damage)
			return
		}
		if sound && r.file.Encryption == nil {
			suspect = docscan.FollowsBlocks
		}
	case r.file.Encryption != nil:
	case r.holdsOnlyOperators(stream, data):
		r.rejectZeros(stream, data)
		return
	default:
		rows, size := r.file.Int(stream.Dict.Get("Height"), 0), data.End-data.Start
		if rows > 0 && rows <= size && r.file.Name(stream.Dict.Get("Subtype")) == "Image" {
			r.WarnOfZerosInPixels("the stream of "+r.place(stream.Ref), pixels.Strip(data.Start, size/rows, rows))
			return
		}
		suspect = docscan.FollowsBlocks
	}
	r.WarnOfZeros("the stream of "+r.place(stream.Ref), data, suspect)
}

// rejectZeros is for text. Readers pass over NUL in it, and show the page without what was there.
func (r *reader) rejectZeros(stream *cos.Stream, data docscan.Extent) {
	for run := range r.ZeroRuns(data) {
		if docscan.LongOrAligned(run) {
			r.Malformed("pdf-stream-zeroed", run.Start, "%d zero bytes stand in the text of %s", run.Len(), r.place(stream.Ref))
			return
		}
	}
	// A shorter run may be a string of glyph 0.
	r.WarnOfZeros("the stream of "+r.place(stream.Ref), data, func(zeros.Run) bool { return true })
}

func (r *reader) decodeTouchedImage(stream *cos.Stream, filter cos.Filter) (sound bool, damage error) {
	if !filter.IsImageCodec() {
		return false, nil
	}
	data := r.contents(stream)
	if data == nil {
		return false, nil
	}
	if isBitonal(filter) {
		err := r.decodeBitonal(data, filter, r.file.Int(stream.Dict.Get("Height"), 0))
		if isUnsupported(err) || !r.Failed(r.place(stream.Ref), err) {
			return err == nil, nil
		}
		return false, err
	}
	coded, format, ok := codedImage(data, filter.Name)
	if !ok {
		return false, nil
	}
	return r.DecodeTouched(r.place(stream.Ref), format.Name, coded, coded.Size())
}

// holdsOnlyOperators reports whether a stream describes a page, form or pattern, and has no
// inline image, whose pixels may be zeros.
func (r *reader) holdsOnlyOperators(stream *cos.Stream, data docscan.Extent) bool {
	if !r.pageContents.has(stream.Ref) && r.file.Name(stream.Dict.Get("Subtype")) != "Form" && stream.Dict.Get("PatternType") == nil {
		return false
	}
	in := bufio.NewReader(r.Content.Reader(io.NewSectionReader(r.Budget, data.Start, data.End-data.Start)))
	// The operator ID begins an image's data. Letters around it make another word of it.
	isLetter := func(c byte) bool { return c == '/' || c|0x20 >= 'a' && c|0x20 <= 'z' }
	for last := [3]byte{}; ; {
		c, err := in.ReadByte()
		if err != nil {
			return true // the budget remembers a failed read
		}
		if last[1] == 'I' && last[2] == 'D' && !isLetter(last[0]) && c <= ' ' {
			return false
		}
		last = [3]byte{last[1], last[2], c}
	}
}

// checkZerosOutsideStreams covers strings, the space between objects, and earlier revisions.
func (r *reader) checkZerosOutsideStreams() {
	suspect := docscan.LongOrAligned
	if r.file.Listing.Supersedes {
		suspect = docscan.FollowsBlocks // these bytes may be a black image
	}
	r.WarnOfUnclaimedZeros("a string, an earlier revision or the space between objects", r.end, suspect)
}
