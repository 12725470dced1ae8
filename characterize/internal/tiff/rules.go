package tiff

import (
	"math"

	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
)

// checkPage applies the rules for the tags of an image. It reports whether they say enough
// to find the image data; when they do not, the file has been called damaged.
func (r *reader) checkPage(p *page) bool {
	r.checkColour(p)
	r.checkCoding(p)
	if p.where.depth == 0 && (r.main.Find(tag.XResolution) == nil || r.main.Find(tag.YResolution) == nil) {
		r.report.Warn("tiff-no-resolution", r.main.Offset, "%v does not state its resolution", p.where)
	}

	required := []tag.ID{tag.ImageWidth, tag.ImageLength, tag.TileWidth, tag.TileLength}
	if !p.tiled {
		required = required[:2]
	}
	complete := true
	for _, id := range required {
		complete = r.require(id, p) && complete
	}
	switch {
	case p.offsets == nil && p.tiled:
		return r.require(tag.TileOffsets, p)
	case p.offsets == nil && p.compression == oldJPEG && r.main.Find(tag.JPEGInterchangeFormat) != nil:
		r.report.Unchecked("pixels-not-decoded", r.main.Offset, "%v is an old-style JPEG stream without strips, so its extent is not known", p.where)
		return false
	case p.offsets == nil:
		return r.require(tag.StripOffsets, p)
	}
	return complete && r.checkGeometry(p) && p.offsets.Integers() && (p.counts == nil || p.counts.Integers())
}

func (r *reader) require(id tag.ID, p *page) bool {
	present := r.main.Find(id) != nil
	if !present {
		r.report.Invalid("tiff-tag-missing", r.main.Offset, "%v lacks %v", p.where, id)
	}
	return present
}

// checkRange checks that a tag, if present, has a value from 1 to high.
func (r *reader) checkRange(id tag.ID, high int64, p *page) bool {
	entry := r.main.Find(id)
	if entry == nil {
		return true
	}
	if !entry.Integers() {
		return false // checkDirectory has said why
	}
	value := r.file.Int(entry, 0, 0)
	if value < 1 || value > high {
		r.report.Invalid("tiff-tag-value", entry.At, "%v of %v is %d; it must be 1 to %d", id, p.where, value, high)
		return false
	}
	return true
}

func (r *reader) checkGeometry(p *page) bool {
	sound := r.checkRange(tag.ImageWidth, math.MaxUint32, p) && r.checkRange(tag.ImageLength, math.MaxUint32, p) &&
		r.checkRange(tag.SamplesPerPixel, math.MaxUint16, p) && r.checkRange(tag.BitsPerSample, 128, p)
	if p.samples > 1 {
		sound = sound && r.checkRange(tag.PlanarConfiguration, 2, p)
	}
	if p.tiled {
		sound = sound && r.checkRange(tag.TileWidth, math.MaxUint32, p) && r.checkRange(tag.TileLength, math.MaxUint32, p)
	} else {
		sound = sound && r.checkRange(tag.RowsPerStrip, math.MaxInt64, p)
	}
	if factor := func(n int64) bool { return n == 1 || n == 2 || n == 4 }; !factor(p.subH) || !factor(p.subV) {
		r.report.Invalid("tiff-tag-value", r.main.Offset, "%v of %v is %d by %d; each must be 1, 2 or 4", tag.YCbCrSubSampling, p.where, p.subH, p.subV)
		return false
	}
	if sound && r.value(tag.ImageDepth, 1) > 1 {
		r.report.Unchecked("pixels-not-decoded", r.main.Offset, "%v is a volume, whose layout is not checked", p.where)
		return false
	}
	return sound
}

func (r *reader) checkColour(p *page) {
	if depths := r.main.Find(tag.BitsPerSample); depths.Integers() && depths.Count != p.samples {
		r.report.Warn("tiff-tag-count", depths.At, "%v of %v has %d values for %d samples", tag.BitsPerSample, p.where, depths.Count, p.samples)
	}
	switch p.photometric {
	case noPhotometric:
		if !r.composite {
			r.require(tag.PhotometricInterpretation, p)
		}
	case rgb:
		if p.samples < 3 {
			r.report.Invalid("tiff-tag-value", r.main.Offset, "%v is RGB, but has %d samples per pixel", p.where, p.samples)
		}
	case palette:
		colours, depth := r.main.Find(tag.ColorMap), r.depthOf(0)
		if !r.require(tag.ColorMap, p) || depth > 16 || colours.Count == 3<<depth {
			return
		}
		record := r.report.Warn
		if colours.Count < 3<<depth {
			record = r.report.Invalid
		}
		record("tiff-tag-count", colours.At, "%v of %v has %d values and should have %d", tag.ColorMap, p.where, colours.Count, 3<<depth)
	}
}

func (r *reader) checkCoding(p *page) {
	r.checkRange(tag.Compression, math.MaxUint16, p)
	switch p.compression {
	case huffman, group3, group4:
		if p.pixelBits != 1 {
			r.report.Invalid("tiff-tag-value", r.main.Offset, "%v has %d bits per pixel, but CCITT coding is for one", p.where, p.pixelBits)
		}
	case oldJPEG:
		// TIFF 6.0 demands JPEGProc. A JPEG header of stated length says the same.
		if r.main.Find(tag.JPEGInterchangeFormat) == nil || r.main.Find(tag.JPEGInterchangeFormatLength) == nil {
			r.require(tag.JPEGProc, p)
		}
		r.report.Warn("tiff-old-jpeg", r.main.Offset, "%v uses the JPEG scheme of TIFF 6.0, which was withdrawn and which many programs cannot read", p.where)
		if start := r.value(tag.JPEGInterchangeFormat, 0); start >= r.file.Size {
			r.report.Malformed("tiff-data-outside-file", start, "the JPEG header of %v lies beyond the file's %d bytes", p.where, r.file.Size)
		}
	}
}
