package main

import (
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// uncheckedShown keeps an archive's one shortcoming from filling the screen once for every file.
const uncheckedShown = 20

// exchangeResults prints what an export or import has to tell.
type exchangeResults struct {
	*console
	// aside is set while standard output carries a document.
	aside     bool
	unchecked int64
}

func (r *exchangeResults) tell(result pipeline.Result) {
	if result.Status == pipeline.Unchecked {
		r.unchecked++
	}
	switch {
	case result.Status == "":
		r.say("%s", text(result.Message))
	case r.json && !r.aside:
		_ = emit(r.console, lineOf(result)) // the error sticks
	case result.Status == pipeline.Unchecked && r.unchecked > uncheckedShown && !r.json:
	case r.aside:
		r.say("%s", strings.TrimSuffix(describeResult(result, nil), "\n"))
	default:
		fmt.Fprint(r, describeResult(result, nil))
	}
}

func (r *exchangeResults) finish() {
	if more := r.unchecked - uncheckedShown; more > 0 && !r.json {
		r.say("%-11s %s more; --json prints them all", pipeline.Unchecked, units.Count(more))
	}
}
