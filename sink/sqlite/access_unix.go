//go:build unix

package sqlite

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"
)

const unlockedVFS = "unix-none"

// denied reports whether a path exists and may not be written. It does not open the file,
// because closing that would drop the locks of this process's other connections.
func denied(path string) bool {
	err := unix.Faccessat(unix.AT_FDCWD, path, unix.W_OK, unix.AT_EACCESS)
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, unix.EROFS)
}
