package pdf

import (
	"bytes"
	"fmt"

	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
)

// maxContentSearch is how much of a page's content is searched for the name of a lost image.
const maxContentSearch = 1 << 20

// describePage notes a page's features and its images, and checks that what it shows is there.
func (r *reader) describePage(ref cos.Ref, page cos.Dict) {
	f, number := r.file, r.Document.PageCount
	r.Feature("hasThumbnails", page.Get("Thumb") != nil)
	r.Feature("hasAnnotations", len(f.Array(page.Get("Annots"))) > 0)
	contents := f.Array(page.Get("Contents"))
	if contents == nil {
		contents = cos.Array{page.Get("Contents")}
	}
	for _, content := range contents {
		if r.isMissing(content) {
			r.Invalid("pdf-page-incomplete", f.Offset(ref), "the content of page %d, object %d, is not in the file", number, content)
		} else if stream, ok := content.(cos.Ref); ok && f.Has(stream) {
			r.pageContents.add(stream)
		}
	}
	if !r.isFirstUser(page.Get("Resources"), number) {
		return
	}
	xObjects := f.Dict(page.Get("Resources")).Get("XObject")
	if !r.isFirstUser(xObjects, number) {
		return
	}
	for _, entry := range f.Dict(xObjects) {
		switch target, _ := entry.Value.(cos.Ref); {
		case !r.isMissing(entry.Value):
			r.notePage(target, number)
		case r.draws(contents, entry.Key):
			r.Invalid("pdf-page-incomplete", f.Offset(ref), "page %d shows object %d, which is not in the file", number, target)
		default:
			r.Warn("pdf-resource-missing", f.Offset(ref), "page %d lists object %d, which is not in the file", number, target)
		}
	}
}

// isMissing reports a reference to nothing, except in a rebuilt file, whose damage is known.
func (r *reader) isMissing(o cos.Object) bool {
	ref, ok := o.(cos.Ref)
	return ok && !r.file.Has(ref) && !r.rebuilt
}

// draws reports whether the content uses a name. That tells a lost image from one that an
// editor removed and left in the list.
func (r *reader) draws(contents cos.Array, name cos.Name) bool {
	if r.Structure.Spend(int64(len(contents))) != nil {
		return false
	}
	for _, content := range contents {
		stream := r.file.Stream(content)
		if stream == nil {
			continue
		}
		data, _ := r.file.ReadAll(stream, maxContentSearch) // unreadable content proves nothing
		for after := range bytes.SplitSeq(data, []byte("/"+name)) {
			if bytes.HasPrefix(bytes.TrimSpace(after), []byte("Do")) {
				return true
			}
		}
	}
	return false
}

// isFirstUser reports whether a page is the first to use a dictionary of resources. One that
// pages share does not say which of them shows an image.
func (r *reader) isFirstUser(resources cos.Object, page int) bool {
	ref, ok := resources.(cos.Ref)
	if !ok || r.notePage(ref, page) {
		return true
	}
	r.sharedPages[r.pageOf[ref]] = true
	return false
}

// notePage notes the first page that uses an object, and reports whether this is it.
func (r *reader) notePage(ref cos.Ref, page int) bool {
	const entryCost = 48
	if _, known := r.pageOf[ref]; known || r.Keep(entryCost) != nil {
		return false
	}
	r.pageOf[ref] = page
	return true
}

// place names an object together with its page, where that is known.
func (r *reader) place(ref cos.Ref) string {
	if page, ok := r.pageOf[ref]; ok && !r.sharedPages[page] {
		return fmt.Sprintf("page %d, %s", page, objectName(ref))
	}
	return objectName(ref)
}

func objectName(ref cos.Ref) string { return fmt.Sprintf("object %d", ref) }
