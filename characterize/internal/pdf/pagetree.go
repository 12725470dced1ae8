package pdf

import (
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// pageTree is the state of a walk down the page tree.
type pageTree struct {
	nodes, pending []cos.Ref
	// incomplete says that a node could not be read, so the pages cannot be counted.
	incomplete bool
}

// readPageTree counts the pages, and returns the nodes of the tree in reading order.
func (r *reader) readPageTree(catalog cos.Dict) []cos.Ref {
	if catalog == nil {
		return nil
	}
	var tree pageTree
	r.pushNodes(&tree, cos.Array{catalog.Get("Pages")})
	for len(tree.pending) > 0 && r.Err() == nil {
		last := len(tree.pending) - 1
		ref := tree.pending[last]
		tree.pending = tree.pending[:last]
		r.readNode(&tree, ref)
	}
	declared, found := r.file.Int(r.file.Dict(catalog.Get("Pages")).Get("Count"), -1), int64(r.Document.PageCount)
	switch {
	case tree.incomplete:
		if r.file.Locked() && declared > 0 && declared <= int64(r.Document.ObjectCount) {
			r.Document.PageCount = int(declared)
		}
	case found == 0:
		r.Invalid("pdf-page-tree-broken", probe.NoOffset, "the document has no pages")
	case declared < 0:
		r.Invalid("pdf-page-count-wrong", probe.NoOffset, "the page tree does not say how many pages it holds")
	case declared != found:
		r.Invalid("pdf-page-count-wrong", probe.NoOffset, "the page tree declares %d pages and holds %d", declared, found)
	}
	return tree.nodes
}

func (r *reader) pushNodes(tree *pageTree, kids cos.Array) {
	const nodeCost = 16
	for _, kid := range slices.Backward(kids) {
		switch ref, _ := kid.(cos.Ref); {
		case !r.file.Has(ref):
			tree.incomplete = true
			r.Malformed("pdf-page-tree-broken", probe.NoOffset, "the page tree lists a page that is not in the file")
		case !r.graph.onPage.add(ref):
			tree.incomplete = true
			r.Invalid("pdf-page-tree-broken", r.file.Offset(ref), "object %d is in the page tree twice", ref)
		case r.Keep(nodeCost) == nil:
			tree.pending = append(tree.pending, ref)
		}
	}
}

func (r *reader) readNode(tree *pageTree, ref cos.Ref) {
	f := r.file
	tree.nodes = append(tree.nodes, ref)
	o, err := f.Load(ref)
	if err != nil {
		tree.incomplete = true // the walk reports why
		return
	}
	node := f.Dict(o)
	kind := f.Name(node.Get("Type"))
	isParent := node.Get("Count") != nil && len(f.Array(node.Get("Kids"))) > 0
	switch {
	case kind == "Page" && !isParent || kind == "" && node.Get("Parent") != nil && node.Get("Kids") == nil:
		r.checkType(ref, node, "Page")
		r.Document.PageCount++
		r.describePage(ref, node)
	case node.Get("Kids") != nil:
		r.checkType(ref, node, "Pages")
		kids := f.Array(node.Get("Kids"))
		tree.incomplete = tree.incomplete || kids == nil && !r.loads(node.Get("Kids"))
		r.pushNodes(tree, kids)
	default:
		tree.incomplete = true
		r.Malformed("pdf-page-tree-broken", f.Offset(ref), "object %d is in the page tree but is not a page", ref)
	}
}

// checkType checks a node's Type (ISO 32000-1, 7.7.3). Without one, its other entries still
// say what it is; with a wrong one, readers disagree.
func (r *reader) checkType(ref cos.Ref, node cos.Dict, want cos.Name) {
	switch kind := r.file.Resolve(node.Get("Type")); {
	case kind == nil:
		r.Warn("pdf-page-type-missing", r.file.Offset(ref), "object %d of the page tree lacks /Type /%s", ref, want)
	case r.file.Name(kind) != want:
		r.Invalid("pdf-page-type-wrong", r.file.Offset(ref), "object %d of the page tree has a /Type other than /%s", ref, want)
	}
}

// loads tells an object that is null or of the wrong kind from one that cannot be read.
func (r *reader) loads(o cos.Object) bool {
	ref, _ := o.(cos.Ref)
	_, err := r.file.Load(ref)
	return err == nil
}
