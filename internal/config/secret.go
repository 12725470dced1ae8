package config

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// Secret is a value from the configuration file, another file or the environment. It is read
// only when it is needed, so that a user who may not read it can run the other commands.
// No error quotes it, or the name of its file or variable: that may be the secret, misplaced.
type Secret struct {
	path, setting        string
	text, file, variable string
}

func newSecret(path, setting, text, file, variable string) (Secret, error) {
	if text != "" && file+variable != "" || file != "" && variable != "" {
		return Secret{}, fmt.Errorf("give only one of %s, %[1]s_file and %[1]s_env", setting)
	}
	if file != "" && !filepath.IsAbs(file) {
		file = filepath.Join(filepath.Dir(path), file)
	}
	return Secret{path: path, setting: setting, text: text, file: file, variable: variable}, checkOneLine(setting, text)
}

// newURL is newSecret for an address, which must be given.
func newURL(path, setting, text, file, variable string) (Secret, error) {
	s, err := newSecret(path, setting, text, file, variable)
	if err == nil && file+variable == "" {
		_, err = parseURL(setting, text)
	}
	return s, err
}

// IsSet reports whether the file gives the secret, or says where it is.
func (s Secret) IsSet() bool { return s.text+s.file+s.variable != "" }

// Read returns the secret, or "" if it is not set.
func (s Secret) Read() (string, error) {
	value, err := s.lookUp()
	return value, inFile(s.path, err)
}

// ReadURL returns a secret that is an address on the web.
func (s Secret) ReadURL() (*url.URL, error) {
	value, err := s.Read()
	if err != nil {
		return nil, err
	}
	address, err := parseURL(s.setting, value)
	return address, inFile(s.path, err)
}

func (s Secret) lookUp() (value string, err error) {
	var source string
	switch {
	case s.file != "":
		source = "the file that " + s.setting + "_file names"
		if info, err := os.Stat(s.file); err == nil && !info.Mode().IsRegular() {
			return "", errors.New(source + " is not a regular file")
		}
		if value, err = readText(s.file); err != nil {
			return "", fmt.Errorf("%s: %w", source, err)
		}
	case s.variable != "":
		source, value = "the variable that "+s.setting+"_env names", os.Getenv(s.variable)
	default:
		return s.text, nil
	}
	if value = strings.TrimSpace(value); value == "" {
		return "", errors.New(source + " has no value")
	}
	return value, checkOneLine(source, value)
}

func checkOneLine(what, value string) error {
	if strings.ContainsFunc(value, unicode.IsControl) {
		return errors.New(what + " has a line break or another control character")
	}
	return nil
}

func parseURL(setting, text string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimSpace(text))
	// A slash in a password ends the host early, and the start of the password would be shown as a port.
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" ||
		u.User == nil && strings.Contains(u.Host, ":") && strings.Contains(text, "@") {
		return nil, fmt.Errorf("%s must be an address such as https://example.org/PATH, with any of @ / ? # %% in a password percent-encoded", setting)
	}
	return u, nil
}
