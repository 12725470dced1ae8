package pdf

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

var versions = []string{"1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "1.7", "2.0"}

func (r *reader) readHeader() {
	version, offset, ok := r.file.ReadHeader()
	if !ok {
		r.Malformed("pdf-header-missing", 0, "the file does not begin with %%PDF-")
		return
	}
	if offset > 0 {
		r.Warn("pdf-leading-data", 0, "%d bytes come before the header", offset)
	}
	if len(version) == len("1.7") && version[1] == '.' && isDigits(version[:1]+version[2:]) {
		r.Document.Version = version
	}
	switch {
	case slices.Contains(versions, version):
	case strings.HasPrefix(r.Document.Version, "2."): // PDF/A-4 already admits any 2.n
		r.Unchecked("pdf-version-newer", offset, "the header declares version %s, which is newer than rollcall", version)
	default:
		r.Invalid("pdf-version-unknown", offset, "the header declares version %q, which does not exist", version)
	}
	if _, first, _ := r.file.ObjectAt(offset); r.file.Dict(first).Get("Linearized") != nil {
		// An update undoes linearization, and leaves the declared length behind.
		if r.file.Int(r.file.Dict(first).Get("L"), 0) == r.Size()-offset {
			r.Document.Profiles = append(r.Document.Profiles, "Linearized PDF")
		}
	}
}

// open reads the cross-references and returns the catalog, if there is one to be had.
func (r *reader) open() cos.Dict {
	catalog, damaged := r.openAsWritten()
	if !damaged {
		return catalog
	}
	r.file, r.rebuilt = cos.Rebuild(r.Budget), true
	return r.file.Dict(r.file.Trailer.Get("Root"))
}

func (r *reader) openAsWritten() (catalog cos.Dict, damaged bool) {
	tail, err := r.file.ReadTail(r.Padding())
	if err != nil {
		r.Malformed("pdf-truncated", r.Size(), "the file is cut short: %v", err)
		return nil, true
	}
	r.end = cmp.Or(tail.Extra, r.Size())
	switch extra := r.Size() - tail.Extra; {
	case tail.Zeros:
		r.Warn("pdf-trailing-data", tail.Extra, "%d zero bytes follow the end of the PDF: padding, or an update that was lost", extra)
	case tail.Extra > 0 && r.Padding() > 0:
		r.Warn("pdf-trailing-data", tail.Extra, "%d bytes follow the end of the PDF, and end in zeros: padding, or an update that was lost", extra)
	case tail.Extra > 0:
		r.Warn("pdf-trailing-data", tail.Extra, "%d bytes follow the end of the PDF", extra)
	}
	if err := r.file.ReadXref(tail.StartXref); err != nil {
		if damaged = r.Failed("the cross-reference", err); damaged {
			r.Malformed("pdf-xref-broken", min(tail.StartXref, r.Size()), "the cross-reference is broken: %v", err)
		}
		r.file = cos.NewFile(r.Budget) // half a table would make sound objects look missing
		return nil, damaged
	}
	if err := r.file.Unlock(); err != nil {
		r.Malformed("pdf-encryption-broken", probe.NoOffset, "%v", err)
		return nil, true
	}
	r.checkListing()
	return r.loadCatalog()
}

func (r *reader) loadCatalog() (catalog cos.Dict, damaged bool) {
	root := r.file.Trailer.Get("Root")
	if ref, ok := root.(cos.Ref); ok {
		var err error
		if root, err = r.file.Load(ref); err != nil {
			return nil, r.objectFailed(ref, err)
		}
	}
	if catalog = r.file.Dict(root); catalog.Get("Pages") == nil {
		r.Malformed("pdf-catalog-missing", probe.NoOffset, "the trailer does not lead to a catalog with pages")
		return nil, true
	}
	return catalog, false
}

// objectFailed records why an object could not be loaded, and reports whether that is damage.
func (r *reader) objectFailed(ref cos.Ref, err error) bool {
	switch {
	case errors.Is(err, cos.ErrLocked) || !r.Failed(objectName(ref), err):
		return false
	case errors.Is(err, cos.ErrMisplaced):
		r.Malformed("pdf-xref-broken", min(r.file.Offset(ref), r.Size()), "object %d: %v", ref, err)
	default:
		r.Malformed("pdf-object-malformed", r.file.Offset(ref), "object %d: %v", ref, err)
	}
	return true
}

// permissions are the bits of P, counted from 1 (ISO 32000-1, table 22).
var permissions = []struct {
	bit           int
	sinceRevision int64
	target        string
}{
	{3, 2, "Function: Print"},
	{4, 2, "Function: Modify"},
	{5, 2, "Function: Copy"},
	{6, 2, "Function: Annotate"},
	{9, 3, "Function: Fill in forms"},
	{10, 3, "Function: Extract for accessibility"},
	{11, 3, "Function: Assemble"},
	{12, 3, "Function: Print in high quality"},
}

func (r *reader) describeEncryption() {
	encryption := r.file.Encryption
	if encryption == nil {
		return
	}
	inhibitor, key := premis.Inhibitor{Type: "Password protection"}, "a password"
	if encryption.Handler != "Standard" {
		inhibitor.Type = "DRM: " + docscan.Clean(string(encryption.Handler))
		key = "a key for the security handler " + string(encryption.Handler)
	}
	if r.file.Locked() {
		inhibitor.Targets = []string{"All content"}
		r.Unchecked("pdf-locked", probe.NoOffset, "the content cannot be examined without %s", key)
	} else {
		r.Warn("pdf-encrypted", probe.NoOffset, "the file is encrypted, though it opens without a password")
	}
	for _, p := range permissions {
		if encryption.Revision >= p.sinceRevision && encryption.Permissions&(1<<(p.bit-1)) == 0 {
			inhibitor.Targets = append(inhibitor.Targets, p.target)
		}
	}
	r.Inhibit(inhibitor)
}
