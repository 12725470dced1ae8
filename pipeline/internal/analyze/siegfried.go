package analyze

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/identify/siegfried"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
)

// Identify has siegfried identify examined files, if the analysis asks for it, in one process.
func (a *Analyzer) Identify(ctx context.Context, files ...*File) error {
	if a.Siegfried == nil {
		return nil
	}
	var named []siegfried.File
	var asked []*File
	for _, f := range files {
		switch path, err := f.volume.LocalPath(f.Path); {
		case timeout.Abandoned(err):
			a.fallBack(ctx, f, err)
		case err != nil:
			return err
		default:
			named, asked = append(named, siegfried.File{Path: path, Size: f.Read.Info.Size}), append(asked, f)
		}
	}
	outcomes, err := a.Siegfried.Identify(ctx, named)
	if err != nil {
		return err
	}
	for i, f := range asked {
		if outcomes[i].Err != nil {
			a.fallBack(ctx, f, outcomes[i].Err)
			continue
		}
		builtin, theirs := f.identified.Result, outcomes[i].Result
		f.identified = identification{Result: theirs, engine: a.Siegfried.Describe()}
		if a.Both && listPUIDs(theirs) != listPUIDs(builtin) {
			f.identified.warn("identify-disagreement", fmt.Sprintf("siegfried says %s; the built-in engine says %s", listPUIDs(theirs), listPUIDs(builtin)))
		}
	}
	return ctx.Err()
}

// fallBack has the built-in engine identify a file that siegfried could not.
func (a *Analyzer) fallBack(ctx context.Context, f *File, cause error) {
	if !a.Both {
		opened, err := f.volume.Open(f.Path, storage.Cached)
		if err == nil {
			f.identified.Result, err = a.Signatures.Identify(ctx, f.Path, opened, f.Read.Info.Size)
			_ = opened.Close()
		}
		f.identified.failed = err != nil
	}
	if f.identified.failed {
		f.identified.warn("identify-failed", fmt.Sprintf("neither engine could identify the file: %v", cause))
	} else {
		f.identified.warn("identify-fallback", fmt.Sprintf("siegfried failed, so the built-in engine identified the file: %v", cause))
	}
}

func listPUIDs(result identify.Result) string {
	var list []string
	for _, format := range result.Formats {
		list = append(list, format.PUID)
	}
	slices.Sort(list)
	return cmp.Or(strings.Join(list, ", "), "unknown")
}
