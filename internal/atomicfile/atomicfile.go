// Package atomicfile writes a file or folder that takes its name only once it is complete, so
// that neither a reader nor a run that fails ever sees half of one. A path that a user has
// named goes through package output first.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rollcall-archive/rollcall/internal/paths"
)

// Draft is a file without its name. The caller must call Discard.
type Draft struct {
	*bufio.Writer
	file *os.File
	path string
}

// New starts a file beside the path that it will have.
func New(path string) (*Draft, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, failure(path, errors.New("it is not a regular file"))
	}
	file, err := os.OpenFile(beside(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, failure(path, err)
	}
	return &Draft{Writer: bufio.NewWriterSize(file, 64<<10), file: file, path: path}, nil
}

// Publish puts the file on its medium, and gives it its name.
func (d *Draft) Publish() error {
	if err := cmp.Or(d.Flush(), d.file.Sync(), d.file.Close()); err != nil {
		return failure(d.path, err)
	}
	return failure(d.path, os.Rename(d.file.Name(), paths.Resolved(d.path)))
}

// Discard removes the file, unless it has been published.
func (d *Draft) Discard() {
	_ = d.file.Close()
	_ = os.Remove(d.file.Name())
}

// Write makes or replaces a file with what write writes.
func Write(path string, write func(io.Writer) error) error {
	d, err := New(path)
	if err != nil {
		return err
	}
	defer d.Discard()
	if err := write(d); err != nil {
		return cmp.Or(failure(path, d.Flush()), err) // the buffer keeps a failure of the disk
	}
	return d.Publish()
}

// WriteBytes is Write for contents that are at hand.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// WriteFolder makes a folder with what fill puts into the draft. An empty one may be in its place.
func WriteFolder(path string, fill func(draft string) error) (err error) {
	draft, target := beside(path), paths.Resolved(path)
	if err := os.Mkdir(draft, 0o777); err != nil {
		return failure(path, err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(draft)) }()
	if err := fill(draft); err != nil {
		return err
	}
	if err := os.Remove(target); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return failure(path, err)
	}
	return failure(path, os.Rename(draft, target))
}

func beside(path string) string {
	return filepath.Join(filepath.Dir(paths.Resolved(path)), ".rollcall-"+rand.Text())
}

// failure names the file that was asked for, not the draft.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
