package local

import (
	"os"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The requests of linux/fs.h and linux/btrfs.h that package unix lacks. Any user may make them.
const (
	fsIocGetFSUUID    = 0x80111500
	fsIocFiemap       = 0xc020660b
	btrfsIocFSInfo    = 0x8400941f
	btrfsIocInoLookup = 0xd0009412
)

func ioctl(f *os.File, request uintptr, argument unsafe.Pointer) bool {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, f.Fd(), request, uintptr(argument))
	return errno == 0
}

type btrfsFSInfo struct {
	_, devices uint64
	fsid       [16]byte
	_          [992]byte
}

func btrfsInfo(f *os.File) (info btrfsFSInfo) {
	ioctl(f, btrfsIocFSInfo, unsafe.Pointer(&info))
	return info
}

func btrfsSubvolume(f *os.File) string {
	const topOfSubvolume = 256
	lookup := struct {
		tree, object uint64
		_            [4080]byte
	}{object: topOfSubvolume}
	if !ioctl(f, btrfsIocInoLookup, unsafe.Pointer(&lookup)) {
		return ""
	}
	return strconv.FormatUint(lookup.tree, 10)
}

// isInline reports whether a file's bytes are stored among the file system's metadata.
func isInline(f *os.File) bool {
	const dataInline = 0x200
	fiemap := struct {
		_, length      uint64
		_, _, count, _ uint32
		_              [5]uint64 // the first extent starts here
		flags          uint32
		_              [3]uint32
	}{length: 1, count: 1}
	return ioctl(f, fsIocFiemap, unsafe.Pointer(&fiemap)) && fiemap.flags&dataInline != 0
}
