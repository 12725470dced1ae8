package pdf

import "github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"

// role is how an object was reached.
type role int

const (
	unused  role = iota // checked, but says nothing about the document
	offPage             // bookmarks, tags, attachments, thumbnails and the like
	onPage              // only here do fonts, images and colours count
)

// graph holds the objects that have been reached, and those among them still to be visited.
type graph struct {
	onPage, offPage           refSet
	onPageQueue, offPageQueue []cos.Ref
}

// refSet is a set of object numbers, a bit each.
type refSet []uint64

func (s refSet) has(ref cos.Ref) bool { return int(ref/64) < len(s) && s[ref/64]&(1<<(ref%64)) != 0 }

// add reports whether ref is new.
func (s *refSet) add(ref cos.Ref) bool {
	if s.has(ref) {
		return false
	}
	if missing := int(ref/64) + 1 - len(*s); missing > 0 {
		*s = append(*s, make([]uint64, missing)...)
	}
	(*s)[ref/64] |= 1 << (ref % 64)
	return true
}

// walk visits every object once, with queues rather than recursion: first what each page
// uses, then the rest of the document, then what nothing refers to.
func (r *reader) walk(pageTree []cos.Ref) {
	const queueCost = 4 // for each object, of which few wait at once
	g := &r.graph
	if r.Keep(int64(queueCost*r.Document.ObjectCount)+4*int64(r.file.MaxRef())/8) != nil {
		return
	}
	for _, node := range pageTree {
		for r.visit(node, onPage); len(g.onPageQueue) > 0; g.onPageQueue = g.onPageQueue[1:] {
			r.visit(g.onPageQueue[0], onPage)
		}
	}
	for r.descend(r.file.Trailer, offPage); len(g.offPageQueue) > 0; g.offPageQueue = g.offPageQueue[1:] {
		if ref := g.offPageQueue[0]; !g.onPage.has(ref) {
			r.visit(ref, offPage)
		}
	}
	for ref := range r.file.Objects() {
		if !g.onPage.has(ref) && !g.offPage.has(ref) {
			r.visit(ref, unused)
		}
	}
}

func (r *reader) visit(ref cos.Ref, as role) {
	if r.Err() != nil {
		return
	}
	o, err := r.file.Load(ref)
	if err != nil {
		r.objectFailed(ref, err)
		return
	}
	if stream, ok := o.(*cos.Stream); ok {
		r.visitStream(stream, as)
		o = stream.Dict
	}
	if as != unused {
		r.descend(o, as)
	}
}

// descend describes an object's direct parts, whose depth the parser has bounded, and queues the others.
func (r *reader) descend(o cos.Object, as role) {
	switch o := o.(type) {
	case cos.Ref:
		switch g := &r.graph; {
		case !r.file.Has(o) || g.onPage.has(o):
		case as == onPage:
			g.onPage.add(o)
			g.onPageQueue = append(g.onPageQueue, o)
		case g.offPage.add(o):
			g.offPageQueue = append(g.offPageQueue, o)
		}
	case cos.Array:
		for _, item := range o {
			r.descend(item, as)
		}
	case cos.Dict:
		r.describeDict(o, as)
		isAnnotation, isPage := o.Get("Rect") != nil, o.Get("Type") == cos.Name("Page")
		for _, entry := range o {
			if leavesPage(entry.Key, isAnnotation, isPage) {
				r.descend(entry.Value, offPage)
			} else {
				r.descend(entry.Value, as)
			}
		}
	}
}

// leavesPage reports whether a key leads away from what a page shows. In a list of
// resources the keys are arbitrary names, so the short ones count only where they have a meaning.
func leavesPage(key cos.Name, inAnnotation, inPage bool) bool {
	switch key {
	case "Thumb", "PieceInfo", "Parent", "Metadata", "Alternates", "DPart":
		return true
	case "A", "AA", "AF", "B", "Dest", "P", "V", "DR", "MK", "FS", "Data":
		return inAnnotation || inPage
	}
	return false
}
