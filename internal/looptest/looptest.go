// Package looptest gives tests real file systems on loop devices. It needs Linux and root.
package looptest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Kinds are the file systems that New can make.
var Kinds = []string{"ext4", "xfs", "btrfs", "btrfs-compressed", "ntfs", "exfat"}

var commands = map[string]struct{ format, mount string }{
	"ext4":             {"mkfs.ext4 -q", "mount"},
	"xfs":              {"mkfs.xfs -q", "mount"},
	"btrfs":            {"mkfs.btrfs -q", "mount"},
	"btrfs-compressed": {"mkfs.btrfs -q", "mount -o compress-force=zlib"},
	"ntfs":             {"mkntfs -Q", "ntfs-3g"},
	"exfat":            {"mkfs.exfat", "mount.exfat-fuse"},
}

// Disk is an image that is mounted until the test ends.
type Disk struct {
	Image, Device, Folder string
	t                     *testing.T
	kind                  string
}

// New skips the test if the kernel, a tool or a privilege is lacking.
func New(t *testing.T, kind string) *Disk {
	home := t.TempDir()
	d := &Disk{Image: filepath.Join(home, "image"), Folder: filepath.Join(home, "the disk"), t: t, kind: kind}
	setUp(t, "mkdir", d.Folder)
	setUp(t, "truncate -s 320M", d.Image) // XFS needs 300 MB
	d.Device = setUp(t, "losetup -f --show", d.Image)
	t.Cleanup(func() { Run(t, "losetup -d", d.Device) })
	setUp(t, commands[kind].format, d.Device)
	if kind == "ntfs" {
		// mkntfs seeds the serial number with the second.
		setUp(t, fmt.Sprintf("ntfslabel --new-serial=%016x", rand.Uint64()), d.Device)
	}
	setUp(t, commands[kind].mount, d.Device, d.Folder)
	t.Cleanup(func() { Run(t, "umount", d.Folder) })
	return d
}

// Remount unmounts the disk, and mounts it at another folder.
func (d *Disk) Remount() {
	Run(d.t, "umount", d.Folder)
	d.Folder += " again"
	Run(d.t, "mkdir", d.Folder)
	Run(d.t, commands[d.kind].mount, d.Device, d.Folder)
}

// Bind shows a folder at another, which it makes, until the test ends.
func Bind(t *testing.T, from, to string) string {
	setUp(t, "mkdir -p", to)
	setUp(t, "mount --bind", from, to)
	t.Cleanup(func() { Run(t, "umount", to) })
	return to
}

// Run returns the output of a command, which must succeed.
func Run(t *testing.T, command string, args ...string) string {
	t.Helper()
	return run(t.Fatalf, command, args)
}

func setUp(t *testing.T, command string, args ...string) string {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("mounting needs root")
	}
	return run(t.Skipf, command, args)
}

func run(stop func(string, ...any), command string, args []string) string {
	words := append(strings.Fields(command), args...)
	output, err := exec.Command(words[0], words[1:]...).CombinedOutput()
	if err != nil {
		stop("%q: %v: %s", words, err, output)
	}
	return strings.TrimSpace(string(output))
}
