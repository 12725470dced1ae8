package local

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/mounts"
)

// fileSystem is what serves some of a volume's files.
type fileSystem struct {
	// kind is the type in the table of mounts. It is empty without /proc.
	kind   string
	device blockDevice
	// flusher is set for a FUSE driver of a disk.
	flusher *flusher
}

// fileSystems has those that a volume has met, by the device number of their files.
type fileSystems struct{ known sync.Map }

func (all *fileSystems) of(f *os.File, number uint64) *fileSystem {
	if known, ok := all.known.Load(number); ok {
		return known.(*fileSystem)
	}
	m, _ := mountOf(f)
	s := &fileSystem{kind: m.Type, device: deviceUnder(f, m, number)}
	if isFUSE(s.kind) && s.device.number != 0 {
		s.flusher = &flusher{device: s.device, ntfs: len(s.device.superblockUUID()) == ntfsUUIDLength}
	}
	known, _ := all.known.LoadOrStore(number, s)
	return known.(*fileSystem)
}

func isFUSE(kind string) bool {
	kind, _, _ = strings.Cut(kind, ".")
	return kind == "fuse" || kind == "fuseblk"
}

func isSMB(kind string) bool { return kind == "cifs" || kind == "smb3" }

// isForeign reports whether a driver may make up inode numbers and permissions at each mount.
func isForeign(kind string) bool {
	return isFUSE(kind) || isSMB(kind) || slices.Contains([]string{"vfat", "msdos", "exfat"}, kind)
}

// mountOf returns the mount that an open file lies in, and the file's name without links.
func mountOf(f *os.File) (mounts.Mount, string) {
	name, _ := os.Readlink(fmt.Sprint("/proc/self/fd/", f.Fd())) // fails for a very long one
	_, rest, _ := strings.Cut(readText(fmt.Sprint("/proc/self/fdinfo/", f.Fd())), "mnt_id:")
	var id int
	if _, err := fmt.Sscan(rest, &id); err == nil {
		for _, m := range mounts.Current() {
			if m.ID == id {
				return m, name
			}
		}
	}
	return mounts.Mount{}, name
}

func statx(f *os.File, mask int) (stat unix.Statx_t) {
	if unix.Statx(int(f.Fd()), "", unix.AT_EMPTY_PATH, mask, &stat) != nil {
		return unix.Statx_t{}
	}
	return stat
}

func isMountPoint(folder *os.File, _ fs.FileInfo) bool {
	if stat := statx(folder, 0); stat.Attributes_mask&unix.STATX_ATTR_MOUNT_ROOT != 0 {
		return stat.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
	}
	m, name := mountOf(folder) // before Linux 5.8
	return name != "" && name == m.Point
}

// deviceOf gives all partitions of a disk one name.
func (d *disk) deviceOf(folder *os.File, info fs.FileInfo) string {
	if device := d.fileSystems.of(folder, deviceNumber(info)).device; device.number != 0 {
		return device.disk()
	}
	return blockDevice{number: deviceNumber(info)}.sysfs()
}

// answers asks what no cache can answer, as one can a stat.
func (d *disk) answers() bool {
	top := int(d.top.Fd())
	// This goes to a FUSE daemon or a file server. Some do not implement it, which is an answer too.
	switch unix.Fstatfs(top, new(unix.Statfs_t)) {
	case unix.ENOTCONN, unix.ECONNABORTED, unix.ESTALE, unix.EIO, unix.ENODEV, unix.EHOSTDOWN, unix.EHOSTUNREACH, unix.ETIMEDOUT:
		return false
	}
	s := d.fileSystems.of(d.top, deviceNumber(d.topInfo))
	// An ext4 that has shut down still answers a stat, but not this.
	if s.kind == "ext4" {
		if _, err := unix.Fgetxattr(top, "user.rollcall", nil); err == unix.EIO {
			return false
		}
	}
	return s.device.number == 0 || s.device.answers()
}

// readText returns a small file of /proc, /sys or /run, or "".
func readText(name string) string {
	text, _ := os.ReadFile(name)
	return strings.TrimSpace(string(text))
}
