package local

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

func changeTime(info fs.FileInfo) int64 { return info.Sys().(*syscall.Stat_t).Ctim.Nano() }

// identityOf includes the disk's serial number, which tells apart disks that a factory wrote from one image.
func identityOf(folder *os.File, info fs.FileInfo) string {
	m, name := mountOf(folder)
	device := deviceUnder(folder, m, deviceNumber(info))
	id := storage.Identity{Serial: device.serial(), UUID: uuidOf(folder, m.Type, device)}
	stat := statx(folder, unix.STATX_BTIME|unix.STATX_MNT_ID_UNIQUE)
	var born int64
	if stat.Mask&unix.STATX_BTIME != 0 {
		born = stat.Btime.Sec*1e9 + int64(stat.Btime.Nsec)
	}
	if !isForeign(m.Type) && (born > 0 || id.UUID != "") {
		id.Inode, id.Birth = fmt.Sprint(info.Sys().(*syscall.Stat_t).Ino), fmt.Sprint(born)
		if m.Type == "btrfs" {
			id.Subvolume = btrfsSubvolume(folder)
		}
		return id.String()
	}

	if inner, ok := m.Inner(name); ok {
		id.Path = inner
	}
	if isSMB(m.Type) && id.Path != "" {
		// The source is //server/share, and may go on to a folder.
		server, rest, _ := strings.Cut(strings.TrimLeft(strings.ReplaceAll(m.Source, `\`, "/"), "/"), "/")
		share, above, _ := strings.Cut(rest, "/")
		id.Share, id.Path = strings.ToLower(server+"/"+share), path.Join("/", above, id.Path)
	}
	// This serves a user who may not read the UUID. Other numbers of mounts and devices are used again.
	if boot := readText("/proc/sys/kernel/random/boot_id"); boot != "" && stat.Mask&unix.STATX_MNT_ID_UNIQUE != 0 {
		id.Mount = fmt.Sprint(boot, ".", stat.Mnt_id)
	}
	return id.String()
}
