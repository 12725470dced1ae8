//go:build linux

package campaign

import (
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

const (
	shortIOTimeout = 400 * time.Millisecond
	longIOTimeout  = 20 * time.Second
)

var readCalls = []uint32{unix.SYS_PREAD64, unix.SYS_PREADV2}

// stall keeps every read of one file from returning.
type stall struct {
	file os.FileInfo
	held bool
}

func (s *stall) onRead(read call) reply {
	if info, err := os.Stat(read.path); err != nil || !os.SameFile(info, s.file) {
		return proceed
	}
	// The program uses this call only to ask the page cache, which never waits.
	if read.number == unix.SYS_PREADV2 {
		return wouldBlock
	}
	s.held = true
	return hold
}

// checkStalled allows for a loaded machine, on which sound calls overrun a short limit too. A rule
// that is broken under it ends the history, which is then judged afresh under a long one.
func (s *step) checkStalled() {
	if s.ioTimeout == longIOTimeout {
		s.check()
		return
	}
	var objections []string
	s.objections = &objections
	s.check()
	s.objections = nil
	if s.doubted = len(objections) > 0; s.doubted {
		s.t.Skipf("to be run again with --io-timeout %s: %s", longIOTimeout, strings.Join(objections, "; "))
	}
}
