package sqlite

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

const unlockedVFS = "win32-none"

// denied reports whether a path exists and may not be written. Only files are tried: a
// folder's read-only attribute means something else.
func denied(path string) bool {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		return false
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err == nil {
		_ = file.Close() // nothing was written
	}
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, windows.ERROR_WRITE_PROTECT)
}
