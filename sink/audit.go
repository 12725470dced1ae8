package sink

import (
	"context"

	"github.com/google/uuid"
)

// Auditor is implemented by both catalogues.
type Auditor interface {
	// Audit checks the database's own integrity, and that its tables agree. It changes nothing,
	// and other runs may go on meanwhile. A check that cannot be made is a finding too, so it
	// fails only when ctx ends. report must not use the catalogue.
	Audit(ctx context.Context, report func(Finding)) error
}

// Finding is something wrong with the catalogue itself.
type Finding struct {
	Code string
	// Incomplete is set for what is unknown or could not be checked. All else is damage.
	Incomplete bool
	// Object is uuid.Nil, and Path is empty, where the finding is about none. Path starts with
	// the drive's name, and may hold any bytes.
	Object uuid.UUID
	Path   string
	// Message says what is wrong, and Cure what to do about it.
	Message, Cure string
}
