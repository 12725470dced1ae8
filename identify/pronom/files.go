package pronom

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/cache"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/droid"
)

const (
	// maxFileSize is more than fifteen times the size of the largest release.
	maxFileSize = 64 << 20
	headerSize  = 16 << 10
)

var errFileTooLarge = fmt.Errorf("it is larger than %d MiB, which no signature file is", maxFileSize>>20)

// releaseFile is a signature file of either kind.
type releaseFile struct {
	droid.Header
	name   string
	origin string // a path or URL
	data   []byte // nil until it is read
}

func (f *releaseFile) present() bool { return f.name != "" }

var datePattern = regexp.MustCompile(`(?:^|\D)(20\d\d[01]\d[0-3]\d)(?:\D|$)`)

// dateIn returns the YYYYMMDD in a text, or "".
func dateIn(text string) string {
	if found := datePattern.FindStringSubmatch(text); found != nil {
		return found[1]
	}
	return ""
}

// date orders container files, and only their names have it. The number that they state will
// not do: PRONOM's release script writes 38 into each, although 40 has been published.
func (f *releaseFile) date() string {
	if !f.Container {
		return ""
	}
	return dateIn(f.name)
}

// findRelease picks the newest file of each kind.
func findRelease(dir string) (*releaseFiles, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("looking for signature files: %w", err)
	}
	var files releaseFiles
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		if filepath.Ext(name) != ".xml" || entry.IsDir() {
			continue
		}
		file, err := peek(filepath.Join(dir, entry.Name()))
		if err == nil {
			files.offer(file)
		} else if strings.HasPrefix(name, "droid_signaturefile") || strings.HasPrefix(name, "container-signature") {
			// Passing over it might quietly put an older release to work.
			return nil, err
		}
	}
	if !files.formats.present() {
		return nil, fmt.Errorf("%s holds no DROID signature file (such as DROID_SignatureFile_V122.xml)", dir)
	}
	return &files, nil
}

// offer takes a file if it is the newest of its kind so far.
func (r *releaseFiles) offer(file releaseFile) {
	held := &r.formats
	if file.Container {
		held = &r.containers
	}
	if !held.present() || cmp.Or(cmp.Compare(file.date(), held.date()), cmp.Compare(file.Version, held.Version), cmp.Compare(file.name, held.name)) > 0 {
		*held = file
	}
}

// peek reads only the root element of a file.
func peek(path string) (releaseFile, error) {
	file := releaseFile{name: filepath.Base(path), origin: path}
	start, err := readAtMost(path, headerSize)
	if err != nil {
		return file, err
	}
	if file.Header, err = droid.ParseHeader(start); err != nil {
		return file, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func (f *releaseFile) read() (err error) {
	if f.present() && f.data == nil {
		f.data, err = readAtMost(f.origin, maxFileSize)
	}
	return err
}

// fingerprint streams a file that has not been read: holding it would cost more than the rest of a cached load.
func (f *releaseFile) fingerprint() (cache.Fingerprint, error) {
	sum := cache.Sum(f.data)
	if !f.present() || f.data != nil {
		return sum, nil
	}
	file, err := os.Open(f.origin)
	if err != nil {
		return sum, err
	}
	defer file.Close()
	_, err = io.Copy(&sum, io.LimitReader(file, maxFileSize))
	return sum, err
}

func readAtMost(path string, n int64) ([]byte, error) {
	// Before opening, which would block on a pipe.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	case info.Size() > maxFileSize:
		return nil, fmt.Errorf("%s: %w", path, errFileTooLarge)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	buffer := bytes.NewBuffer(make([]byte, 0, min(info.Size(), n)+bytes.MinRead))
	_, err = buffer.ReadFrom(io.LimitReader(file, n))
	return buffer.Bytes(), err
}
