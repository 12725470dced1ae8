package docscan

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/gif"
	"github.com/rollcall-archive/rollcall/characterize/internal/jp2"
	"github.com/rollcall-archive/rollcall/characterize/internal/jpeg"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// SniffSize is how many bytes ImageFormat wants.
const SniffSize = 32

// ImageFormat names the raster format that head begins, by MIME type.
func ImageFormat(head []byte) (format premis.FormatDesignation, ok bool) {
	has := func(offset int, magic string) bool {
		return len(head) >= offset && bytes.HasPrefix(head[offset:], []byte(magic))
	}
	switch {
	case has(0, "\xFF\xD8\xFF"):
		format.Name = "image/jpeg"
		if has(6, "JFIF\x00") && len(head) > 12 {
			format.Version = fmt.Sprintf("%d.%02d", head[11], head[12])
		}
	case has(0, "\x89PNG\r\n\x1A\n"):
		format.Name = "image/png"
	case has(0, "GIF87a"), has(0, "GIF89a"):
		format.Name, format.Version = "image/gif", string(head[3:6])
	case has(4, "jP  \r\n\x87\n") && has(20, "jpx "):
		format.Name = "image/jpx"
	case has(4, "jP  \r\n\x87\n"):
		format.Name = "image/jp2"
	case has(0, "\xFF\x4F\xFF\x51"):
		format.Name = "image/j2c"
	case has(0, "II*\x00"), has(0, "MM\x00*"), has(0, "II+\x00"), has(0, "MM\x00+"):
		format.Name = "image/tiff"
	case has(0, "RIFF") && has(8, "WEBP"):
		format.Name = "image/webp"
	}
	return format, format.Name != ""
}

// Image characterizes an embedded image. The properties are nil when there are none to be
// had; damage is not nil when the image is damaged, and what that means is for the caller to say.
func (s *Scan) Image(part string, r io.ReaderAt, size int64) (image *premis.Image, damage error) {
	report := &probe.Report{Validity: premis.Unchecked}
	if s.src.Embedded != nil {
		var err error
		if report, err = s.src.Embedded(r, size); err != nil {
			if !s.Failed(part, err) {
				err = nil
			}
			return nil, err
		}
	}
	if len(report.Images) > 0 {
		first := report.Images[0]
		image = &first
	}
	reason := mainFinding(report)
	if report.Validity.Damaged() {
		return image, errors.New(reason)
	}
	if report.Validity != premis.Valid {
		s.Unchecked("document-image-unchecked", probe.NoOffset, "%s was not checked in full: %s", part, reason)
	}
	return image, nil
}

// mainFinding returns the message of a report's first error, or else of its last finding.
func mainFinding(report *probe.Report) string {
	reason := "rollcall does not read its format"
	for _, finding := range report.Findings {
		if reason = finding.Message; finding.Severity == premis.SeverityError {
			break
		}
	}
	return reason
}

// decoders are for the formats that have no checksum of their own.
var decoders = map[string]func(context.Context, probe.Source, *probe.Report) error{
	"image/jpeg": jpeg.Read, "image/gif": gif.Read, "image/jp2": jp2.Read, "image/jpx": jp2.Read, "image/j2c": jp2.Read,
}

// DecodeTouched decodes an embedded image that holds runs of zeros, with or without Deep.
// It is sound if the decoder passed all of it without remark.
func (s *Scan) DecodeTouched(part, mediaType string, r io.ReaderAt, size int64) (sound bool, damage error) {
	read := decoders[mediaType]
	if read == nil {
		return false, nil
	}
	var found zeros.Scan
	report := &probe.Report{Validity: premis.Valid}
	_, err := io.Copy(&found, s.Content.Reader(io.NewSectionReader(r, 0, size)))
	if err == nil {
		err = read(s.ctx, probe.Source{ReaderAt: r, Size: size, Deep: true, Zeros: found.Map()}, report)
	}
	if s.Failed(part, err) {
		return false, err
	}
	if err == nil && report.Validity.Damaged() {
		return false, errors.New(mainFinding(report))
	}
	remarked := slices.ContainsFunc(report.Findings, func(f premis.Finding) bool { return f.Code != "image-blank" })
	return err == nil && !remarked, nil
}
