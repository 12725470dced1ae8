package exchange

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Representation records that files, in the given order, together render one work.
func (r Recorder) Representation(ctx context.Context, name string, files []uuid.UUID) (uuid.UUID, error) {
	id := history.NewID()
	return id, r.write(ctx, files, func(e *history.Entry, objects []*premis.Object) error {
		includes := premis.Relationship{Type: premis.Structural, SubType: premis.Includes}
		for i, o := range objects {
			if o.Category != premis.File {
				return fmt.Errorf("%s is not a file", label(o))
			}
			includes.Objects = append(includes.Objects, premis.RelatedObject{Type: premis.UUID, Value: files[i].String(), Sequence: i + 1})
			o.Relationships = append(o.Relationships, premis.Relate(premis.Structural, premis.IsIncludedIn, id.String()))
			e.Revise(files[i], o)
			noteChange(e, files[i], "part of the representation "+name, nil, map[string]string{premis.IsIncludedIn: id.String()})
		}
		e.Entity(sink.Place{ID: id}, name, premis.Object{Category: premis.Representation, Relationships: optional(len(files) > 0, includes)})
		return nil
	})
}

// Environment is software or hardware that objects need.
type Environment struct {
	Name, Version, Origin, Note string
	// Functions go from the general to the specific, such as "software", "viewer".
	Functions []string
	// Purpose is from EnvironmentPurposes.
	Purpose string
}

// Environment records an environment as an intellectual entity that the given objects require.
func (r Recorder) Environment(ctx context.Context, dependants []uuid.UUID, env Environment) (uuid.UUID, error) {
	purpose, err := EnvironmentPurposes().check("purpose", env.Purpose)
	if err != nil {
		return uuid.Nil, invalid(err)
	}
	id, name := history.NewID(), strings.TrimSpace(env.Name+" "+env.Version)
	entity := premis.Object{}
	entity.Designations = []premis.EnvironmentDesignation{{Name: env.Name, Version: env.Version, Origin: env.Origin, Notes: optional(env.Note != "", env.Note)}}
	for i, function := range env.Functions {
		entity.Functions = append(entity.Functions, premis.EnvironmentFunction{Type: function, Level: fmt.Sprint(i + 1)})
	}
	return id, r.write(ctx, dependants, func(e *history.Entry, objects []*premis.Object) error {
		for i, o := range objects {
			requires := premis.Relate(premis.Dependency, premis.Requires, id.String())
			requires.Purposes = []string{purpose}
			o.Relationships = append(o.Relationships, requires)
			entity.Relationships = append(entity.Relationships, premis.Relate(premis.Dependency, premis.IsRequiredBy, dependants[i].String()))
			e.Revise(dependants[i], o)
			noteChange(e, dependants[i], "needs "+name, nil, map[string]string{premis.Requires: id.String()})
		}
		e.Entity(sink.Place{ID: id}, name, entity)
		return nil
	})
}

// Signature records a digital signature of a file. It does not validate it.
func (r Recorder) Signature(ctx context.Context, file uuid.UUID, s premis.Signature) error {
	if slices.Contains([]string{s.Encoding, s.Method, s.Value, s.ValidationRules}, "") {
		return invalid(errors.New("a signature needs its encoding, method, value and validation rules"))
	}
	return r.write(ctx, []uuid.UUID{file}, func(e *history.Entry, objects []*premis.Object) error {
		o := objects[0]
		if o.Category != premis.File && o.Category != premis.Bitstream {
			return fmt.Errorf("%s is not a file or bitstream, so it cannot be signed", label(o))
		}
		o.Signatures = append(o.Signatures, premis.SignatureInformation{Signature: s})
		e.Revise(file, o)
		noteChange(e, file, "signature added", nil, map[string]string{"signatureMethod": s.Method, "signatureValue": s.Value})
		return nil
	})
}
