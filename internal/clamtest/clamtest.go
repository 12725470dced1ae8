// Package clamtest runs a real clamd for a test, on a socket and with a signature of its own.
package clamtest

import (
	"archive/tar"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// A file with Pattern anywhere in it is found to have Virus.
const (
	Pattern = "harmless pattern of rollcall's tests"
	Virus   = "Rollcall.Test.UNOFFICIAL"
)

// Daemon is a running clamd.
type Daemon struct {
	// Config is the path of its clamd.conf.
	Config  string
	Process *os.Process
	// Stop ends it. That also happens with the test.
	Stop func()
}

// Program returns the path of clamd, or "".
func Program() string {
	onPath, _ := exec.LookPath("clamd")
	forRoot, _ := exec.LookPath("/usr/sbin/clamd")
	return cmp.Or(onPath, forRoot)
}

// Start skips the test where clamd is not installed. The settings are lines of its configuration.
func Start(t testing.TB, settings ...string) Daemon { return start(t, "", settings) }

// StartRelease is Start with signatures that have a release number, as the official ones do.
func StartRelease(t testing.TB, release int, settings ...string) Daemon {
	return start(t, fmt.Sprintf("ClamAV-VDB:01 Jan 2026 00-00 +0000:%d:1:1:X:X:test:1767225600", release), settings)
}

func start(t testing.TB, header string, settings []string) Daemon {
	t.Helper()
	program := Program()
	if program == "" {
		t.Skip("clamd is not installed")
	}
	folder, err := os.MkdirTemp("", "clamd") // the name of a test may be too long for a socket's path
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	socket, config := filepath.Join(folder, "socket"), filepath.Join(folder, "clamd.conf")
	signatures := "Rollcall.Test:0:*:" + hex.EncodeToString([]byte(Pattern)) + "\n"
	must(t, os.WriteFile(filepath.Join(folder, "test.ndb"), []byte(signatures), 0o600))
	if header != "" {
		must(t, os.WriteFile(filepath.Join(folder, "daily.cud"), container(header), 0o600))
	}
	settings = append([]string{"LocalSocket " + socket, "DatabaseDirectory " + folder, "TemporaryDirectory " + folder, "Foreground yes"}, settings...)
	must(t, os.WriteFile(config, []byte(strings.Join(settings, "\n")+"\n"), 0o600))

	command := exec.Command(program, "--config-file", config)
	var log strings.Builder
	command.Stdout, command.Stderr = &log, &log
	must(t, command.Start())
	stop := sync.OnceFunc(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	t.Cleanup(stop)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("unix", socket); err == nil {
			_ = conn.Close()
			return Daemon{Config: config, Process: command.Process, Stop: stop}
		}
	}
	stop()
	t.Fatalf("clamd did not start:\n%s", &log)
	return Daemon{}
}

// container returns an unsigned database: a header of 512 bytes, and a tar with one signature that
// nothing matches and a list of its digest.
func container(header string) []byte {
	signature := "Rollcall.Unused:0:*:" + hex.EncodeToString([]byte("in no file of rollcall's tests")) + "\n"
	info := fmt.Sprintf("%s\ndaily.ndb:%d:%x\n", header, len(signature), sha256.Sum256([]byte(signature)))
	out := bytes.NewBufferString(fmt.Sprintf("%-512s", header))
	archive := tar.NewWriter(out)
	for _, file := range [][2]string{{"daily.info", info}, {"daily.ndb", signature}} {
		_ = archive.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1])), Mode: 0o600}) // a buffer takes all
		_, _ = archive.Write([]byte(file[1]))
	}
	_ = archive.Close()
	return out.Bytes()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
