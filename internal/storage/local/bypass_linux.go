package local

import (
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// bypassCache trusts O_DIRECT only where the kernel vouches for it, as it does for ext4 and XFS
// since Linux 6.1. Others accept the flag and use a cache after all, as btrfs does for compressed data.
func (f *file) bypassCache(path string, mode storage.Mode) {
	info, err := f.File.Stat()
	if err != nil {
		return
	}
	stat := statx(f.File, unix.STATX_DIOALIGN)
	stated := stat.Mask&unix.STATX_DIOALIGN != 0
	if mode == storage.Uncached && (!stated || stat.Dio_offset_align != 0) {
		_ = f.setDirect(true) // f.direct has the outcome
	}
	switch s := f.disk.fileSystems.of(f.File, deviceNumber(info)); {
	case stated && f.direct && s.kind != "btrfs":
		f.bypass = storage.Direct
	case s.flusher != nil:
		if dropPages(f.File) == nil && s.flusher.flushFor(path, info) {
			f.bypass = storage.Evicted
		}
	case hasOwnCache(s.kind):
		_ = dropPages(f.File) // it may help, but proves nothing
	case !f.evict():
	case info.Size() <= int64(os.Getpagesize()) && isInline(f.File): // it is cached with the metadata
	case f.direct:
		f.bypass = storage.Direct
	default:
		f.bypass = storage.Evicted
	}
}

// hasOwnCache reports whether a kind of file system may serve a read from memory of this machine
// that cannot be emptied from here.
func hasOwnCache(kind string) bool {
	switch kind {
	case "", "tmpfs", "ramfs", "rootfs", "devtmpfs", "overlay", "ecryptfs", "squashfs", "erofs":
		return true
	case "zfs": // before 2.3 it accepts O_DIRECT and ignores it
		return readText("/sys/module/zfs/parameters/zfs_dio_enabled") != "1"
	}
	return isFUSE(kind) && kind != "fuse.sshfs"
}

// evict reports whether the file has left the page cache. It syncs only if it must, because that
// can make a disk write.
func (f *file) evict() bool {
	if dropPages(f.File) != nil {
		return false
	}
	if pages, known := f.cachedPages(); known && pages == 0 {
		return true
	}
	_ = unix.Fdatasync(int(f.fd)) // a read-only file system refuses, and has nothing to sync
	err := dropPages(f.File)
	pages, _ := f.cachedPages() // those that a program has mapped stay
	return err == nil && pages == 0
}

// cachedPages is known since Linux 6.5, to those who own the file or may write to it.
func (f *file) cachedPages() (pages uint64, known bool) {
	var stat unix.Cachestat_t
	err := unix.Cachestat(uint(f.fd), &unix.CachestatRange{}, &stat, 0)
	return stat.Cache, err == nil
}

// dropPages writes out first, because the kernel drops only clean pages.
func dropPages(f *os.File) error {
	if err := unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE_AND_WAIT); err != nil {
		return err
	}
	return unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED)
}

// flusher empties the cache of a block device, through which a FUSE driver reads.
//
// exfat-fuse does not say where a file lies, so all of it is emptied. Doing that for each file
// would have the driver seek for its folders and tables each time. But whatever is cached after a
// flush has come from the medium since, unless it was written, so one flush serves many files.
type flusher struct {
	device blockDevice
	ntfs   bool

	mu      sync.Mutex
	flushed time.Time
	// served has the files opened since then.
	served map[string]bool
}

const (
	// flushLasts is the longest that bytes may have been cached when they are checked.
	flushLasts = 10 * time.Second
	// timeStep is how coarse the times of files can be, on FAT.
	timeStep = 2 * time.Second
	// ntfsRecord is the size of the record that holds a smaller file, and that ntfs-3g keeps in memory.
	ntfsRecord = 1024
)

// flushFor reports whether a read of the file will now reach the medium.
func (c *flusher) flushFor(path string, info os.FileInfo) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	// A draft's times are its source's, so they do not show that it is new.
	written := strings.HasPrefix(path, storage.Staging+"/") || time.Unix(0, changeTime(info)).Add(timeStep).After(c.flushed)
	if written || c.served[path] || time.Since(c.flushed) > flushLasts {
		device, err := c.device.open(0)
		if err != nil {
			return false
		}
		defer device.Close()
		started := time.Now()
		if dropPages(device) != nil {
			return false
		}
		c.flushed, c.served = started, map[string]bool{}
	}
	c.served[path] = true
	return !c.ntfs || info.Size() == 0 || info.Size() >= ntfsRecord
}
