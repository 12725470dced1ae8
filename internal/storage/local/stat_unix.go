//go:build unix

package local

import (
	"io/fs"
	"syscall"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// noWait keeps the opening of a pipe from blocking.
const noWait = syscall.O_NONBLOCK

func deviceNumber(info fs.FileInfo) uint64 {
	return uint64(info.Sys().(*syscall.Stat_t).Dev) //nolint:unconvert // its type differs between systems
}

func sameFileSystem(a, b fs.FileInfo) bool { return deviceNumber(a) == deviceNumber(b) }

func accessOf(info fs.FileInfo) storage.Access {
	stat := info.Sys().(*syscall.Stat_t)
	return storage.Access{Known: true, Mode: info.Mode().Perm(), User: int(stat.Uid), Group: int(stat.Gid)}
}

func isLinked(info fs.FileInfo) bool { return info.Sys().(*syscall.Stat_t).Nlink > 1 }
