package exchange

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
)

// metadataFields are what Recorder.Metadata can change. A word in capitals is the user's own.
func metadataFields() Vocabulary {
	return Vocabulary{"preservationLevel", "identifier:TYPE", "property:NAME", "arrange:NAME", "inhibitor:TYPE", "compositionLevel", "storage:MEDIUM"}
}

// Metadata sets fields of an object, or with an empty value removes them, and records their
// values before and after. It returns the fields that changed.
func (r Recorder) Metadata(ctx context.Context, object uuid.UUID, values map[string]string, reason string) (changed []string, err error) {
	err = r.write(ctx, []uuid.UUID{object}, func(e *history.Entry, objects []*premis.Object) error {
		before, after := map[string]string{}, map[string]string{}
		for _, field := range slices.Sorted(maps.Keys(values)) {
			old, err := setField(objects[0], field, values[field], reason)
			if err != nil {
				return invalid(fmt.Errorf("%s: %w", field, err))
			}
			if old != values[field] {
				changed, before[field], after[field] = append(changed, field), old, values[field]
			}
		}
		if len(changed) == 0 {
			return errUnchanged
		}
		for _, fields := range []map[string]string{before, after} {
			maps.DeleteFunc(fields, func(_, value string) bool { return value == "" })
		}
		e.Revise(object, objects[0])
		noteChange(e, object, reason, before, after)
		return nil
	})
	if errors.Is(err, errUnchanged) {
		return nil, nil
	}
	return changed, err
}

var errUnchanged = errors.New("nothing changes")

// replace puts one unit in the place of those that a field stands for, and returns their value.
func replace[T any](units *[]T, valueOf func(T) (value string, matches bool), value string, unit T) (old string) {
	var olds []string
	others := slices.DeleteFunc(slices.Clone(*units), func(u T) bool {
		value, matches := valueOf(u)
		olds = append(olds, optional(matches, value)...)
		return matches
	})
	if old = strings.Join(olds, "; "); old != value {
		*units = append(others, optional(value != "", unit)...)
	}
	return old
}

func setField(o *premis.Object, field, value, reason string) (old string, err error) {
	kind, name, _ := strings.Cut(field, ":")
	if kind == "arrange" && name != "" {
		kind, name = "property", field
	}
	switch {
	case field == "preservationLevel" && o.Category == premis.Bitstream:
		return "", errors.New("a bitstream has none")
	case field == "preservationLevel":
		return replace(&o.PreservationLevels, func(l premis.PreservationLevel) (string, bool) { return l.Value, true }, value,
			premis.PreservationLevel{Value: value, Rationale: optional(reason != "", reason), Assigned: time.Now().Format(time.DateOnly)}), nil
	case field == "compositionLevel" || kind == "inhibitor" && name != "":
		return setCharacteristic(o, name, value)
	case name == "":
	case kind == "identifier" && premis.SameTerm(name, premis.UUID):
		return "", errors.New("an object's UUID cannot change")
	case kind == "identifier":
		return replace(&o.Identifiers, func(id premis.ObjectIdentifier) (string, bool) { return id.Value, id.Type == name }, value,
			premis.ObjectIdentifier{Type: name, Value: value}), nil
	case kind == "property":
		return replace(&o.SignificantProperties, func(p premis.SignificantProperty) (string, bool) { return p.Value, p.Type == name }, value,
			premis.SignificantProperty{Type: name, Value: value}), nil
	case kind == "storage" && o.Category == premis.IntellectualEntity:
		return "", errors.New("an intellectual entity is not stored anywhere")
	case kind == "storage":
		return replace(&o.Storage, func(s premis.Storage) (string, bool) {
			return s.Location.Value, s.Medium == name && s.Location.Type != premis.FilePath
		}, value, premis.Storage{Location: premis.ContentLocation{Type: "local", Value: value}, Medium: name}), nil
	}
	return "", fmt.Errorf("that is no field that can be changed: choose from %s", metadataFields())
}

// setCharacteristic sets the target of an inhibitor or, without one, the composition level.
func setCharacteristic(o *premis.Object, inhibitor, value string) (old string, err error) {
	if len(o.Characteristics) == 0 {
		return "", errors.New("only a file or bitstream has that")
	}
	c := &o.Characteristics[0]
	if inhibitor != "" {
		return replace(&c.Inhibitors, func(i premis.Inhibitor) (string, bool) {
			if len(i.Targets) == 0 {
				return "all content", i.Type == inhibitor
			}
			return strings.Join(i.Targets, ", "), i.Type == inhibitor
		}, value, premis.Inhibitor{Type: inhibitor, Targets: []string{value}}), nil
	}
	level, err := strconv.ParseUint(value, 10, 8)
	if err != nil {
		return "", errors.New("give a small whole number: 0 for a file that is not packed or encrypted")
	}
	old, c.CompositionLevel = strconv.Itoa(c.CompositionLevel), int(level)
	return old, nil
}

// noteChange records a change of metadata, as fields and their values before and after.
func noteChange(e *history.Entry, object uuid.UUID, reason string, before, after map[string]string) {
	if before == nil {
		before = map[string]string{}
	}
	e.Event(object, premis.Event{Type: premis.MetadataModification,
		Details: history.Details(reason, premis.Detail{Before: history.JSON(e, before), After: history.JSON(e, after)})})
}
