package riff

import (
	"errors"
	"math"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

// chunk is an identifier and where its data lies.
type chunk struct {
	id          string
	start, size int64
}

func (c chunk) end() int64 { return c.start + c.size }

func (c chunk) unsized() bool { return isPlaceholder(c.size) }

func isID(id string) bool {
	return !strings.ContainsFunc(id, func(r rune) bool { return r < ' ' || r > '~' })
}

// walk follows the chunks that begin before end, and returns where the last one ends.
func (r *reader) walk(at, end int64, depth int) (int64, error) {
	for end-at >= headerSize {
		c, err := r.readChunk(at)
		if err != nil {
			return 0, err
		}
		if depth == 0 {
			r.content.note(c)
		} else if c.end() > end {
			return 0, probe.Broken(at, "the chunk %q is longer than the list that holds it", c.id)
		}
		if c.end() > r.src.Size {
			return 0, probe.ErrEnd
		}
		if c.id == "LIST" && c.size >= 4 && depth < maxDepth {
			if err := r.readList(c, depth); err != nil {
				return 0, err
			}
		}
		if at, err = r.after(c); err != nil {
			return 0, err
		}
	}
	return at, nil
}

func (r *reader) readChunk(at int64) (chunk, error) {
	header, err := r.take(at, headerSize)
	if err != nil {
		return chunk{}, err
	}
	c := chunk{string(header[:4]), at + headerSize, int64(r.order.Uint32(header[4:]))}
	if !isID(c.id) {
		return c, probe.Broken(at, "the bytes % X stand where a chunk should begin", c.id)
	}
	if long, ok := r.longSizes[c.id]; ok && c.size == math.MaxUint32 {
		c.size = long
	}
	return c, nil
}

// after returns where the next chunk begins. A byte should pad an odd size, but some writers leave it out.
func (r *reader) after(c chunk) (int64, error) {
	if c.size%2 == 0 || r.src.Size-c.end() < headerSize {
		return c.end() + c.size%2, nil
	}
	unpadded, err := r.readChunk(c.end())
	if _, broken := errors.AsType[*probe.StructureError](err); broken || unpadded.id != "" && (unpadded.id[0] == ' ' || unpadded.end() > r.src.Size) {
		return c.end() + 1, nil
	}
	return c.end(), err
}

// readList takes a fault for damage only among frames or with zeros: lists of metadata are often written carelessly.
func (r *reader) readList(list chunk, depth int) error {
	kind, err := r.take(list.start, 4)
	if err != nil {
		return err
	}
	frames, zeroed := string(kind) == "movi", len(r.src.Zeros.Touching(list.start, list.end())) > 0
	if frames {
		r.content.main = list
	}
	if frames && !zeroed && !r.src.Deep {
		return nil
	}
	_, err = r.walk(list.start+4, list.end(), depth+1)
	broken, ok := errors.AsType[*probe.StructureError](err)
	if !ok || frames || len(r.src.Zeros.Touching(broken.Offset, broken.Offset+headerSize)) > 0 {
		return err
	}
	r.report.Warn("riff-list-unreadable", broken.Offset, "%v", broken)
	return nil
}
