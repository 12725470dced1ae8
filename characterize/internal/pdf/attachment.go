package pdf

import (
	"bytes"
	"cmp"
	"io"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// describeAttachment records the file that a file specification embeds.
func (r *reader) describeAttachment(spec cos.Dict) {
	f := r.file
	files := f.Dict(spec.Get("EF"))
	var stream *cos.Stream
	var name string
	for _, key := range []cos.Name{"UF", "F", "Unix", "Mac", "DOS"} {
		stream = cmp.Or(stream, f.Stream(files.Get(key)))
		name = cmp.Or(name, docscan.Clean(f.Text(spec.Get(key))))
	}
	if stream == nil || !r.examined.add(stream.Ref) {
		return
	}
	r.Feature("hasAttachments", true)
	r.Feature("hasEmbeddedResources", true)
	attachment := probe.Bitstream{Name: "attachment " + cmp.Or(name, objectName(stream.Ref))}
	if name != "" {
		attachment.Format.Notes = []string{name}
	}
	attachment.Format.Designation.Name = cmp.Or(docscan.Clean(string(f.Name(stream.Dict.Get("Subtype")))), "application/octet-stream")
	if length, err := f.Length(stream); err == nil { // the walk reports a wrong one
		attachment.Size = length
		r.examineAttachment(stream, &attachment)
	}
	r.AddBitstream(attachment)
}

// examineAttachment lets an attachment's bytes overrule its declared type.
func (r *reader) examineAttachment(stream *cos.Stream, attachment *probe.Bitstream) {
	data, err := r.file.Decode(stream, r.Content)
	var head []byte
	if err == nil {
		head, err = io.ReadAll(io.LimitReader(data, docscan.SniffSize))
	}
	if err != nil {
		r.streamFailed(stream, err)
		return
	}
	if version, ok := bytes.CutPrefix(head, []byte("%PDF-")); ok && len(version) >= len("1.7") {
		attachment.Format.Designation = premis.FormatDesignation{Name: "application/pdf", Version: docscan.Clean(string(version[:len("1.7")]))}
	}
	format, isImage := docscan.ImageFormat(head)
	if !isImage {
		return
	}
	attachment.Format.Designation = format
	if contents := r.contents(stream); contents != nil {
		var damage error
		if attachment.Image, damage = r.Image(attachment.Name, contents, contents.Size()); damage != nil {
			// A damaged attachment is no fault of the PDF.
			r.Warn("pdf-attachment-damaged", stream.Start, "%s: %v", attachment.Name, damage)
		}
	}
}
