package pieces

import (
	"cmp"
	"context"
	"hash"
	"slices"
)

// candidate is its parent with one more patch, further on in the file. It takes over the state of
// its parent's hash where that patch begins, so it costs only the rest of the file.
type candidate struct {
	guess  guess
	parent *candidate
	// last is empty for a guess by itself, which has no parent.
	last patch
	// children are in the order of their patches' starts.
	children []*candidate
	state    hash.Hash
}

func (c *candidate) patches() []patch {
	if c.parent == nil {
		return nil
	}
	return append(c.parent.patches(), c.last)
}

// batch is the candidates that are hashed in one pass, so that a failing disk is not read for each.
type batch struct{ roots, all []*candidate }

// add returns how many more bytes there are to hash, in a pass over a part of the file.
func (b *batch) add(g guess, patches []patch, pass span) (bytes int64) {
	i := slices.IndexFunc(b.roots, func(c *candidate) bool { return c.guess == g })
	if i < 0 {
		i, b.roots = len(b.roots), append(b.roots, &candidate{guess: g})
		bytes = pass.end - pass.start
	}
	c := b.roots[i]
	for _, p := range patches {
		i, found := slices.BinarySearchFunc(c.children, p, func(child *candidate, p patch) int { return comparePatches(child.last, p) })
		if !found {
			c.children = slices.Insert(c.children, i, &candidate{guess: g, parent: c, last: p})
			b.all = append(b.all, c.children[i])
			bytes += pass.end - p.start
		}
		c = c.children[i]
	}
	return bytes
}

func comparePatches(a, b patch) int {
	return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end), a.copy-b.copy)
}

// hash takes every candidate to the end of the file, from the state at an offset.
func (b *batch) hash(ctx context.Context, w *window, state hash.Hash, from int64) error {
	for _, root := range b.roots {
		root.state = clone(state)
	}
	return w.scan(ctx, from, func() error {
		for _, root := range b.roots {
			w.settle(root.guess)
			root.advance(w)
		}
		return nil
	})
}

// advance hashes the window for a candidate and its descendants.
func (c *candidate) advance(w *window) {
	at := max(w.start, c.last.start)
	for _, child := range c.children {
		if child.last.start >= w.end {
			break
		}
		if child.state == nil {
			c.write(w, at, child.last.start)
			at, child.state = child.last.start, clone(c.state)
		}
		child.advance(w)
	}
	c.write(w, at, w.end)
}

func (c *candidate) write(w *window, at, end int64) {
	for start, part := range w.sources[c.last.copy].readable(at, min(end, c.last.end)) {
		c.state.Write(w.data[at-w.start : start-w.start])
		c.state.Write(part)
		at = start + int64(len(part))
	}
	c.state.Write(w.data[at-w.start : end-w.start])
}
