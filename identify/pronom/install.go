package pronom

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/atomicfile"
)

const releasePrefix = "release-"

// install loads a release, writes it to a new folder, and only then points the store at it.
func (s Store) install(files releaseFiles) (Info, error) {
	if s.Dir == "" {
		return Info{}, errors.New("there is no folder to install signatures in")
	}
	if strings.EqualFold(files.formats.name, files.containers.name) {
		files.containers.name = "container-" + files.containers.name
	}
	release, err := files.compile(s.CacheDir)
	if err != nil {
		return Info{}, err
	}
	previous, _ := s.currentDir() // a damaged pointer is about to be replaced
	dir, err := s.publish(files)
	if err != nil {
		return Info{}, fmt.Errorf("installing signatures in %s: %w", s.Dir, err)
	}
	s.tidy(previous)
	return newEngine(release, files.info(dir)).Info(), nil
}

func (s Store) publish(files releaseFiles) (string, error) {
	if err := os.MkdirAll(s.Dir, 0o755); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(s.Dir, releasePrefix)
	if err != nil {
		return "", err
	}
	err = os.Chmod(dir, 0o755)
	for _, file := range []releaseFile{files.formats, files.containers} {
		if err == nil && file.present() {
			err = atomicfile.WriteBytes(filepath.Join(dir, file.name), file.data)
		}
	}
	if err == nil {
		syncDir(dir)
		err = atomicfile.WriteBytes(filepath.Join(s.Dir, pointerFile), []byte(filepath.Base(dir)+"\n"))
	}
	if err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	syncDir(s.Dir)
	return dir, nil
}

// tidy removes the release that was replaced, and what interrupted installations left long ago.
// A folder that stays behind does no harm.
func (s Store) tidy(previous string) {
	current, err := s.currentDir()
	if err != nil {
		return
	}
	entries, _ := os.ReadDir(s.Dir)
	for _, entry := range entries {
		dir := filepath.Join(s.Dir, entry.Name())
		if !strings.HasPrefix(entry.Name(), releasePrefix) || dir == current {
			continue
		}
		if info, err := entry.Info(); dir == previous || err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.RemoveAll(dir)
		}
	}
}

// syncDir makes a folder's entries durable on the systems that allow it.
func syncDir(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}
