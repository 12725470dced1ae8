package validator

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// findCommand returns the words that start a program. A jar is run by Java.
func findCommand(name string) ([]string, error) {
	variable := "ROLLCALL_" + strings.ToUpper(name)
	path := os.Getenv(variable)
	if path != "" && !isJar(path) {
		var err error
		if path, err = exec.LookPath(path); err != nil {
			return nil, fmt.Errorf("%s is %w where %s says: %w", name, ErrNotInstalled, variable, err)
		}
	}
	if path == "" {
		if path = searchPath(name); path == "" {
			return nil, fmt.Errorf("%s is %w: put it on the PATH, or set %s to its program or jar", name, ErrNotInstalled, variable)
		}
	}
	path, err := filepath.Abs(path) // it will run in another folder
	if err != nil {
		return nil, err
	}
	if !isJar(path) {
		return []string{path}, nil
	}
	java, err := findJava()
	if err != nil {
		return nil, fmt.Errorf("%s needs Java, which is %w: %w", name, ErrNotInstalled, err)
	}
	// A run is too short to repay the optimizing compiler. Temporary files go where they
	// are removed even after a kill.
	return []string{java, "-XX:TieredStopAtLevel=1", "-Djava.awt.headless=true", "-Djava.io.tmpdir=.", "-jar", path}, nil
}

func searchPath(name string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		for _, file := range []string{name, name + ".jar"} {
			if path := filepath.Join(dir, file); filepath.IsAbs(dir) && isJar(path) {
				return path
			}
		}
	}
	return ""
}

func findJava() (string, error) {
	if home := os.Getenv("JAVA_HOME"); filepath.IsAbs(home) {
		if java, err := exec.LookPath(filepath.Join(home, "bin", "java")); err == nil {
			return java, nil
		}
	}
	return exec.LookPath("java")
}

// isJar goes by content, since Debian's epubcheck is a link to a jar under a program's name.
func isJar(path string) bool {
	return strings.HasPrefix(readStart(path, 4), "PK\x03\x04")
}

// readStart returns up to n bytes of a file, or "" when it cannot be read.
func readStart(path string, n int64) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, n))
	return string(start)
}

func (t *Tool) askVersion(ctx context.Context) (string, error) {
	dir, err := os.MkdirTemp("", "rollcall-validator-")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover does not change the answer
	run, err := t.run(ctx, dir, max(t.limit, minStartLimit), t.versionArguments)
	if err != nil {
		return "", err
	}
	_, after, _ := strings.Cut(readStart(filepath.Join(dir, stdoutFile), 64<<10), t.versionMark)
	version := after[:max(0, strings.IndexAny(after+" ", " \"\r\n"))]
	if strings.IndexAny(version, "0123456789") != 0 {
		return "", fmt.Errorf("it gave none (%s)", run)
	}
	return clean(strings.TrimSuffix(version, ".")), nil
}
