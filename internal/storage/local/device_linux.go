package local

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/mounts"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

// blockDevice is the disk or partition under a file system. With none, or several, its number is 0.
type blockDevice struct {
	number uint64
	// source is what was mounted. In a container that name may be absent, or another device's.
	source string
}

// deviceUnder finds the device of a file from its mount and its own device number.
func deviceUnder(f *os.File, m mounts.Mount, number uint64) blockDevice {
	if unix.Major(number) != 0 && m.Type != "overlay" {
		return blockDevice{number: number, source: m.Source}
	}
	// These number their files apart from the device.
	if m.Type == "btrfs" && btrfsInfo(f).devices == 1 || isFUSE(m.Type) && strings.HasPrefix(m.Source, "/dev/") {
		return blockDevice{number: numberOfNode(m.Source), source: m.Source}
	}
	return blockDevice{}
}

func numberOfNode(name string) uint64 {
	var node unix.Stat_t
	if unix.Stat(name, &node) != nil || node.Mode&unix.S_IFMT != unix.S_IFBLK {
		return 0
	}
	return uint64(node.Rdev) //nolint:unconvert // its type differs between processors
}

func (b blockDevice) name() string {
	return fmt.Sprintf("%d:%d", unix.Major(b.number), unix.Minor(b.number))
}

func (b blockDevice) sysfs() string { return "/sys/dev/block/" + b.name() }

// disk returns the whole disk's folder in sysfs.
func (b blockDevice) disk() string {
	resolved, err := filepath.EvalSymlinks(b.sysfs())
	if err != nil {
		return b.sysfs()
	}
	if readText(resolved+"/partition") != "" {
		return filepath.Dir(resolved)
	}
	return resolved
}

// open is allowed to root, and commonly to the group disk.
func (b blockDevice) open(flags int) (*os.File, error) {
	link, _ := os.Readlink(b.sysfs()) // without it, only the source is of use
	for _, node := range []string{b.source, "/dev/" + filepath.Base(link)} {
		if b.number != 0 && numberOfNode(node) == b.number {
			return os.OpenFile(node, os.O_RDONLY|flags, 0)
		}
	}
	return nil, fs.ErrNotExist
}

// serial asks only sysfs, so that all users get the same answer, with or without udev.
func (b blockDevice) serial() string {
	disk := b.disk()
	names := []string{disk + "/device/wwid", disk + "/device/serial", disk + "/serial"}
	// The driver usb-storage does not ask a disk for its number, which leaves the enclosure's.
	for above := disk; above != "/"; above = filepath.Dir(above) {
		if readText(above+"/idVendor") != "" {
			names = append(names, above+"/serial")
			break
		}
	}
	for _, name := range names {
		if serial := strings.Map(keepVisible, readText(name)); serial != "" {
			return serial
		}
	}
	return ""
}

func keepVisible(r rune) rune {
	if r <= ' ' || r > '~' {
		return -1
	}
	return r
}

// answers reports false for a device that is gone, empty or offline, or that fails reads from end to end.
func (b blockDevice) answers() bool {
	sectors, err := strconv.ParseInt(readText(b.sysfs()+"/size"), 10, 64)
	if err != nil {
		others, _ := os.ReadDir("/sys/dev/block")
		return len(others) == 0 // a sandbox that shows no devices proves nothing
	}
	if state := readText(b.disk() + "/device/state"); sectors == 0 || strings.HasSuffix(state, "offline") || state == "dead" {
		return false
	}
	device, err := b.open(unix.O_DIRECT)
	if err != nil {
		return !errors.Is(err, unix.ENXIO) && !errors.Is(err, unix.ENOMEDIUM)
	}
	defer device.Close()
	const places = 4
	block, blocks := storage.NewBuffer(storage.Alignment), sectors*512/storage.Alignment
	for i := range int64(places) {
		if _, err := device.ReadAt(block, (blocks-1)*i/(places-1)*storage.Alignment); err == nil || errors.Is(err, unix.EINVAL) {
			return true
		}
	}
	return false
}
