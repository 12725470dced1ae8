package local

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const withoutLinks = unix.RESOLVE_BENEATH | unix.RESOLVE_NO_SYMLINKS

// open takes one system call where the kernel has openat2. O_NOATIME keeps a read from
// writing to the drive; only a file's owner may ask for it.
func (d *disk) open(path string, folder bool) (*os.File, error) {
	how := unix.OpenHow{
		Flags:   unix.O_RDONLY | unix.O_CLOEXEC | unix.O_NOCTTY | unix.O_NONBLOCK | unix.O_NOATIME,
		Resolve: withoutLinks,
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

func (f *file) setDirect(on bool) error {
	flags, err := unix.FcntlInt(f.fd, unix.F_GETFL, 0)
	if err != nil {
		return err
	}
	if flags &^= unix.O_DIRECT; on {
		flags |= unix.O_DIRECT
	}
	if _, err = unix.FcntlInt(f.fd, unix.F_SETFL, flags); err == nil {
		f.direct = on
	}
	return err
}

func (f *file) readDirect(p []byte, off int64) (int, error) {
	for {
		n, err := unix.Pread(int(f.fd), p, off)
		switch {
		case err == nil:
			return n, nil
		case errors.Is(err, unix.EINTR):
		case errors.Is(err, unix.EINVAL) && f.direct && f.setDirect(false) == nil:
			// The device wants another alignment, or no direct I/O after all.
			if !f.evict() {
				f.bypass = storage.NotBypassed
			} else if f.bypass == storage.Direct {
				f.bypass = storage.Evicted
			}
		default:
			return 0, &fs.PathError{Op: "read", Path: f.Name(), Err: err}
		}
	}
}

func (f *file) mayLackPermissions(info fs.FileInfo) bool {
	kind := f.disk.fileSystems.of(f.File, deviceNumber(info)).kind
	return isForeign(kind) || strings.HasPrefix(kind, "ntfs")
}
