//go:build unix

package local

import (
	"io/fs"
	"syscall"
)

// noWait keeps the opening of a pipe from blocking.
const noWait = syscall.O_NONBLOCK

func deviceNumber(info fs.FileInfo) uint64 {
	return uint64(info.Sys().(*syscall.Stat_t).Dev) //nolint:unconvert // its type differs between systems
}

func sameFileSystem(a, b fs.FileInfo) bool { return deviceNumber(a) == deviceNumber(b) }
