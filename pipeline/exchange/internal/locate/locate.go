// Package locate works out from another system's records where their files are, and which
// drives those make up. Its paths are separated by slashes, whatever system wrote them.
package locate

import (
	"errors"
	"fmt"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
)

// Base says what relative paths start from.
type Base struct {
	// Root is the folder that the user has named, if any. Document is that of the records.
	Root, Document string
}

// Location is where a file is.
type Location struct {
	Path string
	// Root is the top of its drive, where the records or the user imply one.
	Root string
	// Drive is the drive's name, where the path is only the original name that starts with it.
	Drive string
}

func moves(e *premis.Event) bool {
	return premis.SameTerm(e.Type, premis.Replication) || premis.SameTerm(e.Type, premis.FilenameChange)
}

func removes(e *premis.Event) bool {
	return premis.SameTerm(e.Type, premis.Deaccession) || premis.SameTerm(e.Type, "deletion")
}

// Bears reports whether an event can bear on where a file is.
func Bears(e *premis.Event) bool {
	for _, o := range e.Outcomes {
		if outcome := strings.ToLower(o.Outcome); strings.Contains(outcome, "fail") || strings.Contains(outcome, "unsuccess") || outcome == "error" {
			return false
		}
	}
	return moves(e) || removes(e)
}

// Of returns the last destination in a history, or else the storage, or else the original name.
func (b Base) Of(o *premis.Object, history []premis.Event) (Location, error) {
	at, err := b.stored(o)
	// others are the places that the file was copied from.
	var others []Location
	for i := range history {
		e := &history[i]
		switch gone := b.copyRemoved(e); {
		case !Bears(e):
		case gone != "" && len(others) > 0:
			others = slices.DeleteFunc(append(others, at), func(l Location) bool { return l.Path == gone })
			if last := len(others) - 1; last >= 0 {
				at, others = others[last], others[:last]
				break
			}
			fallthrough
		case removes(e):
			others, err = nil, fmt.Errorf("its history ends with a %s", e.Type)
		default:
			if err == nil && premis.SameTerm(e.Type, premis.Replication) {
				others = append(others, at)
			}
			at, err = b.follow(e, at, err)
		}
	}
	if err != nil {
		return Location{}, err
	}
	for name := range strings.SplitSeq(string(o.OriginalNameBytes), "/") {
		// An event has as text a name that is not UTF-8.
		at.Path = strings.ReplaceAll(at.Path, "/"+premis.NameText(name), "/"+name)
	}
	for _, s := range o.Storage {
		if above, _, found := strings.Cut(at.Path, "/"+s.Medium+"/"); found && s.Medium != "" && at.Root == "" {
			at.Root = above + "/" + s.Medium
		}
	}
	if at.Root != "" && Below(at.Root, at.Path) == "" {
		at.Root, at.Drive = "", ""
	}
	return at, nil
}

// sourceInWords finds the field in a CSH record, whose profile has no place for it in this event.
var sourceInWords = regexp.MustCompile(`(?:^|; )source=("(?:[^"\\]|\\.)*")`)

// copyRemoved returns the path of the one copy that an event lets go, or "".
func (b Base) copyRemoved(e *premis.Event) string {
	if !removes(e) || len(e.Details) == 0 {
		return ""
	}
	source := e.Details[0].Extension.Source
	if m := sourceInWords.FindStringSubmatch(e.Details[0].Text); m != nil && source == "" {
		source, _ = strconv.Unquote(m[1])
	}
	at, _ := b.resolve(source) // without a path it is the whole file that goes
	return at.Path
}

// follow returns where an event has put a file that was at a location, or for a reason nowhere.
func (b Base) follow(e *premis.Event, at Location, nowhere error) (Location, error) {
	for _, d := range e.Details {
		switch to := d.Extension.Destination; {
		case to == "":
		case nowhere == nil && !strings.ContainsAny(to, "/\\\x00") && to != ".." && to != ".":
			at.Path = join(folder(at.Path), to) // only the name changed
		default:
			at, nowhere = b.resolve(to)
		}
	}
	return at, nowhere
}

func (b Base) stored(o *premis.Object) (Location, error) {
	for _, s := range o.Storage {
		value, kind := s.Location.Value, strings.ToLower(s.Location.Type)
		if _, absolute := split(value); absolute != "" || strings.HasPrefix(value, "file:") || strings.Contains(kind, "path") || strings.Contains(kind, "file") {
			if at, err := b.resolve(value); err == nil {
				return at, nil
			}
		}
	}
	rest, volume := split(o.Name())
	drive, below, nested := strings.Cut(rest, "/")
	switch {
	case rest == "" || strings.HasPrefix(rest, "%") || strings.Contains(o.Name(), "://") || strings.ContainsRune(rest, 0):
	case volume != "":
		return b.resolve(o.Name())
	case b.Root != "" && nested && drive == path.Base(b.Root):
		return b.resolve(below)
	case b.Root != "":
		return b.resolve(rest)
	case nested && drive != "..":
		return Location{Path: join(b.Document, rest), Root: join(b.Document, drive), Drive: drive}, nil
	default:
		return Location{}, errors.New("its record has a name but no path: say which folder holds it, with --root")
	}
	return Location{}, errors.New("its record has no path")
}

func (b Base) resolve(written string) (Location, error) {
	if u, err := url.Parse(written); err == nil && u.Scheme == "file" && u.Path != "" {
		if written = u.Path; u.Host != "" && u.Host != "localhost" {
			written = "//" + u.Host + u.Path
		} else if hasDriveLetter(written[1:]) {
			written = written[1:]
		}
	}
	rest, volume := split(written)
	if rest == "" || strings.Contains(written, "://") || strings.ContainsRune(written, 0) || rest == ".." || strings.HasPrefix(rest, "../") {
		return Location{}, fmt.Errorf("%q is not the path of a file on a drive", written)
	}
	at := Location{Path: volume + rest}
	switch {
	case volume == "" && b.Root == "":
		at = Location{Path: join(b.Document, rest), Root: b.Document}
	case volume == "":
		at = Location{Path: join(b.Root, rest), Root: b.Root}
	case b.Root != "" && Below(b.Root, at.Path) != "":
		at.Root = b.Root
	}
	return at, nil
}
