//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/internal/page"
)

func wantFit(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		// The only wide character in these tests takes two columns.
		if utf8.RuneCountInString(line)+strings.Count(line, "巻") > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestAShellReadsAFoldedCommandAsItWas(t *testing.T) {
	for _, part := range []string{"a", "folder/", "two words ", "it's", "'", `\`, "巻", "$HOME "} {
		for _, length := range []int{50, 58, 59, 60, 61, 62, 200} {
			long := strings.Repeat(part, length/len(part))
			folded := fold("    rollcall verify " + page.ShellWord(long) + " --to " + page.ShellWord(long))
			wantFit(t, folded)
			got, err := exec.Command("sh", "-c", "rollcall() { printf '%s|' \"$@\"; }\n"+folded).Output()
			if err != nil || string(got) != "verify|"+long+"|--to|"+long+"|" {
				t.Errorf("sh read %q, %v, from\n%s", got, err, folded)
			}
		}
	}
}

func TestStatusFitsEightyColumns(t *testing.T) {
	folder := filepath.Join(t.TempDir(), strings.Repeat("a long folder ", 9))
	config := filepath.Join(folder, "config.toml")
	check(t, os.MkdirAll(folder, 0o777))
	check(t, os.WriteFile(config, []byte("copies = 3\n"), 0o666))
	p, db := newProgram(t, ""), "--db="+filepath.Join(folder, "catalogue.db")
	p.env = append(p.env, "ROLLCALL_CONFIG="+config)
	root, long := smallDrive(t, 1, 3), strings.Repeat("巻 drive", 15)
	p.run(exitGood, "ingest", root, "--drive", long, "--copy-to", filepath.Join(folder, "vault"), "--as", "巻巻巻巻巻巻巻巻巻巻", db)
	p.run(exitGood, "drive", "set", long, "--site", strings.Repeat("far away ", 12), "--every", "30d", db)
	check(t, os.Remove(filepath.Join(root, "roll_001", "00001.tif")))
	check(t, os.Rename(filepath.Join(folder, "vault"), filepath.Join(folder, "away")))
	p.run(exitDamage, "verify", db)
	status := string(p.run(exitDamage, "status", db))
	wantFit(t, status)
	for _, want := range []string{"1 missing", "drive-absent", "too-few-copies", "rollcall list --problems"} {
		if !strings.Contains(status, want) {
			t.Errorf("it lacks %q:\n%s", want, status)
		}
	}
	t.Log(status)
}
