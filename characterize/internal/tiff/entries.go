package tiff

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
)

// checkDirectory applies the rules that hold for a directory of any kind.
func (r *reader) checkDirectory(d *ifd.Directory, where place) {
	r.spent.entries += len(d.Entries)
	r.addExtent(extent{d.Offset, d.End, structure})
	if d.Offset%2 != 0 {
		r.report.Warn("tiff-odd-offset", d.Offset, "a directory of %v begins on an odd byte", where)
	}
	if d.LacksNext {
		r.report.Malformed("tiff-directory-outside-file", d.End, "the file ends inside a directory of %v: it is cut short", where)
	}
	r.checkZeroedTags(d, where)
	sorted := true
	for i := range d.Entries {
		entry := &d.Entries[i]
		if i > 0 && entry.Tag == d.Entries[i-1].Tag {
			r.report.Warn("tiff-tag-repeated", entry.At, "%v has %v twice; the first counts", where, entry.Tag)
		} else if i > 0 && entry.Tag < d.Entries[i-1].Tag && sorted {
			r.report.Warn("tiff-tags-unsorted", entry.At, "the tags of %v are not in ascending order", where)
			sorted = false
		}
		switch {
		case entry.Outside:
			r.report.Malformed("tiff-value-outside-file", entry.At,
				"%v of %v takes %d bytes at %d, but the file has %d", entry.Tag, where, entry.Size, entry.Offset, r.file.Size)
		case !entry.Inline:
			r.addExtent(extent{entry.Offset, entry.Offset + entry.Size, structure})
			if entry.Offset%2 != 0 {
				r.report.Warn("tiff-odd-offset", entry.Offset, "the value of %v in %v begins on an odd byte", entry.Tag, where)
			}
		}
		if d == &r.main {
			r.checkShape(entry, where)
		}
	}
}

// shape is the type and count that a tag should have.
type shape struct {
	// kind is ifd.Long for any whole number, and 0 for any type.
	kind ifd.Type
	// count is 0 where it varies.
	count int64
	// definesPixels says that the tag defines the layout or the colours of pixels.
	definesPixels bool
}

func shapeOf(id tag.ID) shape {
	switch id {
	case tag.ImageWidth, tag.ImageLength, tag.PhotometricInterpretation, tag.FillOrder, tag.SamplesPerPixel,
		tag.RowsPerStrip, tag.PlanarConfiguration, tag.T4Options, tag.T6Options, tag.Predictor,
		tag.TileWidth, tag.TileLength, tag.ImageColorValue, tag.BackgroundColorValue:
		return shape{ifd.Long, 1, true}
	case tag.YCbCrSubSampling:
		return shape{ifd.Long, 2, true}
	case tag.BitsPerSample, tag.Compression, tag.StripOffsets, tag.StripByteCounts, tag.TileOffsets,
		tag.TileByteCounts, tag.ColorMap, tag.SampleFormat:
		return shape{ifd.Long, 0, true}
	case tag.NewSubfileType, tag.SubfileType, tag.Orientation, tag.ResolutionUnit, tag.ExifIFD, tag.GPSIFD:
		return shape{ifd.Long, 1, false}
	case tag.PageNumber:
		return shape{ifd.Long, 2, false}
	case tag.SubIFDs, tag.ExtraSamples:
		return shape{kind: ifd.Long}
	case tag.XResolution, tag.YResolution:
		return shape{ifd.Rational, 1, false}
	case tag.DocumentName, tag.ImageDescription, tag.Make, tag.Model, tag.PageName, tag.Software,
		tag.DateTime, tag.Artist, tag.HostComputer, tag.Copyright:
		return shape{kind: ifd.ASCII}
	}
	return shape{}
}

func (r *reader) checkShape(entry *ifd.Entry, where place) {
	want := shapeOf(entry.Tag)
	record := r.report.Warn
	if want.definesPixels {
		record = r.report.Invalid
	}
	fits := want.kind == 0 || entry.Type == want.kind ||
		(want.kind == ifd.Long && entry.Type.Integer()) || (want.kind == ifd.ASCII && entry.Type == ifd.UTF8)
	switch {
	case !fits || entry.Type.Size() == 0:
		record("tiff-tag-type", entry.At, "%v of %v has the wrong type, %d", entry.Tag, where, entry.Type)
	case want.count != 0 && entry.Count != want.count:
		record("tiff-tag-count", entry.At, "%v of %v has %d values and should have %d", entry.Tag, where, entry.Count, want.count)
	case want.definesPixels && entry.Count == 0:
		record("tiff-tag-count", entry.At, "%v of %v has no value", entry.Tag, where)
	}
}
