//go:build linux

package campaign

// refilled reports whether this run made a copy on its destination again, which was on record and gone.
func (s *step) refilled(row copyRow) bool {
	old, recorded := s.was.copies[row.id]
	return recorded && row != old && row.drive == s.target && row.state == good && s.truth(s.wasOn, row) == missing
}

func (s *step) refills() (rows []copyRow) {
	for _, row := range s.now.live {
		if s.refilled(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

// unseenRefills counts the copies that may have been made again, before a re-scan took their place.
func (s *step) unseenRefills() (count int) {
	for _, old := range s.was.live {
		if s.displaced(old) && s.truth(s.wasOn, old) == missing {
			count++
		}
	}
	return count
}

// mustHaveRefilled does not let a run take the catalogue's word for a copy. One that is known to
// have moved is left for a decision.
func (s *step) mustHaveRefilled() {
	for _, source := range s.now.copiesOn(s.drive) {
		row, copied := s.now.copyOn(s.target, source.object)
		if !copied || row.state == moved || s.truth(s.wasOn, source) != good || source.place == s.fault.victim {
			continue
		}
		switch f, found := s.nowOn.files[row.place]; {
		case !found:
			s.mustSay(source.place, notCopied) // checkLines asks for the excuse
			s.mustSay(row.place, missing)
		case row.state == good && len(f.content) != len(s.contents[row.object]):
			s.broken("damage missed", "%q has another size, and passes for a copy", row.place)
		}
	}
}
