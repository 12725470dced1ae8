package local

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

const noWait = 0

func (d *disk) open(path string, folder bool) (*os.File, error) { return d.openPortably(path, folder) }

func (f *file) ReadCached([]byte, int64) int { return 0 }

// bypassCache swaps the handle for an unbuffered one on the same file.
func (f *file) bypassCache(string, storage.Mode) {
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	reopen := windows.NewLazySystemDLL("kernel32.dll").NewProc("ReOpenFile")
	handle, _, _ := reopen.Call(f.fd, windows.GENERIC_READ, share, windows.FILE_FLAG_NO_BUFFERING)
	if windows.Handle(handle) == windows.InvalidHandle {
		return
	}
	buffered := f.File
	f.File, f.fd, f.bypass = os.NewFile(handle, buffered.Name()), handle, storage.Direct
	f.direct = true
	_ = buffered.Close() // nothing was written through it
}

func (f *file) readDirect(p []byte, off int64) (int, error) {
	var n uint32
	at := windows.Overlapped{Offset: uint32(off), OffsetHigh: uint32(off >> 32)}
	if err := windows.ReadFile(windows.Handle(f.fd), p, &n, &at); err != nil && !errors.Is(err, windows.ERROR_HANDLE_EOF) {
		return 0, &fs.PathError{Op: "read", Path: f.Name(), Err: err}
	}
	return int(n), nil
}

func changeTime(fs.FileInfo) int64 { return 0 }

// sameFileSystem is true because the walk enters no mount point: on Windows those are links.
func sameFileSystem(_, _ fs.FileInfo) bool { return true }

func isMountPoint(*os.File, fs.FileInfo) bool { return false }

// accessOf knows nothing: a file gets its folder's access control list.
func accessOf(fs.FileInfo) storage.Access { return storage.Access{} }

func (*file) mayLackPermissions(fs.FileInfo) bool { return true }

type fileSystems struct{}

func (d *disk) deviceOf(*os.File, fs.FileInfo) string {
	return strings.ToUpper(filepath.VolumeName(d.path))
}

// answers fails once the volume has gone, which makes its handles invalid.
func (d *disk) answers() bool {
	_, err := d.top.Stat()
	return err == nil
}

func identityOf(top *os.File, _ fs.FileInfo) string {
	var info windows.ByHandleFileInformation
	if windows.GetFileInformationByHandle(windows.Handle(top.Fd()), &info) != nil || info.VolumeSerialNumber == 0 {
		return ""
	}
	return fmt.Sprintf("%08x/%x%08x/%d", info.VolumeSerialNumber, info.FileIndexHigh, info.FileIndexLow, info.CreationTime.Nanoseconds())
}

// isLinked does not know: a look at a file's name does not count its links.
func isLinked(fs.FileInfo) bool { return false }
