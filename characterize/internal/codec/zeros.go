package codec

import (
	"errors"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// Is reports whether err is a fault of a kind.
func Is(err error, kind Kind) bool {
	fault, ok := errors.AsType[*Fault](err)
	return ok && fault.Kind == kind
}

// RecordUndecoded warns of zeros in data that no decoder has judged. It leaves the verdict
// alone, because sound data can hold them too.
func RecordUndecoded(report *probe.Report, run zeros.Run, what string) {
	report.Warn("zeros-not-decoded", run.Start, "%s holds %d zeros in a row, and could not be decoded to see if they are damage", what, run.Len())
}

// errNoEndCode is for data that ends in zeros. Elsewhere the lack is a habit of some writers.
var errNoEndCode = Faultf(Untidy, "zeros stand where its end code should")
