package tiff

import (
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// checkZeroedTags finds the zeros in a directory and its values that break no other rule.
func (r *reader) checkZeroedTags(d *ifd.Directory, where place) {
	r.pointerInTail = r.pointerInTail || d.End > r.src.ZeroTail().Start
	switch n := len(d.Entries); {
	case r.src.Zeroed(d.End-1, d.End).Len() == 0:
	case n > 2 && d.Entries[n-1].Type == 0 && d.Entries[n-2].Type == 0: // one such entry may be a writer's slip
		r.report.Malformed("tiff-directory-unreadable", d.Offset, "a directory of %v ends in zeros: tags are lost", where)
	case n == 0 && r.src.Zeroed(d.Offset, d.End+1).Len() > d.End-d.Offset: // more than an empty directory takes
		r.report.Warn("zeros-in-metadata", d.Offset, "zeros lie where a directory of %v should", where)
	}
	for i := range d.Entries {
		entry := &d.Entries[i]
		if r.lostToTail(entry) || (entry.Readable() && r.src.LostSectors(entry.Offset, entry.Offset+entry.Size)) {
			r.report.Warn("zeros-in-metadata", entry.At, "zeros lie over the value of %v in %v", entry.Tag, where)
		}
	}
}

// lostToTail reports whether more of an entry lies in the zeros that end the file than writers leave there.
func (r *reader) lostToTail(entry *ifd.Entry) bool {
	tail := r.src.ZeroTail()
	lost := tail.Within(entry.Offset, entry.Offset+entry.Size).Len()
	switch {
	case entry.Size == 0:
		return entry.Type != 0 && entry.Offset > tail.Start
	case entry.Outside:
		return false
	case !entry.Inline && entry.Offset == 0:
		return tail.Len() > 0
	case lost <= 0:
		return false
	case entry.Inline, entry.Type == ifd.Short && entry.Count <= 4: // such as one number for each sample
		neverZero := []tag.ID{tag.PlanarConfiguration, tag.Predictor, tag.SampleFormat}
		return lost == entry.Size && slices.Contains(neverZero, entry.Tag)
	case entry.Type == ifd.ASCII, entry.Tag == tag.XMP:
		return lost > 1 // text ends in one NUL at most
	}
	return lost == entry.Size || lost >= zeros.MinRun || (lost > entry.Type.Size() && tail.StartsOnSector())
}

// checkUnusedTail finds the pages that vanish without a trace when the pointer to them is zeroed.
func (r *reader) checkUnusedTail() {
	var used int64
	for _, e := range r.extents {
		used = max(used, e.end)
	}
	if unused := r.src.Size - used; r.pointerInTail && unused >= zeros.MinRun {
		r.report.Warn("zeros-in-metadata", used, "%d zeros follow the last directory: they are padding, or further pages are lost", unused)
	}
}

// dependsOnZeros reports whether zeros touch what the decoding of a segment needs: its byte
// count, or for the first one the tables that all share.
func (r *reader) dependsOnZeros(p *page, index int64) bool {
	if index == 0 && p.compression == newJPEG {
		if tables := r.main.Find(tag.JPEGTables); tables.Readable() && r.src.Zeroed(tables.Offset, tables.Offset+tables.Size).Len() > 0 {
			return true
		}
	}
	if p.counts == nil || p.counts.Inline {
		return false
	}
	size := p.counts.Type.Size()
	return r.src.Zeroed(p.counts.Offset+index*size, p.counts.Offset+(index+1)*size).Len() > 0
}
