package mounts

import (
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

const mountinfo = "/proc/self/mountinfo"

// watch is a bare descriptor: given an os.File, Go's poller would use up the notices of change.
var watch = sync.OnceValues(func() (int, error) { return unix.Open(mountinfo, unix.O_RDONLY|unix.O_CLOEXEC, 0) })

var last struct {
	sync.Mutex
	table Table
}

// Current returns this process's mounts, or none without /proc. It costs one system call unless
// they have changed. The caller must not modify the table.
func Current() Table {
	last.Lock()
	defer last.Unlock()
	if changed() || last.table == nil {
		text, _ := os.ReadFile(mountinfo) // an empty table is read again next time
		last.table = parse(string(text))
	}
	return last.table
}

func changed() bool {
	fd, err := watch()
	if err != nil {
		return true
	}
	n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLPRI}}, 0)
	return n > 0 || err != nil
}
