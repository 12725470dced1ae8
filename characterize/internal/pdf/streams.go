package pdf

import (
	"errors"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
)

func (r *reader) visitStream(stream *cos.Stream, as role) {
	f := r.file
	filters := f.Filters(stream)
	for _, filter := range filters {
		r.filters.Add(string(filter.Name))
	}
	length, err := f.Length(stream)
	if !errors.Is(err, cos.ErrLocked) && r.Failed(objectName(stream.Ref), err) {
		r.Malformed("pdf-stream-length-wrong", stream.Start, "the stream of %s: %v", r.place(stream.Ref), err)
	}
	external := stream.Dict.Get("F") != nil
	if external {
		r.Unchecked("pdf-stream-external", stream.Start, "the data of %s is in another file", r.place(stream.Ref))
	}
	readable := err == nil && !external && !f.Locked()
	data, errorsBefore := docscan.Extent{Start: stream.Start, End: stream.Start + length}, r.Errors()
	touched := r.ClaimZeros(data)
	decode := r.Deep || touched && len(filters) > 0 && r.Content.Afford(decodeReserve) == nil
	if as == onPage && f.Name(stream.Dict.Get("Subtype")) == "Image" {
		r.describeImage(stream, filters, length, readable, decode)
	} else if readable && decode {
		r.decodedSize(stream)
	}
	if touched && r.Errors() == errorsBefore {
		r.judgeZeros(stream, filters, data, decode)
	}
}

// decodedSize decodes a stream to its end, and records it when that fails.
func (r *reader) decodedSize(stream *cos.Stream) (size int64, ok bool) {
	data, err := r.file.Decode(stream, r.Content)
	if err == nil {
		size, err = io.Copy(io.Discard, data)
	}
	r.streamFailed(stream, err)
	return size, err == nil
}

func (r *reader) streamFailed(stream *cos.Stream, err error) {
	if err != nil && !errors.Is(err, cos.ErrLocked) && r.Failed(r.place(stream.Ref), err) {
		r.Malformed("pdf-stream-undecodable", stream.Start, "the stream of %s: %v", r.place(stream.Ref), err)
	}
}

// contents gives positioned reads on a stream's decoded data, or nil when it does not decode.
func (r *reader) contents(stream *cos.Stream) *io.SectionReader {
	if stored, ok := r.file.Stored(stream); ok {
		return stored
	}
	size, ok := r.decodedSize(stream)
	if !ok {
		return nil
	}
	open := func() (io.Reader, error) { return r.file.Decode(stream, r.Content) }
	return io.NewSectionReader(docscan.Replay(open, size), 0, size)
}
