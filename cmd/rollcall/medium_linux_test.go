package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/looptest"
	"github.com/rollcall-archive/rollcall/internal/seeded"
)

// The kernel's count of the sectors read is the judge. All the files are cached when it starts.
func TestSweepsAndReadBacksReadTheMedium(t *testing.T) {
	source, total := t.TempDir(), 0
	for i, size := range []int{9_000, 64 << 10, 300_001, 700_000, 1 << 20, 3<<20 + 77} {
		// Hexadecimal digits compress, but to no less than half.
		digits := fmt.Appendf(nil, "%x", seeded.Bytes(uint64(i), size))[:size]
		check(t, os.WriteFile(filepath.Join(source, fmt.Sprint(i, ".raw")), digits, 0o666))
		total += size
	}
	for _, kind := range looptest.Kinds {
		t.Run(kind, func(t *testing.T) {
			disk, stored := looptest.New(t, kind), total
			if kind == "btrfs-compressed" {
				stored /= 2
			}
			p := newProgram(t, filepath.Join(t.TempDir(), "catalogue.db"))
			for _, args := range [][]string{
				{"ingest", source, "--copy-to", filepath.Join(disk.Folder, "vault"), "--as", "vault", "--json"},
				{"verify", "--drive", "vault", "--json"},
				{"verify", "--drive", "vault", "--json"},
			} {
				before := sectorsRead(t, disk.Device)
				output := p.run(0, args...)
				if read := 512 * (sectorsRead(t, disk.Device) - before); read < stored || bytes.Contains(output, []byte("cacheNotBypassed")) {
					t.Errorf("%s read %d of %d bytes from the device: %s", args[0], read, stored, output)
				}
				check(t, exec.Command("diff", "-r", source, filepath.Join(disk.Folder, "vault")).Run())
			}
		})
	}
}

// sectorsRead returns the third field of a device's statistics, in units of 512 bytes.
func sectorsRead(t *testing.T, device string) int {
	text, err := os.ReadFile(filepath.Join("/sys/block", filepath.Base(device), "stat"))
	check(t, err)
	sectors, err := strconv.Atoi(strings.Fields(string(text))[2])
	check(t, err)
	return sectors
}
