package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/rollcall-archive/rollcall/internal/clamtest"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

type suite struct{ *testing.M }

func (s suite) Run() int {
	defer pgtest.Stop()
	return s.M.Run()
}

// TestMain also puts this test binary on PATH as rollcall.
func TestMain(m *testing.M) { testscript.Main(suite{m}, map[string]func(){"rollcall": main}) }

// catalogues runs a test on both back ends. It gets a function that makes an empty catalogue.
func catalogues(t *testing.T, test func(t *testing.T, fresh func() string)) {
	t.Run("sqlite", func(t *testing.T) {
		test(t, func() string { return filepath.Join(t.TempDir(), "catalogue.db") })
	})
	t.Run("postgres", func(t *testing.T) {
		cluster := pgtest.Shared(t)
		test(t, func() string { return cluster.NewDatabase(t) })
	})
}

// isolated returns the variables that keep a run away from the user's own files and from sf.
func isolated(home string) []string {
	var path []string
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if _, err := os.Stat(filepath.Join(folder, "sf")); err != nil {
			path = append(path, folder)
		}
	}
	return []string{"HOME=" + home, "XDG_DATA_HOME=", "XDG_CACHE_HOME=", "XDG_CONFIG_HOME=", "TZ=UTC",
		"PATH=" + strings.Join(path, string(filepath.ListSeparator))}
}

// TestScripts runs testdata/*.txtar on each catalogue, and testdata/once/*.txtar on SQLite alone.
// $ROLLCALL_DB and $OTHER_DB are empty catalogues, and $CORPUS is set where [corpus] holds.
func TestScripts(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) { runScripts(t, "testdata", fresh) })
	t.Run("once", func(t *testing.T) {
		runScripts(t, "testdata/once", func() string { return filepath.Join(t.TempDir(), "catalogue.db") })
	})
}

// silentEnd matches a stop, which testscript counts as a pass, and a skip that gives no reason.
var silentEnd = regexp.MustCompile(`(?m)^[ \t]*(\[\S+\][ \t]+)*('?stop\b.*|skip[ \t\r]*(#.*)?)$`)

// refuseSilentEnds reads the scripts, because a built-in command cannot be replaced, and a condition may hide it on this machine.
func refuseSilentEnds(t *testing.T, folder string) {
	t.Helper()
	scripts, err := filepath.Glob(filepath.Join(folder, "*.txt*"))
	check(t, err)
	for _, script := range scripts {
		archive, err := txtar.ParseFile(script)
		check(t, err)
		for _, line := range silentEnd.FindAll(archive.Comment, -1) {
			t.Errorf("%s: %q ends the script without saying why; use skip 'REASON'", script, line)
		}
	}
}

func runScripts(t *testing.T, folder string, fresh func() string) {
	refuseSilentEnds(t, folder)
	testscript.Run(t, testscript.Params{
		Dir: folder,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, isolated(filepath.Join(env.WorkDir, "home"))...)
			env.Vars = append(env.Vars, "ROLLCALL_DB="+fresh(), "OTHER_DB="+fresh(), "CORPUS="+os.Getenv("ROLLCALL_CORPUS"))
			env.Values[testKey{}] = t
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name == "clamd" {
				return clamtest.Program() != "", nil
			}
			if name != "corpus" {
				return false, errors.New("unknown condition " + name)
			}
			return os.Getenv("ROLLCALL_CORPUS") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "mkdrive": mkdrive, "rot": rot, "cut": cut, "clamd": startClamd,
		},
	})
}

// exits STATUS ARG... runs rollcall, and demands that status and plain output without the password.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	var exit *exec.ExitError
	if err := ts.Exec("rollcall", args[1:]...); errors.As(err, &exit) {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
	if output := ts.ReadFile("stdout") + ts.ReadFile("stderr"); strings.ContainsAny(output, "\x1b\r\a") || strings.Contains(output, pgtest.Password) {
		ts.Fatalf("the output has a control character or the password")
	}
}

func number(ts *testscript.TestScript, text string) int {
	n, err := strconv.Atoi(text)
	ts.Check(err)
	return n
}

// mkdrive FOLDER ROLLS FRAMES writes TIFFs of 76,800 pixels, which differ from folder to folder.
func mkdrive(ts *testscript.TestScript, _ bool, args []string) {
	drive := sampledrive.Drive{Rolls: number(ts, args[1]), Frames: number(ts, args[2]), Width: 320, Height: 240, Seed: args[0]}
	ts.Check(drive.Write(ts.MkAbs(args[0])))
}

// rot FILE flips a bit, and keeps the size and time.
func rot(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(sampledrive.Rot(ts.MkAbs(args[0])))
}

// cut FILE SIZE truncates a file.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(number(ts, args[1]))))
}

type testKey struct{}

// clamd NAME RELEASE [SETTING...] starts a daemon, and sets $NAME to its configuration.
func startClamd(ts *testscript.TestScript, _ bool, args []string) {
	d := clamtest.StartRelease(ts.Value(testKey{}).(*testing.T), number(ts, args[1]), args[2:]...)
	ts.Defer(d.Stop)
	ts.Setenv(args[0], d.Config)
}

// program runs rollcall on one catalogue, for tests that a script cannot express.
type program struct {
	t   *testing.T
	env []string
}

func newProgram(t *testing.T, db string) program {
	return program{t: t, env: append(append(os.Environ(), isolated(t.TempDir())...), "ROLLCALL_DB="+db)}
}

func (p program) command(args ...string) *exec.Cmd {
	command := exec.Command("rollcall", args...)
	command.Env = p.env
	return command
}

// run demands an exit status, and returns standard output.
func (p program) run(status int, args ...string) []byte {
	p.t.Helper()
	command := p.command(args...)
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if command.ProcessState == nil || command.ProcessState.ExitCode() != status {
		p.t.Fatalf("rollcall %q: %v, want status %d\n%.3000s\n%s", args, err, status, stdout, &stderr)
	}
	return stdout
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
