//go:build linux

package campaign

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// nobody runs the program when the test is root, for whom no file is unreadable.
const nobody = 65534

// machine is what the histories of one catalogue use in turn.
type machine struct {
	program string
	// media holds the drives, and data the SQLite catalogue.
	media, data *fileSystem
	// failing is nil where the test may not mount an image.
	failing *failingDisk
	// watchesCalls is false where the test may not hold the program's syncs and reads.
	watchesCalls bool
	// provesFolders is false where folders have no birth time, by which the program knows them.
	provesFolders bool

	// These are set for PostgreSQL alone. The program reaches the database through the relay.
	cluster  *pgtest.Cluster
	database string
	relay    *relay

	// lasted is how long each command took when it last ran to its end. Signals aim within that.
	lasted map[verb]time.Duration
	// synced is how many syncs each command made when it last ran to its end. Power cuts aim within that.
	synced map[verb]int
}

func newMachine(t *testing.T, program string) *machine {
	err := probeCallWatch()
	if err != nil {
		t.Logf("the power will not be cut, and no read will stall: %v", err)
	}
	m := &machine{
		program: program, media: newFileSystem(t), data: newFileSystem(t), failing: newFailingDisk(t),
		watchesCalls: err == nil, lasted: map[verb]time.Duration{}, synced: map[verb]int{},
	}
	var stat unix.Statx_t
	err = unix.Statx(unix.AT_FDCWD, m.media.root, 0, unix.STATX_BTIME, &stat)
	if m.provesFolders = err == nil && stat.Mask&unix.STATX_BTIME != 0 && stat.Btime.Nsec != 0; !m.provesFolders {
		t.Log("no drive will be emptied, aliased or swapped with a twin: folders have no birth time")
	}
	return m
}

func (m *machine) usePostgres(t *testing.T, cluster *pgtest.Cluster) {
	m.cluster, m.database, m.relay = cluster, cluster.NewDatabase(t), newRelay(t, cluster)
}

func unprivileged() *syscall.Credential {
	if os.Geteuid() != 0 {
		return nil
	}
	return &syscall.Credential{Uid: nobody, Gid: nobody}
}

// handOver gives a file to the user who runs the program.
func handOver(path string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return os.Chown(path, nobody, nobody)
}

// fileSystem is a tmpfs of its own where the test may mount one, and otherwise a plain folder.
type fileSystem struct {
	root    string
	mounted bool
}

const roomy = 256 << 20

func newFileSystem(t *testing.T) *fileSystem {
	f := &fileSystem{root: publicFolder(t)}
	if f.mounted = !*plainFolders && unix.Mount("campaign", f.root, "tmpfs", 0, fmt.Sprint("mode=755,size=", roomy)) == nil; f.mounted {
		t.Cleanup(func() { must(t, unix.Unmount(f.root, unix.MNT_DETACH)) })
	}
	return f
}

// folder makes one that lasts as long as the test.
func (f *fileSystem) folder(t *testing.T, name string) string {
	folder := filepath.Join(f.root, name)
	must(t, makeFolders(folder))
	t.Cleanup(func() { must(t, os.RemoveAll(folder)) })
	return folder
}

// fill shrinks the file system until only so many bytes are free.
func (f *fileSystem) fill(t *testing.T, free int) (lift func()) {
	var stat unix.Statfs_t
	must(t, unix.Statfs(f.root, &stat))
	resize := func(size int) { must(t, unix.Mount("", f.root, "", unix.MS_REMOUNT, fmt.Sprint("size=", size))) }
	resize(max(1, int(stat.Blocks-stat.Bfree)*int(stat.Bsize)+free)) // a size of 0 is no limit
	return func() { resize(roomy) }
}

func makeFolders(folder string) error {
	if _, err := os.Stat(folder); err == nil {
		return nil
	}
	if err := makeFolders(filepath.Dir(folder)); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o755); err != nil {
		return err
	}
	return handOver(folder)
}
