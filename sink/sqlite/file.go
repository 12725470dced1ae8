package sqlite

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

var (
	errEmpty = errors.New("the file is empty: restore a backup or, to start a new catalogue, remove the file")
	// errReadOnly names the folder too, because SQLite keeps its log there.
	errReadOnly = errors.New("this user may not write to the file or its folder; run the command as a user who may")
	errChanged  = errors.New("another run wrote to it while it was read without write access: try again")
)

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// creationMark tells a file that is still empty from one that was emptied, where a catalogue that
// was removed has left its traces.
func (db *database) creationMark() string { return filepath.Join(db.lockFolder(), "creating") }

// checkFile describes the file, or returns nil if it is absent. It must run before SQLite does,
// which deletes the log of an empty file.
func (db *database) checkFile() (fs.FileInfo, error) {
	// A new catalogue gets its first page before it gets these, so they are looked for first.
	traces := (exists(db.lockFolder()) || exists(db.path+"-wal")) && !exists(db.creationMark())
	switch info, err := os.Stat(db.path); {
	case errors.Is(err, fs.ErrNotExist):
		if !traces {
			return nil, nil
		}
		return nil, errors.Join(os.MkdirAll(db.lockFolder(), 0o777), os.WriteFile(db.creationMark(), nil, 0o666))
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("not a file: name a file such as rollcall.db")
	case info.Size() == 0 && traces && !exists(db.creationMark()):
		return nil, errEmpty
	default:
		return info, nil
	}
}

// readOnlySettings keep SQLite from making a log or its index. In a read-only folder it could
// not, and elsewhere a reader's files would lock the owner out.
func (db *database) readOnlySettings(info fs.FileInfo) string {
	const reading = "mode=ro&_pragma=busy_timeout(10000)&_pragma=cache_size(-8192)"
	switch {
	case !exists(db.path + "-wal"):
		db.unlocked = info
		return reading + "&immutable=1"
	case !exists(db.path + "-shm"):
		// In exclusive mode the log's index is kept in memory.
		db.unlocked = info
		return "mode=ro&vfs=" + unlockedVFS + "&_pragma=locking_mode(EXCLUSIVE)"
	}
	return reading
}

// checkUnchanged stands in for the locks: a run that starts meanwhile does not know of this reader.
func (db *database) checkUnchanged() error {
	if db.unlocked == nil {
		return nil
	}
	now, err := os.Stat(db.path)
	if err == nil && (now.Size() != db.unlocked.Size() || !now.ModTime().Equal(db.unlocked.ModTime())) {
		return errChanged
	}
	return err
}
