package local

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"golang.org/x/sys/unix"
)

// newSharedSync returns nil unless syncfs is as good as a sync of each file. It does not reach a
// FUSE daemon, and before Linux 5.8 it reports no errors.
func (d *disk) newSharedSync() *sharedSync {
	var system unix.Utsname
	var major, minor int
	if unix.Uname(&system) == nil {
		_, _ = fmt.Sscanf(unix.ByteSliceToString(system.Release[:]), "%d.%d", &major, &minor) // zero counts as old
	}
	kind := d.fileSystems.of(d.top, deviceNumber(d.topInfo)).kind
	if major*1000+minor < 5008 || !slices.Contains([]string{"ext4", "xfs", "btrfs"}, kind) {
		return nil
	}
	// Without a journal, ext4 ends a syncfs with writes that only another flush takes out of the disk's cache.
	return &sharedSync{syncAll: func() error { return cmp.Or(withDescriptor(d.top, unix.Syncfs), d.top.Sync()) }}
}

// withDescriptor keeps a file from being closed, and its number from being used again, during a call.
func withDescriptor(f *os.File, call func(int) error) (err error) {
	raw, rawErr := f.SyscallConn()
	if rawErr == nil {
		rawErr = raw.Control(func(fd uintptr) { err = call(int(fd)) })
	}
	return cmp.Or(rawErr, err)
}

// writeError returns any failure to write a file out. A syncfs reports each only once, perhaps to
// an earlier round than the file's own.
func writeError(f *os.File) error {
	return unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WAIT_AFTER)
}

// writeBehind has the disk start on what was written, and gives up the pages that it has finished.
// A copy then overlaps with the reading of its source, and does not fill the page cache.
func writeBehind(f *os.File) {
	_ = unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED) // the sync reports errors
}

// renameAtOnce names a draft in a folder that exists, in one call that never replaces. Where it
// returns errors.ErrUnsupported nothing has changed, and the portable way may work or say why not.
func (f *draft) renameAtOnce() error {
	var folder int
	err := withDescriptor(f.writer.disk.top, func(top int) (err error) {
		folder, err = unix.Openat2(top, path.Dir(f.name), &unix.OpenHow{Flags: unix.O_PATH | unix.O_DIRECTORY | unix.O_CLOEXEC, Resolve: withoutLinks})
		return err
	})
	if err != nil {
		return errors.ErrUnsupported
	}
	defer unix.Close(folder)
	err = withDescriptor(f.writer.stagingFolder, func(staging int) error {
		return unix.Renameat2(staging, f.base, folder, path.Base(f.name), unix.RENAME_NOREPLACE)
	})
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return errors.ErrUnsupported
	}
	return err
}
