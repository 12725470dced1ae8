package history

import (
	"strings"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

var program = premis.Program("rollcall", "1").As(premis.ExecutingProgram)

// The events are those of docs/premis.md, in the order of the work.
func TestAnAccessionHasItsCopyAndEachEventInOrder(t *testing.T) {
	e, id := NewEntry(nil, []premis.AgentLink{program}), NewID()
	object := &premis.Object{Category: premis.File, Characteristics: []premis.Characteristics{{Size: new(int64(3))}}}
	held := e.Accession(sink.Drive{ID: 4, Name: "HD01", Root: "/media/HD01"}, "r/\xff.tif", sink.Place{ID: id}, File{Object: object,
		Validations: []Validation{{Validity: premis.Valid}, {Findings: []premis.Finding{{Severity: premis.SeverityError}}}, {Validity: premis.Unchecked}}})
	var got []string
	for i, event := range e.Events {
		if got = append(got, string(event.Type)+":"+event.Outcome); event.Object != id || i > 0 && !event.At.After(e.Events[i-1].At) {
			t.Errorf("event %d is out of place: %+v", i, event)
		}
	}
	want := "identifierAssignment:success messageDigestCalculation:success formatIdentification:failure metadataExtraction:success " +
		"validation:success validation:failure validation:warning accession:success"
	if strings.Join(got, " ") != want || e.Err() != nil {
		t.Errorf("got %q, %v", got, e.Err())
	}
	if *held != (sink.Copy{Drive: 4, Object: id, Path: "r/\xff.tif", Size: 3, State: sink.OK}) || object.Name() != "HD01/r/\xff.tif" {
		t.Errorf("%q has the copy %+v", object.Name(), held)
	}
}

func TestADerivationIsOneDatedEventOfBothFiles(t *testing.T) {
	e, id := NewEntry(nil, []premis.AgentLink{program}), NewID()
	source, outcome := Relative{NewID(), &premis.Object{}}, Relative{NewID(), &premis.Object{}}
	e.Derive(id, premis.Event{Type: premis.Migration, DateTime: "2019-05"}, source, outcome)
	for i, side := range []Relative{source, outcome} {
		event, related := e.Events[i], side.Object.Relationships[0]
		if event.ID != id || event.Object != side.ID || !event.At.Equal(time.Date(2019, 5, 1, 0, 0, 0, 0, time.UTC)) ||
			related.SubType != []string{"is source of", "has source"}[i] || related.Events[0].Value != id.String() {
			t.Errorf("side %d: %+v, %+v", i, event, related)
		}
	}
}
