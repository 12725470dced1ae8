package analyze

import (
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize"
	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
)

// reopened reads a file after its one pass. Only the start of the few files whose name, parser
// and signatures do not agree is read like this, and with siegfried that is known only later.
type reopened struct{ *File }

func (f reopened) ReadAt(p []byte, offset int64) (int, error) {
	opened, err := f.volume.Open(f.Path, storage.Cached)
	if err != nil {
		return 0, err
	}
	defer opened.Close()
	return opened.ReadAt(p, offset)
}

// holdToName adds the finding for a file that is not what its extension says.
func (f *File) holdToName() {
	finding, misnamed, err := characterize.Misnamed(f.Path, f.character.Kind, reopened{f}, f.Read.Info.Size)
	if own := &f.character.Technical; misnamed {
		if own.Findings = append(own.Findings, finding); finding.Fails() {
			own.Validity = premis.Malformed
		}
	}
	f.noteUnread(err)
}

// askParser records the parser's answer where no signature matched. It takes the place of a guess.
func (f *File) askParser() {
	if f.identified.matchedSignature() || f.identified.failed {
		return
	}
	answer, err := characterize.Recognize(f.Path, reopened{f}, f.Read.Info.Size)
	if format := answer.Format; format.PUID != "" {
		f.identified.Formats = []identify.Format{{
			PUID: format.PUID, Name: format.Name, Version: format.Version, MIME: format.MIME, ExtensionMismatch: answer.OtherName,
			Method: identify.ByParser, Basis: fmt.Sprintf("no signature matched; recognized by rollcall's %s parser", answer.Kind),
		}}
	}
	f.noteUnread(err)
}

func (f *File) noteUnread(err error) {
	if err != nil {
		f.identified.failed = true
		f.identified.warn("identify-failed", fmt.Sprintf("the start of the file could not be read again: %v", err))
	}
}

// countUnvalidated counts a file on which neither a parser nor an outside validator gave a verdict.
func (a *Analyzer) countUnvalidated(t premis.Technical, f *File) {
	vouched := slices.ContainsFunc(f.verdicts, func(v verdict) bool { return v.Validity == premis.Valid })
	if t.Validity == premis.Unchecked && !vouched {
		a.run.Count(func(s *job.Summary) { s.NotValidated++ })
	}
}
