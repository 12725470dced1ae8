// Package config reads the configuration file, which says who runs rollcall.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// Config is the file's settings. Any may be empty.
type Config struct {
	Organization string `toml:"organization"`
	Operator     string `toml:"operator"`
	// Copies and Sites are how many of each every file must have. Zero asks for none.
	Copies int `toml:"copies"`
	Sites  int `toml:"sites"`
}

// maxSize, in bytes, is far above what two names and their comments take.
const maxSize = 16 << 10

// Load reads the file that ROLLCALL_CONFIG names, which must exist, or else rollcall/config.toml
// in the user's configuration folder, which need not.
func Load() (Config, error) {
	path, named := os.Getenv("ROLLCALL_CONFIG"), true
	if path == "" {
		folder := os.Getenv("XDG_CONFIG_HOME")
		if folder == "" {
			folder, _ = os.UserConfigDir() // a user without a home has no file
		}
		if folder == "" {
			return Config{}, nil
		}
		path, named = filepath.Join(folder, "rollcall", "config.toml"), false
	}
	config, err := read(path)
	// A service may run with the home of a user whose files it cannot reach.
	if _, absent := os.Lstat(path); err == nil || !named && absent != nil {
		return config, nil
	}
	if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
		err = failure.Err
	}
	return Config{}, fmt.Errorf("configuration file %s: %w", path, err)
}

func read(path string) (Config, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return Config{}, err
	}
	defer file.Close()
	lines, err := textfile.NewScanner(io.LimitReader(file, 8*maxSize), "")
	if err != nil {
		return Config{}, err
	}
	var text strings.Builder
	for lines.Scan() {
		if !utf8.ValidString(lines.Text()) {
			return Config{}, fmt.Errorf("line %d is not UTF-8: save the file as UTF-8", lines.Line())
		}
		if text.WriteString(lines.Text() + "\n"); text.Len() > maxSize {
			return Config{}, fmt.Errorf("it is longer than %d KiB", maxSize>>10)
		}
	}
	if err := lines.Err(); err != nil {
		return Config{}, err
	}
	return parse(text.String())
}

func parse(text string) (config Config, err error) {
	const form = `write lines such as organization = "State Archives" and operator = "night shift"`
	found, err := toml.Decode(text, &config)
	if err != nil {
		return Config{}, fmt.Errorf("%s: %s", strings.TrimPrefix(err.Error(), "toml: "), form)
	}
	if unknown := found.Undecoded(); len(unknown) > 0 {
		return Config{}, fmt.Errorf("there is no setting %.60q: %s", unknown[0].String(), form)
	}
	if min(config.Copies, config.Sites) < 0 {
		return Config{}, errors.New("copies and sites cannot be negative")
	}
	config.Organization, config.Operator = strings.TrimSpace(config.Organization), strings.TrimSpace(config.Operator)
	if strings.ContainsFunc(config.Organization+config.Operator, unicode.IsControl) {
		return Config{}, errors.New(`a name has a control character: to write a backslash, put the name in 'single quotes'`)
	}
	return config, nil
}
