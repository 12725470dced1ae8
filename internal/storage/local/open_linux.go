package local

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// open takes one system call where the kernel has openat2. O_NOATIME keeps a read from
// writing to the drive; only a file's owner may ask for it.
func (d *disk) open(path string, folder bool) (*os.File, error) {
	how := unix.OpenHow{
		Flags:   unix.O_RDONLY | unix.O_CLOEXEC | unix.O_NOCTTY | unix.O_NONBLOCK | unix.O_NOATIME,
		Resolve: unix.RESOLVE_BENEATH | unix.RESOLVE_NO_SYMLINKS,
	}
	if folder {
		how.Flags |= unix.O_DIRECTORY
	}
	for {
		fd, err := unix.Openat2(int(d.top.Fd()), native(path), &how)
		switch {
		case err == nil:
			// O_NONBLOCK was for opening a pipe. Left set, it costs a try at the poller.
			_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETFL, int(how.Flags&unix.O_NOATIME))
			return os.NewFile(uintptr(fd), filepath.Join(d.path, path)), nil
		case errors.Is(err, unix.EINTR):
		case errors.Is(err, unix.EPERM) && how.Flags&unix.O_NOATIME != 0:
			how.Flags &^= unix.O_NOATIME
		case errors.Is(err, unix.ELOOP), errors.Is(err, unix.ENXIO):
			return nil, storage.ErrNotRegular
		case errors.Is(err, unix.ENOSYS), errors.Is(err, unix.EPERM), errors.Is(err, unix.ENAMETOOLONG), errors.Is(err, unix.EAGAIN):
			return d.openPortably(path, folder)
		default:
			return nil, &fs.PathError{Op: "open", Path: path, Err: err}
		}
	}
}

func (f *file) ReadCached(p []byte, off int64) int {
	if f.bypass != storage.NotBypassed {
		return 0
	}
	n, _ := unix.Preadv2(int(f.fd), [][]byte{p}, off, unix.RWF_NOWAIT) // the blocking read that follows reports errors
	return max(n, 0)
}

func (f *file) bypassCache() {
	// Some file systems accept O_DIRECT and then use the cache after all, as ext4 does when it
	// journals data. Since Linux 6.1 they say so here.
	var stat unix.Statx_t
	err := unix.Statx(int(f.fd), "", unix.AT_EMPTY_PATH, unix.STATX_DIOALIGN, &stat)
	pretends := err == nil && stat.Mask&unix.STATX_DIOALIGN != 0 && stat.Dio_offset_align == 0
	if !pretends && f.setDirect(true) == nil {
		f.bypass = storage.Direct
		return
	}
	f.evict()
}

func (f *file) setDirect(on bool) error {
	flags, err := unix.FcntlInt(f.fd, unix.F_GETFL, 0)
	if err != nil {
		return err
	}
	if flags &^= unix.O_DIRECT; on {
		flags |= unix.O_DIRECT
	}
	_, err = unix.FcntlInt(f.fd, unix.F_SETFL, flags)
	return err
}

// evict syncs first, because the kernel drops only clean pages.
func (f *file) evict() {
	f.bypass = storage.NotBypassed
	_ = unix.Fdatasync(int(f.fd)) // a read-only file system refuses, and has nothing to sync
	if unix.Fadvise(int(f.fd), 0, 0, unix.FADV_DONTNEED) == nil {
		f.bypass = storage.Evicted
	}
}

// readDirect stops at a count that is not aligned: that is the end of the file, and reading
// on from there would be refused.
func (f *file) readDirect(p []byte, off int64) (int, error) {
	total := 0
	for total < len(p) && total%storage.Alignment == 0 {
		n, err := unix.Pread(int(f.fd), p[total:], off+int64(total))
		switch {
		case errors.Is(err, unix.EINTR):
			continue
		case errors.Is(err, unix.EINVAL) && f.setDirect(false) == nil:
			f.evict() // the device wants another alignment, or no direct I/O after all
			return f.File.ReadAt(p, off)
		case err != nil:
			return total, &fs.PathError{Op: "read", Path: f.Name(), Err: err}
		case n == 0:
			return total, nil
		}
		total += n
	}
	return total, nil
}
