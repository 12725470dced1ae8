package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Rights is a rights statement as a person gives it.
type Rights struct {
	// Basis is from RightsBases. Copyright needs Status and Jurisdiction, a statute Jurisdiction
	// and Citation, and a licence Terms or Document.
	Basis                                 string
	Status, Jurisdiction, Citation, Terms string
	// Document is the address or reference of what the statement rests on.
	Document, Note string
	// Determined is when the copyright status or the statute's bearing was established.
	Determined string
	// Acts are from Acts. They are granted from Start to End, within the Restrictions, which hold
	// from RestrictedFrom to RestrictedUntil. The dates are in EDTF.
	Acts, Restrictions                          []string
	Start, End, RestrictedFrom, RestrictedUntil string
	Agents                                      []Participant
}

func period(start, end string) (premis.Period, error) {
	switch {
	case start == "" && end != "":
		return premis.Period{}, errors.New("a term with an end needs a start")
	case end == "" || strings.EqualFold(end, "open"):
		return premis.Period{Start: start, End: strings.ToUpper(end)}, checkDate(start)
	}
	return premis.Period{Start: start, End: end}, cmp.Or(checkDate(start), checkDate(end), checkDate(start+"/"+end))
}

func (r Rights) statement() (s premis.RightsStatement, err error) {
	if s.Basis, err = RightsBases().check("basis", r.Basis); err != nil {
		return s, err
	}
	term, termErr := period(r.Start, r.End)
	restricted, restrictedErr := period(r.RestrictedFrom, r.RestrictedUntil)
	errs := []error{termErr, restrictedErr, checkDate(r.Determined), r.checkFields(s.Basis), r.fillBasis(&s, term)}
	for _, word := range r.Acts {
		act, err := Acts().check("act", word)
		errs = append(errs, err)
		s.Granted = append(s.Granted, premis.Grant{Act: act, Restrictions: r.Restrictions, Term: term, RestrictionTerm: restricted})
	}
	if len(r.Acts) == 0 && (len(r.Restrictions) > 0 || restricted.Start != "") {
		errs = append(errs, fmt.Errorf("a restriction needs the act that it restricts: choose from %s", Acts()))
	}
	return s, errors.Join(errs...)
}

// checkFields refuses a field that the basis has no place for, so that none is lost.
func (r Rights) checkFields(basis string) error {
	var errs []error
	field := func(name, value string, allowed, needed bool) {
		if value != "" && !allowed {
			errs = append(errs, fmt.Errorf("a statement on the basis of %s has no %s", basis, name))
		} else if value == "" && needed {
			errs = append(errs, fmt.Errorf("a statement on the basis of %s needs its %s", basis, name))
		}
	}
	law := basis == copyright || basis == statute
	field("status", r.Status, basis == copyright, basis == copyright)
	field("jurisdiction", r.Jurisdiction, law, law)
	field("citation", r.Citation, basis == statute, basis == statute)
	field("date of determination", r.Determined, law, false)
	field("terms", r.Terms, basis == license, basis == license && r.Document == "")
	return errors.Join(errs...)
}

func optional[T any](present bool, value T) []T {
	if !present {
		return nil
	}
	return []T{value}
}

func (r Rights) fillBasis(s *premis.RightsStatement, applies premis.Period) (err error) {
	notes, cited := optional(r.Note != "", r.Note), r.Document != ""
	document := premis.LicenseDocument{Type: "local", Value: r.Document}
	if strings.Contains(r.Document, "://") {
		document.Type = "URI"
	}
	switch s.Basis {
	case copyright:
		s.Copyright = &premis.Copyright{Jurisdiction: r.Jurisdiction, Determined: r.Determined, Notes: notes,
			Documents: optional(cited, premis.CopyrightDocument(document)), Applies: applies}
		if r.Status != "" {
			s.Copyright.Status, err = CopyrightStatuses().check("copyright status", r.Status)
		}
	case license:
		s.License = &premis.License{Documents: optional(cited, document), Terms: r.Terms, Notes: notes, Applies: applies}
	case statute:
		s.Statutes = []premis.Statute{{Jurisdiction: r.Jurisdiction, Citation: r.Citation, Determined: r.Determined, Notes: notes,
			Documents: optional(cited, premis.StatuteDocument(document)), Applies: applies}}
	default:
		s.Other = &premis.OtherRights{Documents: optional(cited, premis.OtherRightsDocument(document)), Basis: s.Basis, Applies: applies, Notes: notes}
		s.Basis = "other"
	}
	return err
}

// Rights records one statement that covers the given objects.
func (r Recorder) Rights(ctx context.Context, objects []uuid.UUID, rights Rights) (uuid.UUID, error) {
	statement, err := rights.statement()
	if err != nil {
		return uuid.Nil, invalid(err)
	}
	if _, err := r.load(ctx, objects); err != nil {
		return uuid.Nil, err
	}
	id := history.NewID()
	statement.Identifier = premis.RightsIdentifier{Type: premis.UUID, Value: id.String()}
	return id, r.write(ctx, nil, func(e *history.Entry, _ []*premis.Object) error {
		statement.Agents = linksTo(e, rights.Agents)
		for _, object := range objects {
			statement.Objects = append(statement.Objects, premis.ObjectLink{Type: premis.UUID, Value: object.String()})
			noteChange(e, object, "rights on the basis of "+statement.Basis, nil, map[string]string{"rightsStatement": id.String()})
		}
		stored, err := sink.NewRights(rightsKey(premis.RightsLink(statement.Identifier)), objects, &statement)
		e.Rights = append(e.Rights, stored)
		return err
	})
}
