// Package config reads the configuration file, which says who runs rollcall and who is told.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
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

	Notify Notify `toml:"notify"`
}

// maxSize, in bytes, is far above what the settings and their comments take.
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
	return Config{}, inFile(path, err)
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("configuration file %s: %w", path, err)
}

func read(path string) (Config, error) {
	text, err := readText(path)
	if err != nil {
		return Config{}, err
	}
	return parse(text, path)
}

// readText reads a small file as editors save it. Its errors leave the path to the caller.
func readText(path string) (_ string, err error) {
	defer func() {
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			err = failure.Err
		}
	}()
	file, err := textfile.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	lines, err := textfile.NewScanner(io.LimitReader(file, 8*maxSize), "")
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for lines.Scan() {
		if !utf8.ValidString(lines.Text()) {
			return "", fmt.Errorf("line %d is not UTF-8: save the file as UTF-8", lines.Line())
		}
		if text.WriteString(lines.Text() + "\n"); text.Len() > maxSize {
			return "", fmt.Errorf("it is longer than %d KiB", maxSize>>10)
		}
	}
	return text.String(), lines.Err()
}

func parse(text, path string) (config Config, err error) {
	found, err := toml.Decode(text, &config)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return Config{}, fmt.Errorf("line %d: %s", syntax.Position.Line, syntaxCause(syntax.Message))
	}
	if err != nil { // this names a setting and two types, and no value
		return Config{}, errors.New(strings.TrimPrefix(err.Error(), "toml: "))
	}
	if unknown := found.Undecoded(); len(unknown) > 0 {
		return Config{}, fmt.Errorf("there is no setting %.60q: %s", unknown[0].String(), settingsBeside(unknown[0]))
	}
	if min(config.Copies, config.Sites) < 0 {
		return Config{}, errors.New("copies and sites cannot be negative")
	}
	config.Organization, config.Operator = strings.TrimSpace(config.Organization), strings.TrimSpace(config.Operator)
	if strings.ContainsFunc(config.Organization+config.Operator, unicode.IsControl) {
		return Config{}, errors.New(`a name has a control character: to write a backslash, put the name in 'single quotes'`)
	}
	err = config.Notify.complete(path)
	return config, err
}

// syntaxCause stands in for the parser's message, which quotes the file and so perhaps a password.
func syntaxCause(message string) string {
	switch {
	case strings.Contains(message, "already"):
		return "a setting or [section] is given twice"
	case strings.Contains(message, "escape"), strings.Contains(message, "hexadecimal digits after"):
		return "to write a backslash, put the text in 'single quotes'"
	}
	return `it is not TOML: write name = "text", with plain spaces and straight quotes, or name = 12, or [section]`
}

// settingsBeside lists the settings of the section in which an unknown key stands.
func settingsBeside(key toml.Key) string {
	section, where := reflect.TypeFor[Config](), "the top of the file"
	for i, name := range key[:len(key)-1] {
		for field := range section.Fields() {
			if field.Type.Kind() == reflect.Pointer {
				field.Type = field.Type.Elem()
			}
			if strings.EqualFold(field.Tag.Get("toml"), name) && field.Type.Kind() == reflect.Struct {
				section, where = field.Type, "["+key[:i+1].String()+"]"
			}
		}
	}
	var names []string
	for field := range section.Fields() {
		if name := field.Tag.Get("toml"); name != "-" {
			names = append(names, name)
		}
	}
	return where + " takes " + strings.Join(names, ", ")
}
