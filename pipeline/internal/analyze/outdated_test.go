package analyze

import (
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize"
	"github.com/rollcall-archive/rollcall/premis"
)

func fault(code, accepted string) premis.Finding {
	return premis.Finding{Code: code, Severity: premis.SeverityError, Accepted: accepted}
}

func TestNewChecksReplaceOnlyWhatOldOnesFound(t *testing.T) {
	for name, c := range map[string]struct {
		old, found, want []premis.Finding
		now, verdict     premis.Validity
	}{
		"a false alarm goes": {old: []premis.Finding{fault("signature-missing", "")}, now: premis.Valid, verdict: premis.Valid},
		"an accepted fault stays accepted": {old: []premis.Finding{fault("pixels-short", "kept")}, now: premis.Malformed, verdict: premis.Malformed,
			found: []premis.Finding{fault("pixels-short", ""), fault("pixels-corrupt", "")}, want: []premis.Finding{fault("pixels-short", "kept"), fault("pixels-corrupt", "")}},
		"a validator's verdict stays": {old: []premis.Finding{fault("jhove-message", "")}, now: premis.Valid, verdict: premis.Malformed,
			want: []premis.Finding{fault("jhove-message", "")}},
		"so do a person's and a scanner's": {old: []premis.Finding{fault("rejected-by-person", ""), fault("virus-found", "")}, now: premis.Valid, verdict: premis.Valid,
			want: []premis.Finding{fault("rejected-by-person", ""), fault("virus-found", "")}},
	} {
		a, record := &Analyzer{Analysis: Analysis{Deep: true}}, premis.Technical{Validity: premis.Malformed, Findings: c.old, Examined: []string{deep}}
		f := &File{character: characterize.Result{Technical: premis.Technical{Validity: c.now, Findings: c.found}}}
		if !a.renews(record) || (&Analyzer{}).renews(record) {
			t.Fatal("only an examination that goes as deep may renew the record")
		}
		renew(&record, f)
		a.judge(&record, f)
		if record.Validity != c.verdict || !slices.Equal(record.Findings, c.want) || a.renews(record) {
			t.Errorf("%s: %+v", name, record)
		}
	}
}

func TestAReScanWithZerosIsWorseThanASoundFrameOnly(t *testing.T) {
	file := func(findings ...premis.Finding) *premis.Object {
		return &premis.Object{Characteristics: []premis.Characteristics{{Extension: premis.Technical{Validity: premis.Valid, Findings: findings}}}}
	}
	marked := file(premis.Finding{Code: "zeros-in-pixels", Severity: premis.SeverityWarning})
	if Worsening(file(), marked) == "" || Worsening(marked, marked) != "" || Worsening(file(fault("policy-depth", "")), marked) != "" {
		t.Error("the order is not that of docs/custody.md")
	}
}
