package local

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unsafe"
)

// uuidOf returns a file system's UUID as blkid writes it. It asks udev last, whose record can
// still be of the disk that was there before.
func uuidOf(f *os.File, kind string, device blockDevice) string {
	if id := kernelUUID(f, kind); id != "" || device.number == 0 {
		return id
	}
	if id := device.superblockUUID(); id != "" {
		return id
	}
	return device.udevUUID()
}

func kernelUUID(f *os.File, kind string) string {
	switch {
	case kind == "overlay", isFUSE(kind): // not the medium's
		return ""
	case kind == "btrfs":
		id := btrfsInfo(f).fsid
		// A clone that is mounted beside its original gets a random one.
		if readText("/sys/fs/btrfs/"+longUUID(id[:])+"/temp_fsid") == "1" {
			return ""
		}
		return longUUID(id[:])
	}
	var answer struct { // fsuuid2
		length byte
		uuid   [16]byte
	}
	if !ioctl(f, fsIocGetFSUUID, unsafe.Pointer(&answer)) || answer.length != 16 {
		return ""
	}
	return longUUID(answer.uuid[:])
}

const ntfsUUIDLength = 16

func (b blockDevice) superblockUUID() string {
	device, err := b.open(0)
	if err != nil {
		return ""
	}
	defer device.Close()
	const ext, btrfs = 1024, 65536
	start := make([]byte, btrfs+512)
	_, _ = device.ReadAt(start, 0) // what was not read matches nothing
	has := func(at int, magic string) bool { return string(start[at:at+len(magic)]) == magic }
	switch {
	case has(3, "NTFS    "):
		return nonZero(fmt.Sprintf("%016X", binary.LittleEndian.Uint64(start[72:])))
	case has(3, "EXFAT   "):
		return shortUUID(start[100:])
	case has(82, "FAT32   "):
		return shortUUID(start[67:])
	case has(54, "FAT"):
		return shortUUID(start[39:])
	case has(0, "XFSB"):
		return longUUID(start[32:])
	case has(ext+56, "\x53\xef"):
		return longUUID(start[ext+104:])
	case has(btrfs+64, "_BHRfS_M"):
		return longUUID(start[btrfs+32:])
	}
	return ""
}

func (b blockDevice) udevUUID() string {
	for line := range strings.Lines(readText("/run/udev/data/b" + b.name())) {
		if id, ok := strings.CutPrefix(line, "E:ID_FS_UUID_ENC="); ok {
			return strings.TrimSpace(id)
		}
	}
	links, _ := filepath.Glob("/dev/disk/by-uuid/*") // the pattern is well formed
	for _, link := range links {
		if numberOfNode(link) == b.number {
			return filepath.Base(link)
		}
	}
	return ""
}

func longUUID(b []byte) string {
	return nonZero(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:16]))
}

func shortUUID(b []byte) string {
	return nonZero(fmt.Sprintf("%02X%02X-%02X%02X", b[3], b[2], b[1], b[0]))
}

func nonZero(id string) string {
	if strings.Trim(id, "0-") == "" {
		return ""
	}
	return id
}
