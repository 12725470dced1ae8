package pdf

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// checkListing checks the width of the cross-reference's rows, and its Size. Only the newest
// trailer's Size covers the whole file; in a linearized file that is the first page's.
func (r *reader) checkListing() {
	listing := r.file.Listing
	if listing.OddRow > 0 {
		r.Warn("pdf-xref-row-width", listing.OddRow, "a row of the cross-reference table is %d bytes wide, not %d", listing.OddWidth, cos.RowWidth)
	}
	switch size, stated := r.file.Resolve(r.file.Trailer.Get("Size")).(cos.Int); {
	case !stated:
		r.Invalid("pdf-size-missing", probe.NoOffset, "the trailer has no /Size that is a whole number")
	case int64(size) != listing.Count && int64(size) != listing.CountWithStreams:
		// ISO 32000 has readers ignore the objects above Size. But qpdf and Poppler do not, and
		// pdfunite writes one that is too small, so this is no error.
		r.Warn("pdf-size-wrong", probe.NoOffset, "the trailer's /Size is %d, and should be %d", size, listing.Count)
	}
}
