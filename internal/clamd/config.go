package clamd

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// usualConfigs are where packages and installers put the daemon's configuration.
var usualConfigs = []string{"/etc/clamav/clamd.conf", "/etc/clamd.d/scan.conf", "/etc/clamd.conf", "/usr/local/etc/clamd.conf",
	"/usr/local/etc/clamav/clamd.conf", "/opt/homebrew/etc/clamav/clamd.conf", `C:\Program Files\ClamAV\clamd.conf`}

const (
	// maxConfig is far above the 30 kB of the commented sample.
	maxConfig = 1 << 20
	// engineLimit is the largest file that ClamAV scans under any configuration.
	engineLimit = math.MaxInt32 - 2
)

// Config is what a client must know of a daemon. The protocol does not tell its limits, and it
// answers OK for a file above MaxFileSize without having looked at it.
type Config struct {
	// Path is that of the configuration file.
	Path             string
	Network, Address string
	// MaxSize is the least of StreamMaxLength, MaxFileSize and MaxScanSize.
	MaxSize int64
	// MaxTime is how long the daemon scans one file before it gives up, or zero.
	MaxTime time.Duration
	// Alerts is set if the daemon tells when a limit kept it from part of a file.
	Alerts bool
}

// ErrNoConfig is the error where no configuration was named, and none is at a usual place.
var ErrNoConfig = errors.New("clamd is not installed: its configuration is not at " + usualConfigs[0] + ", nor at another usual place")

// LoadConfig reads a clamd.conf, or with "" the one at a usual place.
func LoadConfig(path string) (Config, error) {
	for i := 0; path == "" && i < len(usualConfigs); i++ {
		if _, err := os.Stat(usualConfigs[i]); err == nil {
			path = usualConfigs[i]
		}
	}
	if path == "" {
		return Config{}, ErrNoConfig
	}
	config, err := readConfig(path)
	if err != nil {
		return config, fmt.Errorf("clamd's configuration %s: %w", path, err)
	}
	return config, nil
}

func readConfig(path string) (Config, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return Config{}, errors.New("it is no file that can be read; name the daemon's clamd.conf, which has its address and its limits")
	}
	file, err := os.Open(path)
	if err != nil {
		return Config{}, errors.Unwrap(err)
	}
	defer file.Close()
	config, err := parseConfig(io.LimitReader(file, maxConfig))
	config.Path = path
	return config, err
}

// settings are the lines that matter here, with the defaults of ClamAV 1.0 and later.
type settings struct {
	socket, host, port       string
	stream, file, scan, time int64
	alerts                   bool
}

func parseConfig(r io.Reader) (Config, error) {
	s := settings{stream: 100 << 20, file: 100 << 20, scan: 400 << 20, time: 120_000}
	lines := bufio.NewScanner(r)
	for number := 1; lines.Scan(); number++ {
		if err := s.set(strings.TrimPrefix(lines.Text(), "\uFEFF")); err != nil {
			return Config{}, fmt.Errorf("line %d: %w", number, err)
		}
	}
	config := Config{Network: "unix", Address: s.socket, MaxSize: engineLimit, MaxTime: time.Duration(s.time) * time.Millisecond, Alerts: s.alerts}
	for _, limit := range []int64{s.stream, s.file, s.scan} {
		config.MaxSize = min(config.MaxSize, cmp.Or(limit, engineLimit))
	}
	switch {
	case lines.Err() != nil:
		return config, lines.Err()
	case s.socket == "" && s.port == "":
		return config, errors.New("it has neither LocalSocket nor TCPSocket")
	case s.socket == "":
		config.Network, config.Address = "tcp", net.JoinHostPort(cmp.Or(s.host, "localhost"), s.port)
	}
	return config, nil
}

func (s *settings) set(line string) (err error) {
	line, _, _ = strings.Cut(line, "#")
	line = strings.TrimSpace(line)
	end := strings.IndexAny(line, " \t")
	if end < 0 {
		return nil
	}
	name, value := line[:end], strings.Trim(strings.TrimSpace(line[end:]), `"`)
	switch name {
	case "LocalSocket":
		s.socket = value
	case "TCPAddr":
		s.host = cmp.Or(s.host, value)
	case "TCPSocket":
		s.port = value
	case "StreamMaxLength":
		s.stream, err = parseSize(value)
	case "MaxFileSize":
		s.file, err = parseSize(value)
	case "MaxScanSize":
		s.scan, err = parseSize(value)
	case "MaxScanTime":
		s.time, err = parseSize(value)
		s.time = min(s.time, math.MaxUint32)
	case "AlertExceedsMax":
		s.alerts = slices.Contains([]string{"yes", "true", "1"}, strings.ToLower(value))
	}
	if err != nil {
		return fmt.Errorf("%s has %.40q, which is not a number", name, value)
	}
	return nil
}

// parseSize reads a number with K, M or G after it, or with nothing.
func parseSize(value string) (int64, error) {
	digits := strings.TrimRight(value, "kKmMgG")
	shift, known := map[string]int{"": 0, "k": 10, "m": 20, "g": 30}[strings.ToLower(value[len(digits):])]
	n, err := strconv.ParseUint(digits, 10, 64)
	if !known {
		err = strconv.ErrSyntax
	}
	return int64(min(n, math.MaxUint32) << shift), err
}
