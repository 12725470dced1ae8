package query

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// VirusFound is the code of the finding for an infected file.
const VirusFound = "virus-found"

// IsInfected reports whether a scan has found a virus in a file, and no person has accepted the file.
func IsInfected(file *premis.Object) bool {
	return slices.ContainsFunc(file.Technical().Findings, IsVirus)
}

// IsVirus reports whether a finding is of a virus, and has not been accepted.
func IsVirus(f premis.Finding) bool { return f.Code == VirusFound && f.Fails() }

// HoldsVirus is IsInfected for a copy. It reads the record only of a file that has a fault.
func HoldsVirus(ctx context.Context, objects sink.ObjectReader, h *sink.Holding) (bool, error) {
	if h.Premis != nil || !h.Failed {
		return h.Premis != nil && IsInfected(h.Premis), nil
	}
	file, err := Object(ctx, objects, h.Object)
	return err == nil && IsInfected(file), err
}
