package tiff

import "github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"

// chunk is how many offsets and byte counts are held at a time.
const chunk = 512

// checkData checks each strip or tile against the file's size and the image's geometry.
func (r *reader) checkData(p *page) error {
	total, unsized := r.countSegments(p)
	if r.spent.segments += total; total == 0 {
		return nil
	}
	// Without a byte count, only decoding can tell whether the data is all there.
	decodeAll := r.src.Deep || (unsized && p.compression != uncompressed)
	var pixels *decoder
	whole, zeroedPixels := total == multiply(p.perPlane(), p.planes), false
	for i := range total {
		slot := i % chunk
		if slot == 0 {
			if err := r.loadChunk(p, i, min(chunk, total-i), unsized); err != nil {
				return err
			}
		}
		s := p.segment(i, r.offsets[slot], r.counts[slot])
		if !r.checkSegment(p, &s, unsized) {
			whole = false
			continue
		}
		suspect := r.src.Zeroed(s.offset, s.offset+s.size).Len() > 0
		if p.compression == uncompressed {
			zeroedPixels, suspect = zeroedPixels || suspect, false
		} else {
			suspect = suspect || r.dependsOnZeros(p, i)
		}
		if !suspect && !decodeAll {
			continue
		}
		if pixels == nil {
			pixels = r.newDecoder(p, unsized, decodeAll)
			defer pixels.close()
		}
		if err := pixels.decode(s, suspect); err != nil {
			return err
		}
	}
	if whole && r.src.Deep && pixels.blank.Watching() {
		r.recordBlank(p)
	}
	if whole && zeroedPixels {
		return r.checkZeroedPixels(p)
	}
	return nil
}

func (r *reader) recordBlank(p *page) {
	if p.where.depth == 0 && r.value(tag.NewSubfileType, 0)&subfileMask == 0 {
		r.report.Warn("image-blank", r.main.Offset, "every pixel of %v has the same value", p.where)
	}
}

func (r *reader) loadChunk(p *page, first, n int64, unsized bool) error {
	r.file.Ints(p.offsets, first, r.offsets[:n])
	if unsized {
		r.counts[0] = max(1, r.file.Size-r.offsets[0])
	} else {
		r.file.Ints(p.counts, first, r.counts[:n])
	}
	return r.checkBudget()
}

// countSegments returns how many segments can be checked, and whether the only one lacks
// its byte count. Readers then take it to reach to the end of the file.
func (r *reader) countSegments(p *page) (total int64, unsized bool) {
	needed := multiply(p.perPlane(), p.planes)
	if needed == 1 && r.file.Int(p.offsets, 0, 0) != 0 &&
		(p.counts == nil || (r.file.Int(p.counts, 0, 0) == 0 && p.compression != uncompressed)) {
		r.report.Warn("tiff-no-byte-count", r.main.Offset, "%v does not state the size of its only %s", p.where, p.noun())
		return 1, true
	}
	if p.counts == nil {
		r.report.Invalid("tiff-tag-missing", r.main.Offset, "%v lacks the byte counts of its %ss", p.where, p.noun())
		return 0, false
	}
	if p.offsets.Count != needed || p.counts.Count != needed {
		record := r.report.Warn
		if min(p.offsets.Count, p.counts.Count) < needed {
			record = r.report.Malformed
		}
		record("tiff-segment-count", p.offsets.At, "%v needs %d %ss, and lists %d offsets and %d byte counts",
			p.where, needed, p.noun(), p.offsets.Count, p.counts.Count)
	}
	return min(needed, p.offsets.Count, p.counts.Count), false
}

// checkSegment reports whether the segment's data is all in the file.
func (r *reader) checkSegment(p *page, s *segment, unsized bool) bool {
	needed := s.decodedSize()
	if unsized && p.compression == uncompressed {
		s.size = needed
	}
	switch {
	case s.offset == 0 && s.size == 0 && p.sparse:
		r.report.Unchecked("tiff-data-omitted", p.offsets.At, "%s %d of %v is left out, as TIFF/IT and sparse GeoTIFF allow", p.noun(), s.index+1, p.where)
		return false
	case s.offset == 0 || s.size == 0:
		r.report.Malformed("tiff-data-missing", p.offsets.At, "%s %d of %v has no data", p.noun(), s.index+1, p.where)
		return false
	case !r.file.Holds(s.offset, s.size):
		record := r.report.Malformed
		if p.compression == uncompressed && r.file.Holds(s.offset, needed) {
			record = r.report.Invalid // the count is wrong, but every pixel is there
		}
		record("tiff-data-outside-file", s.offset, "%s %d of %v takes %d bytes at %d, but the file has %d",
			p.noun(), s.index+1, p.where, s.size, s.offset, r.file.Size)
		return false
	case s.size < leastSize(p, s):
		r.report.Malformed("tiff-byte-count-short", s.offset, "%s %d of %v has %d bytes, too few for its %d bytes of pixels",
			p.noun(), s.index+1, p.where, s.size, needed)
		return false
	}
	if p.where.depth == 0 {
		r.pageSizes[len(r.pageSizes)-1] += s.size
	}
	if p.compression == uncompressed {
		// Rounding up to a sector is common; more suggests that the dimensions are wrong.
		if s.size > multiply(s.rowSize(), s.fullRows)+512 {
			r.report.Warn("tiff-byte-count-long", s.offset, "%s %d of %v has %d bytes where its pixels take %d",
				p.noun(), s.index+1, p.where, s.size, needed)
		}
		s.size = needed
	}
	switch {
	case unsized && p.compression != uncompressed:
	case p.tiled:
		r.addExtent(extent{s.offset, s.offset + s.size, tile})
	default:
		r.addExtent(extent{s.offset, s.offset + s.size, strip})
	}
	return true
}

// leastSize is the size of a segment at the best ratio that its coding can reach.
func leastSize(p *page, s *segment) int64 {
	switch p.compression {
	case uncompressed:
		return s.decodedSize()
	case packBits:
		return s.decodedSize() / 64
	case deflate, oldDeflate:
		return s.decodedSize() / 1032
	case lzw:
		return s.decodedSize() / 4096
	case huffman, group3, group4:
		return s.rows / 8
	}
	return 1
}
