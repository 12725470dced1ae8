package xml

import "bytes"

// names is a stack of names that share one buffer, so that a tag costs no allocation.
type names struct {
	text []byte
	ends []int
}

func (n *names) count() int { return len(n.ends) }

func (n *names) clear() { n.text, n.ends = n.text[:0], n.ends[:0] }

func (n *names) push(name []byte) {
	n.text = append(n.text, name...)
	n.ends = append(n.ends, len(n.text))
}

func (n *names) last() []byte {
	if len(n.ends) < 2 {
		return n.text
	}
	return n.text[n.ends[len(n.ends)-2]:]
}

func (n *names) pop() {
	n.text, n.ends = n.text[:len(n.text)-len(n.last())], n.ends[:len(n.ends)-1]
}

// among reports whether a name is one of the first few.
func (n *names) among(few int, name []byte) bool {
	start := 0
	for _, end := range n.ends[:min(few, len(n.ends))] {
		if end-start == len(name) && bytes.Equal(n.text[start:end], name) {
			return true
		}
		start = end
	}
	return false
}
