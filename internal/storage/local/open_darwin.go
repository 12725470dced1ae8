package local

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

func (d *disk) open(path string, folder bool) (*os.File, error) { return d.openPortably(path, folder) }

func (f *file) ReadCached([]byte, int64) int { return 0 }

// bypassCache needs two steps, because F_NOCACHE still serves pages that are cached
// already. The mapping is only a handle for dropping them: it is never read.
func (f *file) bypassCache(string, storage.Mode) {
	info, err := f.Stat()
	if err != nil {
		return
	}
	if _, err := unix.FcntlInt(f.fd, unix.F_NOCACHE, 1); err != nil {
		return
	}
	if info.Size > 0 {
		pages, err := unix.Mmap(int(f.fd), 0, int(info.Size), unix.PROT_READ, unix.MAP_SHARED)
		if err != nil {
			return
		}
		dropped := unix.Msync(pages, unix.MS_SYNC|unix.MS_INVALIDATE)
		if unix.Munmap(pages) != nil || dropped != nil {
			return
		}
	}
	f.bypass = storage.Evicted
}

func (f *file) readDirect(p []byte, off int64) (int, error) { return f.File.ReadAt(p, off) }

func changeTime(info fs.FileInfo) int64 { return info.Sys().(*syscall.Stat_t).Ctimespec.Nano() }

type fileSystems struct{}

func (*disk) deviceOf(_ *os.File, info fs.FileInfo) string { return fmt.Sprint(deviceNumber(info)) }

func (d *disk) answers() bool { return unix.Fstatfs(int(d.top.Fd()), new(unix.Statfs_t)) == nil }

func (f *file) mayLackPermissions(fs.FileInfo) bool {
	var stat unix.Statfs_t
	return unix.Fstatfs(int(f.fd), &stat) == nil && !slices.Contains([]string{"apfs", "hfs", "nfs"}, unix.ByteSliceToString(stat.Fstypename[:]))
}

func isMountPoint(folder *os.File, info fs.FileInfo) bool {
	var parent unix.Stat_t
	return unix.Fstatat(int(folder.Fd()), "..", &parent, 0) == nil && uint64(parent.Dev) != deviceNumber(info)
}

func identityOf(_ *os.File, info fs.FileInfo) string {
	stat := info.Sys().(*syscall.Stat_t)
	if stat.Birthtimespec.Sec <= 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", stat.Ino, stat.Birthtimespec.Nano())
}
