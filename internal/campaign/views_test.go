//go:build linux

package campaign

import (
	"bytes"
	"context"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
)

// checkViews holds `list --problems` to a forecast, and `status` and `report` to that list. What
// the forecast left open is settled by this, and must then last like any other problem.
func (s *step) checkViews(f forecast) {
	if len(s.now.drives) == 0 || s.t.Failed() {
		return // there may be no catalogue yet
	}
	address := s.directAddress()
	if s.cluster == nil {
		address = s.copySQLite()
	}
	listed, due := s.listProblems(address), s.now.withTroubledCopies(f)
	for _, p := range sortedProblems(due) {
		if due[p] && !listed[p] {
			s.broken("nothing is forgotten", "%q is not among the open problems", p)
		}
	}
	s.problems = map[problem]bool{}
	var want reportLine
	for _, p := range sortedProblems(listed) {
		if _, allowed := due[p]; !allowed {
			s.broken("false problem", "%q is open, and has no cause", p)
		}
		if _, ofNoCopy := f[p]; ofNoCopy {
			s.problems[p] = true
		}
		want.Damaged, want.Incomplete = want.Damaged || p.damage(), want.Incomplete || !p.damage()
	}
	if _, status := s.view(address, "status"); status != want.exitStatus() {
		s.broken("the views disagree", "status gives %d with the problems %q", status, sortedProblems(listed))
	}
	s.checkReport(address, want)
}

type reportLine struct {
	Verdict    string `json:"verdict"`
	Damaged    bool   `json:"damaged"`
	Incomplete bool   `json:"incomplete"`
}

func (r reportLine) exitStatus() int {
	switch {
	case r.Damaged:
		return 3
	case r.Incomplete:
		return 4
	}
	return 0
}

func (s *step) checkReport(address string, want reportLine) {
	var got reportLine
	text, status := s.view(address, "report", "-o", filepath.Join(s.scratch, "report.html"))
	if err := json.Unmarshal(text, &got); err != nil || status != 0 || got.Damaged != want.Damaged || got.Incomplete != want.Incomplete {
		s.broken("the views disagree", "report gives %d and %s, not %+v", status, text, want)
	}
	if want.exitStatus() != 0 && strings.HasPrefix(got.Verdict, allGood) {
		s.broken("the views disagree", "report says %q", got.Verdict)
	}
}

// allGood begins the report's green headline.
const allGood = "Every copy was intact"

// Only its command says whose copying is unfinished.
var sourceInCommand = regexp.MustCompile(`replicate --drive (\w+)`)

func (s *step) listProblems(address string) map[problem]bool {
	text, status := s.view(address, "list", "--problems")
	if status != 0 {
		s.broken("the views disagree", "list gives %d", status)
	}
	listed := map[problem]bool{}
	for text := range bytes.Lines(text) {
		var l struct {
			line
			Problem string `json:"problem"`
			Command string `json:"command"`
		}
		must(s.t, json.Unmarshal(text, &l))
		p := problem{code: l.Problem, place: l.place()}
		if source := sourceInCommand.FindStringSubmatch(l.Command); p.code == copyUnfinished && source != nil {
			p.source = source[1]
		}
		if listed[p] {
			s.broken("doubled", "%q is listed twice", p)
		}
		listed[p] = true
	}
	return listed
}

// view runs a command that only reads the catalogue, with no fault against it.
func (h *history) view(address string, args ...string) (stdout []byte, status int) {
	ctx, cancel := context.WithTimeout(h.campaign.stop, hung)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, h.program, append(args, "--json")...)
	cmd.Stderr, cmd.Dir, cmd.Env = &stderr, h.scratch, []string{"HOME=" + h.scratch, "ROLLCALL_DB=" + address}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: unprivileged()}
	stdout, err := cmd.Output()
	if status = cmd.ProcessState.ExitCode(); !(outcome{status: status}).concluded() {
		h.t.Fatalf("rollcall %q: %v\n%s", args, err, &stderr)
	}
	return stdout, status
}
