//go:build linux

package campaign

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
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
	list, status, report := s.startView("list", "--problems"), s.startView("status"), s.startView("report", "-o", filepath.Join(s.scratch, "report.html"))
	must(s.t, list.wait(), status.wait(), report.wait())
	listed, due := s.listedProblems(list), s.now.withTroubledCopies(f)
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
	if status.status != want.exitStatus() {
		s.broken("the views disagree", "status gives %d with the problems %q", status.status, sortedProblems(listed))
	}
	s.checkReport(report, want)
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

func (s *step) checkReport(report *view, want reportLine) {
	var got reportLine
	if err := json.Unmarshal(report.stdout.Bytes(), &got); err != nil || report.status != 0 || got.Damaged != want.Damaged || got.Incomplete != want.Incomplete {
		s.broken("the views disagree", "report gives %d and %s, not %+v", report.status, &report.stdout, want)
	}
	if want.exitStatus() != 0 && strings.HasPrefix(got.Verdict, allGood) {
		s.broken("the views disagree", "report says %q", got.Verdict)
	}
}

// allGood begins the report's green headline.
const allGood = "Every copy was intact"

// Only its command says whose copying is unfinished.
var sourceInCommand = regexp.MustCompile(`replicate --drive (\w+)`)

func (s *step) listedProblems(list *view) map[problem]bool {
	if list.status != 0 {
		s.broken("the views disagree", "list gives %d", list.status)
	}
	listed := map[problem]bool{}
	for text := range bytes.Lines(list.stdout.Bytes()) {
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

// view is a run of a command that only reads the catalogue, with no fault against it.
type view struct {
	cmd            *exec.Cmd
	cancel         func()
	stdout, stderr bytes.Buffer
	status         int
}

func (h *history) startView(args ...string) *view {
	address := h.directAddress()
	if h.cluster == nil {
		address = h.copySQLite(args[0])
	}
	ctx, cancel := context.WithTimeout(h.campaign.stop, hung)
	v := &view{cmd: exec.CommandContext(ctx, h.program, append(args, "--json")...), cancel: cancel}
	v.cmd.Stdout, v.cmd.Stderr, v.cmd.Dir = &v.stdout, &v.stderr, h.scratch
	// Most of a view's cost is the start of the process, which is cheaper without threads and collections.
	v.cmd.Env = []string{"HOME=" + h.scratch, "ROLLCALL_DB=" + address, "GOMAXPROCS=1", "GOGC=off"}
	v.cmd.SysProcAttr = &syscall.SysProcAttr{Credential: unprivileged()}
	must(h.t, v.cmd.Start())
	return v
}

func (v *view) wait() error {
	defer v.cancel()
	err := v.cmd.Wait()
	if v.status = v.cmd.ProcessState.ExitCode(); !(outcome{status: v.status}).concluded() {
		return fmt.Errorf("%s: %w\n%s", v.cmd, err, &v.stderr)
	}
	return nil
}
