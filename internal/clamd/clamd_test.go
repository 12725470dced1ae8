//go:build unix

package clamd

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/clamtest"
)

func connect(t *testing.T, d clamtest.Daemon, limit time.Duration) *Client {
	t.Helper()
	config, err := LoadConfig(d.Config)
	if err != nil {
		t.Fatal(err)
	}
	return New(config, limit)
}

func scan(t *testing.T, c *Client, data []byte) Verdict {
	s := c.Begin(t.Context(), int64(len(data)))
	defer s.Close()
	for chunk := range slices.Chunk(data, 100_000) {
		_, _ = s.Write(chunk)
		_, _ = s.Write(nil)
	}
	return s.Finish()
}

// infected has the pattern at its very end.
func infected(size int) []byte {
	return append(bytes.Repeat([]byte{0xA5}, size-len(clamtest.Pattern)), clamtest.Pattern...)
}

func wantError(t *testing.T, v Verdict, words string) {
	t.Helper()
	if v.Err == nil || v.Virus != "" || !strings.Contains(v.Err.Error(), words) {
		t.Errorf("got %+v, want an error with %q", v, words)
	}
}

func TestManyFilesAtOnceGetTheirOwnVerdicts(t *testing.T) {
	c := connect(t, clamtest.StartRelease(t, 27001, "MaxConnectionQueueLength 2", "MaxThreads 2"), time.Minute)
	var scans sync.WaitGroup
	for i := range 64 {
		scans.Go(func() {
			data, want := make([]byte, i*9000), ""
			if i%2 == 1 {
				data, want = infected(len(data)), clamtest.Virus
			}
			if v := scan(t, c, data); v.Err != nil || v.Virus != want || v.Engine == "" || !strings.HasPrefix(v.Database, "27001, ") {
				t.Errorf("file %d: %+v", i, v)
			}
		})
	}
	scans.Wait()
}

// Above MaxFileSize and MaxScanSize the daemon itself answers OK.
func TestAFileAboveAnyLimitIsNotCalledClean(t *testing.T) {
	for _, limit := range []string{"StreamMaxLength 1M", "MaxFileSize 1024k", "MaxScanSize 1048576"} {
		c := connect(t, clamtest.Start(t, limit), time.Minute)
		if v := scan(t, c, infected(1<<20)); v.Virus != clamtest.Virus {
			t.Errorf("%s, at the limit: %+v", limit, v)
		}
		wantError(t, scan(t, c, infected(1<<20+1)), "too large")
	}
}

func TestADaemonThatWasNotRestartedKeepsItsLimit(t *testing.T) {
	c := connect(t, clamtest.Start(t, "StreamMaxLength 1M"), time.Minute)
	c.config.MaxSize = 1 << 30
	wantError(t, scan(t, c, infected(1<<20+1)), "too large")
	wantError(t, scan(t, c, infected(20<<20)), "too large")
}

func TestAnAlertOfALimitIsNoVirus(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range []string{"a", "b", "c", "d"} {
		entry, _ := archive.Create(name)
		_, _ = entry.Write(bytes.Repeat([]byte(name), 100))
	}
	_ = archive.Close()
	wantError(t, scan(t, connect(t, clamtest.Start(t, "MaxFiles 2", "AlertExceedsMax yes"), time.Minute), packed.Bytes()), "raise MaxFiles")
}

func TestADaemonThatDiesOrHangsGivesNoVerdict(t *testing.T) {
	d := clamtest.Start(t)
	c := connect(t, d, time.Minute)
	s := c.Begin(t.Context(), 4)
	defer s.Close()
	_, _ = s.Write([]byte("half"))

	if err := d.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	impatient := connect(t, d, 50*time.Millisecond)
	wantError(t, scan(t, impatient, infected(4<<20)), "no answer in time")

	d.Stop()
	wantError(t, s.Finish(), "clamd at")
	wantError(t, scan(t, c, nil), "cannot be reached")
}

// The defaults and the spellings are those of clamd.conf(5).
func TestConfigurations(t *testing.T) {
	const scanTime = 2 * time.Minute
	for text, want := range map[string]Config{
		"LocalSocket /run/a b\n#MaxFileSize 1M":                                                 {Network: "unix", Address: "/run/a b", MaxSize: 100 << 20, MaxTime: scanTime},
		"\uFEFFTCPSocket 3310\r\n  MaxFileSize\t25m # as on Debian\r\nAlertExceedsMax True\r\n": {Network: "tcp", Address: "localhost:3310", MaxSize: 25 << 20, MaxTime: scanTime, Alerts: true},
		"TCPAddr ::1\nTCPSocket 1\nStreamMaxLength 4G\nMaxFileSize 0\nMaxScanSize 0":            {Network: "tcp", Address: "[::1]:1", MaxSize: 1<<31 - 3, MaxTime: scanTime},
	} {
		if got, err := parseConfig(strings.NewReader(text)); got != want || err != nil {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"": "neither", "LocalSocket s\nMaxFileSize lots": "line 2", "TCPSocket 1\nMaxScanSize 5MM": "line 2"} {
		if _, err := parseConfig(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add("LocalSocket s\nMaxFileSize 25M\nMaxScanTime 1000\nTCPAddr a\nTCPSocket 1")
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := parseConfig(strings.NewReader(text)); err == nil && (c.Address == "" || c.MaxSize <= 0 || c.MaxSize > engineLimit || c.MaxTime < 0) {
			t.Errorf("%+v", c)
		}
	})
}
