package jp2

import (
	"cmp"
	"iter"
	"slices"
)

// order is a progression order.
type order byte

const (
	orderLRCP order = iota
	orderRLCP
	orderRPCL
	orderPCRL
	orderCPRL
)

var orderNames = map[order]string{orderLRCP: "LRCP", orderRLCP: "RLCP", orderRPCL: "RPCL", orderPCRL: "PCRL", orderCPRL: "CPRL"}

// volume is a set of packets that come in one order (B.12.2).
type volume struct {
	firstResolution, endResolution int
	firstComponent, endComponent   int
	endLayer                       int
	order                          order
}

// resolution is one resolution of one component of a tile.
type resolution struct {
	component, level int
	style            componentStyle
	// samples is the component's part of the tile, at full resolution.
	samples [2]extent
}

// precinct is the code-blocks that share a packet in each layer.
type precinct struct {
	*resolution
	// cell is its number among the resolution's precincts, and corner its place on the image's grid.
	cell, corner [2]uint32
	nextLayer    int
	// bands is nil until a packet has content.
	bands []band
}

// listPrecincts cuts a tile up as B.5 and B.6 say.
func (w *tileWalk) listPrecincts(tile [2]extent) (all []*precinct, err error) {
	for component, sampling := range w.grid.sampling {
		style := w.styleOf(component)
		if err := w.work.spend(precinctSteps * int64(style.levels+1)); err != nil {
			return nil, err
		}
		for level := range style.levels + 1 {
			r := &resolution{component: component, level: level, style: style}
			size, halvings := style.precinctSize(level), style.levels-level
			var cells [2]extent
			for axis := range cells {
				r.samples[axis] = tile[axis].scaled(sampling[axis])
				cells[axis] = r.samples[axis].scaled(1 << halvings).cells(size[axis])
			}
			count := min(cells[0].size(), maxMemory) * min(cells[1].size(), maxMemory)
			if count == 0 {
				continue
			}
			if err := cmp.Or(w.memory.hold(resolutionBytes+count*precinctBytes), w.work.spend(count*precinctSteps)); err != nil {
				return nil, err
			}
			for i := range count {
				p := &precinct{resolution: r}
				for axis, n := range [2]int64{i % cells[0].size(), i / cells[0].size()} {
					n += cells[axis].start
					p.cell[axis] = uint32(n)
					p.corner[axis] = uint32(max(tile[axis].start, n<<(size[axis]+halvings)*sampling[axis]))
				}
				all = append(all, p)
			}
		}
	}
	return all, nil
}

// subbands says whether each is high-pass, across and down: LL, then HL, LH and HH.
var subbands = [][2]int64{{0, 0}, {1, 0}, {0, 1}, {1, 1}}

// blockCounts returns the number of code-blocks across and down in each subband that has any (B.7).
func (p *precinct) blockCounts() (counts [][2]int) {
	kinds, halved := subbands[:1], 0
	if p.level > 0 {
		kinds, halved = subbands[1:], 1
	}
	step := int64(1) << (p.style.levels - p.level + halved)
	for _, highPass := range kinds {
		var count [2]int
		for axis, samples := range p.samples {
			shift, size := highPass[axis]*step/2, p.style.precinctSize(p.level)[axis]-halved
			band := extent{samples.start - shift, samples.end - shift}.scaled(step)
			own := extent{int64(p.cell[axis]) << size, (int64(p.cell[axis]) + 1) << size}
			count[axis] = int(band.within(own).cells(p.style.blockSize[axis]).size())
		}
		if count[0] > 0 && count[1] > 0 {
			counts = append(counts, count)
		}
	}
	return counts
}

// compare orders two precincts as B.12.1 does, leaving the layers aside.
func (o order) compare(a, b *precinct) int {
	level, component := cmp.Compare(a.level, b.level), cmp.Compare(a.component, b.component)
	place := cmp.Or(cmp.Compare(a.corner[1], b.corner[1]), cmp.Compare(a.corner[0], b.corner[0]))
	switch o {
	case orderRPCL:
		return cmp.Or(level, place, component)
	case orderPCRL:
		return cmp.Or(place, component, level)
	case orderCPRL:
		return cmp.Or(component, place, level)
	}
	return cmp.Or(level, component, place)
}

// groups yields the volume's precincts in order. Each group goes through its layers before the next begins.
func (v volume) groups(all []*precinct) iter.Seq[[]*precinct] {
	chosen := slices.DeleteFunc(slices.Clone(all), func(p *precinct) bool {
		return p.level < v.firstResolution || p.level >= v.endResolution || p.component < v.firstComponent || p.component >= v.endComponent
	})
	slices.SortFunc(chosen, v.order.compare)
	return func(yield func([]*precinct) bool) {
		for len(chosen) > 0 {
			n := 1
			for n < len(chosen) && (v.order == orderLRCP || v.order == orderRLCP && chosen[n].level == chosen[0].level) {
				n++
			}
			if !yield(chosen[:n]) {
				return
			}
			chosen = chosen[n:]
		}
	}
}
