package report

import (
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// The findings and examinations that have a test or a note of their own.
const (
	blankCode, blankExamination = "image-blank", "deep"
	virusCode, virusExamination = "virus-found", "virus"
	pdfaExamination             = "verapdf"
)

// coverage counts the files that were put to a test, those that were not, and those that need not be.
type coverage struct{ checked, missed, exempt int64 }

// add reports whether the file was missed.
func (c *coverage) add(checked, exempt bool) (missed bool) {
	switch {
	case checked:
		c.checked++
	case exempt:
		c.exempt++
	default:
		c.missed++
	}
	return !checked && !exempt
}

// deliveryTally is what the tests of a delivery count, beyond its census.
type deliveryTally struct {
	listed, validated, heldToPolicy, readAgain, scannedForViruses, searchedForBlanks coverage
	// disputed files differ from the vendor's list, as do the waived ones, which a person has accepted.
	disputed, waived int64
	// altered copies are changed, missing or moved, and unread ones unreadable or unstable.
	altered, unread int64
	// warned files have a warning that no other test takes up, and advised ones one of a policy.
	warned, advised int64
	// gone files came on a drive that has been retired, and have no copy.
	gone    int64
	vendors []string
}

// addCopy counts what a sweep found. A file that does not stand for its frame need not be read again.
func (t *deliveryTally) addCopy(c *sink.Copy, current bool) {
	unread := c.State == sink.Unreadable || c.State == sink.Unstable
	if unread {
		t.unread++
	} else if c.State.Damaged() {
		t.altered++
	}
	if current {
		t.readAgain.add(!unread && !c.Checked.IsZero() && c.Checked.Before(time.Now().Add(sink.ClockSkew)), false)
	}
}

// addFile counts a file of the delivery as it stands, also in its folder.
func (t *deliveryTally) addFile(file *query.Delivered, underPolicy bool, folder *fileCounts) {
	p, c, mime := &file.Profile, &file.Copy, mimeOf(&file.Profile)
	// A scan does not escape the tests by being named like a note.
	image := rolls.IsImage(c.Path) || strings.HasPrefix(mime, "image/")
	note := !image && rolls.IsNote(c.Path)
	validated := p.Validity == premis.Valid || p.Validity.Damaged()
	if t.listed.add(file.Vendor != "", note) {
		folder.unlisted++
	}
	if t.validated.add(validated, note) {
		folder.unvalidated++
	}
	t.heldToPolicy.add(p.Policy != "", note || !underPolicy)
	t.scannedForViruses.add(slices.Contains(p.Examined, virusExamination), false)
	t.searchedForBlanks.add(slices.Contains(p.Examined, blankExamination) && p.Validity == premis.Valid && (mime == "image/tiff" || mime == "image/jpeg") ||
		hasCode(p, blankCode), !image)
	if c.Dispute != "" {
		t.disputed++
	} else if c.Waived != "" {
		t.waived++
	}
	warnedOf := func(ofPolicy bool) bool {
		return slices.ContainsFunc(p.Findings, func(f premis.Finding) bool {
			return f.Severity == premis.SeverityWarning && f.Code != blankCode && isPolicyCode(f.Code) == ofPolicy
		})
	}
	warned, advised := (validated || !note) && warnedOf(false), warnedOf(true)
	if warned {
		t.warned++
	}
	if advised {
		t.advised++
	}
	if warned || advised || c.Waived != "" || slices.ContainsFunc(p.Findings, query.IsAcceptedFault) {
		folder.doubtful++
	}
	if hasCode(p, blankCode) {
		folder.blank = append(folder.blank, c.Path)
	}
	if v := file.Vendor; v != "" && v != sink.UnnamedVendor && len(t.vendors) < listed && !slices.Contains(t.vendors, v) {
		t.vendors = append(t.vendors, v)
	}
}

func hasCode(p *sink.Profile, code string) bool {
	return slices.ContainsFunc(p.Findings, func(f premis.Finding) bool { return f.Code == code })
}

func mimeOf(p *sink.Profile) string {
	if len(p.Formats) == 0 {
		return ""
	}
	return p.Formats[0].MIME
}
