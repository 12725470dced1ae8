package report

import (
	"cmp"
	"time"

	"github.com/rollcall-archive/rollcall/internal/page"
)

// defaultInterval is how long a copy may go unchecked, unless Options say otherwise.
const defaultInterval = 90 * day

const day = 24 * time.Hour

// Options say how to judge a collection, and how to word the page.
type Options struct {
	// Now is the time of the report. Zero is the present.
	Now time.Time
	// Interval is how long a copy may go unchecked. Zero is 90 days.
	Interval time.Duration
	// Copies is how many good copies each file should have. Zero is RequiredCopies, or else two.
	Copies int
	// RequiredCopies and RequiredSites make a shortfall of good copies an open problem. Zero asks for none.
	RequiredCopies, RequiredSites int
	// Version and Organization are named on the page.
	Version, Organization string
	// Catalogue is the --db value that suggested commands need, if any. It must hold no password.
	Catalogue string
}

func (o Options) withDefaults() Options {
	if o.Now.IsZero() {
		o.Now = time.Now()
	}
	o.Interval, o.Copies = cmp.Or(o.Interval, defaultInterval), cmp.Or(o.Copies, o.RequiredCopies, 2)
	return o
}

// Summary is what a report concluded, and where it was written.
type Summary struct {
	Verdict string `json:"verdict"`
	// Reasons say what is wrong with a delivery, or was left undone, and Vendors who made its lists.
	Reasons []string `json:"reasons,omitempty"`
	Vendors []string `json:"vendors,omitempty"`
	// Damaged is set if anything is known to be wrong with a file, and Incomplete if a file
	// could not be read, an ingest did not finish or required copies are lacking.
	Damaged    bool `json:"damaged"`
	Incomplete bool `json:"incomplete"`
	// Files counts each file once, however many copies it has, and no superseded one.
	Files int64 `json:"files"`
	Bytes int64 `json:"bytes"`
	// Actions are those of a collection report, the most urgent first.
	Actions []Action `json:"actions,omitempty"`
	// Written names the page, then any lists.
	Written []string `json:"written"`
}

// Action is something that needs doing, and the command that does it.
type Action struct {
	Problem string `json:"problem"`
	Command string `json:"command,omitempty"`
}

// newPage returns a page with its title, date and footer.
func (o Options) newPage(title string) *page.Page {
	subtitle := "As of " + o.Now.Format("2 January 2006, 15:04 MST")
	if o.Organization != "" {
		subtitle = o.Organization + " · " + subtitle
	}
	return &page.Page{Title: title, Subtitle: subtitle, Footer: "Made by rollcall " + o.Version +
		" from its catalogue. No file was read for this report: it shows what the last ingests and checks found."}
}
