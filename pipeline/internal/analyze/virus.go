package analyze

import (
	"context"
	"io"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/clamd"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// virusScan is the examination by clamd.
const virusScan = "virus"

// notScanned is the code of the finding for a file that clamd gave no verdict on.
const notScanned = "virus-not-scanned"

// scanner is a job's way to clamd.
type scanner struct {
	// client is nil without a configuration.
	client *clamd.Client
	// database is that of the daemon when the job began, and err is why it could not be asked.
	database string
	err      error
}

// newScanner cannot fail: a daemon that is absent leaves the job incomplete, as a validator does.
func newScanner(run *job.Run, configPath string) *scanner {
	s := &scanner{}
	config, err := clamd.LoadConfig(configPath)
	if s.err = err; err != nil {
		return s
	}
	s.client = clamd.New(config, run.IOTimeout())
	version, err := s.client.Version(run.Context)
	if s.database, s.err = premis.NameText(version.Database), err; err != nil {
		return s // each file tries again, and tells
	}
	run.Remark("Scanning for viruses with ClamAV %s (%s), in files of up to %s.", version.Engine, signaturesOf(version), units.Bytes(config.MaxSize))
	return s
}

// CheckScanner refuses a configuration of clamd that is of no use, before a job records anything.
func CheckScanner(a Analysis) error {
	if !a.VirusScan || a.Clamd == "" {
		return nil
	}
	_, err := clamd.LoadConfig(a.Clamd)
	return err
}

func signaturesOf(v clamd.Version) string {
	if v.Database == "" {
		return "unofficial signatures only"
	}
	return "signatures " + v.Database
}

// hasNewSignatures reports whether the daemon has others than those that a file was scanned with.
func (s *scanner) hasNewSignatures(t premis.Technical) bool {
	return s != nil && s.database != "" && s.database != t.VirusSignatures
}

// ScannerFailure returns why the virus scanner could not be asked when the job began, or nil.
func (a *Analyzer) ScannerFailure() error {
	if a.scanner == nil {
		return nil
	}
	return a.scanner.err
}

// scanning is one file's scan.
type scanning struct {
	*scanner
	scan *clamd.Scan
}

// tee adds the daemon to those who get a file's bytes.
func (s *scanner) tee(ctx context.Context, request *stream.Request) *scanning {
	if s == nil {
		return nil
	}
	one := &scanning{scanner: s}
	if s.client != nil {
		request.Send = func(size int64) io.Writer {
			one.scan = s.client.Begin(ctx, size)
			return one.scan
		}
	}
	return one
}

func (s *scanning) finish() *clamd.Verdict {
	if s.scan == nil {
		return &clamd.Verdict{Err: s.err}
	}
	return new(s.scan.Finish())
}

func (s *scanning) close() {
	if s != nil {
		s.scan.Close()
	}
}

// Infected reports whether clamd found a virus in the file, now or before.
func (f *File) Infected() bool {
	return len(f.recalled) > 0 || f.scanned != nil && f.scanned.Virus != ""
}

// Recall gives the file any virus that was found in an earlier record of the same bytes.
func (f *File) Recall(earlier *premis.Object) {
	f.recalled = append(f.recalled, slices.DeleteFunc(slices.Clone(earlier.Technical().Findings), func(found premis.Finding) bool { return !query.IsVirus(found) })...)
}

// ScansForViruses reports whether that is part of a standard.
func ScansForViruses(s sink.Standard) bool { return slices.Contains(s.Examined, virusScan) }

// NotScanned returns why the virus scan that was asked for gave no verdict, or nil.
func (f *File) NotScanned() error {
	if f.scanned == nil {
		return nil
	}
	return f.scanned.Err
}

// RaiseNotScanned opens a drive's one problem for all such files.
func (a *Analyzer) RaiseNotScanned(e *history.Entry, d sink.Drive, why string) job.Result {
	return job.Raise(e, d, sink.Problem{Code: query.NotScanned, Item: a.Clamd}, job.Result{Drive: d.Name, Status: job.Unchecked,
		Message: "not every file was scanned for viruses: " + why})
}

func virusFindings(v *clamd.Verdict) []premis.Finding {
	switch {
	case v.Err != nil:
		return []premis.Finding{{Code: notScanned, Severity: premis.SeverityWarning, Message: premis.NameText("it was not scanned for viruses: " + v.Err.Error())}}
	case v.Virus != "":
		return []premis.Finding{{Code: query.VirusFound, Severity: premis.SeverityError, Message: premis.NameText("ClamAV found " + v.Virus)}}
	}
	return nil
}

// judgeScan merges a scan into a record, and reports whether it gave a verdict. A virus stays on
// record even if a later scan finds none, since that daemon may just know less.
func judgeScan(t *premis.Technical, v *clamd.Verdict) (complete bool) {
	if v == nil {
		return true
	}
	t.Findings = slices.DeleteFunc(t.Findings, func(f premis.Finding) bool { return f.Code == notScanned })
	addFindings(t, virusFindings(v))
	if v.Err == nil {
		t.VirusSignatures = premis.NameText(v.Database)
	}
	return v.Err == nil
}

// virusCheck returns the event of a scan that took place.
func virusCheck(v *clamd.Verdict) []history.Validation {
	if v == nil || v.Err != nil {
		return nil
	}
	return []history.Validation{{Type: premis.VirusCheck, Method: "clamd INSTREAM", Signatures: premis.NameText(signaturesOf(v.Version)),
		Findings: virusFindings(v), Tool: new(premis.Program("ClamAV", premis.NameText(v.Engine)))}}
}
