package local

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

func changeTime(info fs.FileInfo) int64 { return info.Sys().(*syscall.Stat_t).Ctim.Nano() }

// deviceOf gives all partitions of a disk one name.
func deviceOf(info fs.FileInfo, _ string) string {
	dev := deviceNumber(info)
	node := fmt.Sprintf("/sys/dev/block/%d:%d", unix.Major(dev), unix.Minor(dev))
	resolved, err := filepath.EvalSymlinks(node)
	if err != nil {
		return node
	}
	if _, err := os.Stat(filepath.Join(resolved, "partition")); err == nil {
		return filepath.Dir(resolved)
	}
	return resolved
}

// identityOf joins the folder's inode and birth time with the file system's UUID and the
// disk's serial number, which tells apart disks that a factory wrote from one image.
func identityOf(top *os.File, info fs.FileInfo) string {
	var stat unix.Statx_t
	var born int64
	if unix.Statx(int(top.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_BTIME, &stat) == nil && stat.Mask&unix.STATX_BTIME != 0 {
		born = stat.Btime.Sec*1e9 + int64(stat.Btime.Nsec)
	}
	id := fileSystemUUID(deviceNumber(info))
	if id == "" && born <= 0 {
		return ""
	}
	return fmt.Sprintf("%s/%s/%d/%d", serialNumber(deviceOf(info, "")), id, info.Sys().(*syscall.Stat_t).Ino, born)
}

func fileSystemUUID(dev uint64) string {
	links, _ := filepath.Glob("/dev/disk/by-uuid/*") // the pattern is well formed
	for _, link := range links {
		var node unix.Stat_t
		if unix.Stat(link, &node) == nil && node.Rdev == dev {
			return filepath.Base(link)
		}
	}
	return ""
}

func serialNumber(device string) string {
	for _, name := range []string{"device/wwid", "device/serial", "serial"} {
		if text, err := os.ReadFile(filepath.Join(device, name)); err == nil {
			return strings.Map(func(r rune) rune {
				if r <= ' ' || r > '~' {
					return -1
				}
				return r
			}, string(text))
		}
	}
	return ""
}
