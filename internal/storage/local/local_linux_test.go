package local

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/rollcall-archive/rollcall/internal/looptest"
	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

const (
	nobody = 65534
	// shutdown is EXT4_IOC_SHUTDOWN and XFS_IOC_GOINGDOWN, and withoutFlush their flag NOLOGFLUSH.
	shutdown, withoutFlush = 0x8004587d, 2
)

// asNobody runs on a thread of its own, which ends with it, with that user's rights to files.
func asNobody(t *testing.T, do func()) {
	if os.Geteuid() != 0 {
		t.Skip("changing user needs root")
	}
	must(t, os.Chmod(filepath.Dir(t.TempDir()), 0o755))
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		_, _ = unix.Setfsgid(nobody), unix.Setfsuid(nobody) // they never report a failure
		do()
	}()
	<-done
}

func identityAt(t *testing.T, path string) string {
	v, err := Create(path)
	must(t, err)
	defer v.Close()
	return v.Identity()
}

func bypassOf(t *testing.T, folder string, size int) string {
	must(t, os.WriteFile(filepath.Join(folder, "frame"), make([]byte, size), 0o666))
	v, err := Open(folder)
	must(t, err)
	defer v.Close()
	f, err := v.Open("frame", storage.Uncached)
	must(t, err)
	defer f.Close()
	return f.Bypass()
}

func TestIdentityOnEachFileSystem(t *testing.T) {
	for _, kind := range looptest.Kinds {
		t.Run(kind, func(t *testing.T) {
			disk := looptest.New(t, kind)
			sibling, recorded := identityAt(t, disk.Folder+"/other"), identityAt(t, disk.Folder+"/HD01")
			uuid := looptest.Run(t, "blkid -p -o value -s UUID", disk.Device)
			device := blockDevice{number: numberOfNode(disk.Device)}
			if !strings.HasSuffix(recorded, "uuid="+uuid) || strings.Contains(recorded, "serial") || device.superblockUUID() != uuid {
				t.Errorf("blkid says %s, the identity %s, and the superblock %s", uuid, recorded, device.superblockUUID())
			}
			expect := func(what, found string, want storage.Likeness) {
				if storage.Compare(recorded, found) != want {
					t.Errorf("%s: %s is not likeness %d to %s", what, found, want, recorded)
				}
			}
			expect("a sibling", sibling, storage.Unknown)
			if statx(os.Stdin, unix.STATX_MNT_ID_UNIQUE).Mask&unix.STATX_MNT_ID_UNIQUE != 0 {
				asNobody(t, func() { expect("to a user", identityAt(t, disk.Folder+"/HD01"), storage.SameFolder) })
			}
			disk.Remount()
			expect("mounted again", identityAt(t, disk.Folder+"/HD01"), storage.SameFolder)
			expect("a twin", identityAt(t, looptest.New(t, kind).Folder+"/HD01"), storage.OtherMedium)

			v, at := newVolume(t)
			expect("bound", identityAt(t, looptest.Bind(t, disk.Folder+"/HD01", at("guest"))), storage.SameFolder)
			listing, err := v.List("guest")
			must(t, err)
			expect("listed", listing.Mount, storage.SameFolder)
		})
	}
}

func TestOnlyAMountPointIsListedAsOne(t *testing.T) {
	v, at := newVolume(t)
	looptest.Bind(t, at("roll"), at("bound"))
	must(t, os.Mkdir(at("bound/inner"), 0o777))
	for folder, want := range map[string]bool{"": false, "roll": false, "bound": true, "bound/inner": false} {
		if listing, err := v.List(folder); err != nil || (listing.Mount != "") != want {
			t.Errorf("%q: %q, %v", folder, listing.Mount, err)
		}
	}
}

func TestASnapshotIsAnotherFolder(t *testing.T) {
	top := looptest.New(t, "btrfs").Folder
	original := identityAt(t, top+"/HD01")
	looptest.Run(t, "btrfs subvolume snapshot", top, top+"/snapshot")
	if snapshot := identityAt(t, top+"/snapshot/HD01"); storage.Compare(original, snapshot) != storage.Unknown {
		t.Errorf("%s and %s", original, snapshot)
	}
}

func TestNoBypassIsClaimedWhereTheMediumIsOutOfReach(t *testing.T) {
	expectNone := func(what, folder string, size int) {
		if got := bypassOf(t, folder, size); got != storage.NotBypassed {
			t.Errorf("%s: %s", what, got)
		}
	}
	ntfs, memory := looptest.New(t, "ntfs").Folder, t.TempDir()
	asNobody(t, func() { expectNone("FUSE, to a user", ntfs, 100_000) })
	expectNone("a file within its NTFS record", ntfs, 100)
	expectNone("a file within btrfs's tree", looptest.New(t, "btrfs").Folder, 100)

	must(t, unix.Mount("memory", memory, "tmpfs", 0, ""))
	defer func() { must(t, unix.Unmount(memory, 0)) }()
	expectNone("tmpfs", memory, 100_000)
	looptest.Run(t, "mkdir", memory+"/lower", memory+"/upper", memory+"/work", memory+"/merged")
	options := strings.ReplaceAll("lowerdir=@/lower,upperdir=@/upper,workdir=@/work", "@", memory)
	if err := unix.Mount("overlay", memory+"/merged", "overlay", 0, options); err != nil {
		t.Skip("no overlay: ", err)
	}
	defer func() { must(t, unix.Unmount(memory+"/merged", 0)) }()
	expectNone("an overlay on tmpfs", memory+"/merged", 100_000)
}

func TestADiskThatDropsOutIsNotAttached(t *testing.T) {
	for _, kind := range looptest.Kinds {
		t.Run(kind, func(t *testing.T) {
			disk := looptest.New(t, kind)
			v, err := Open(disk.Folder)
			must(t, err)
			defer v.Close()
			for _, size := range []int64{319 << 20, 0} {
				must(t, os.Truncate(disk.Image, size))
				looptest.Run(t, "losetup -c", disk.Device)
				if v.Attached() != (size > 0) {
					t.Errorf("with %d bytes left, attached is %v", size, size == 0)
				}
			}
		})
	}
}

func TestAFileSystemThatHasShutDownIsNotAttached(t *testing.T) {
	for _, kind := range []string{"ext4", "xfs"} {
		v, err := Open(looptest.New(t, kind).Folder)
		must(t, err)
		if !ioctl(v.(*disk).top, shutdown, unsafe.Pointer(new(uint32))) || v.Attached() {
			t.Errorf("%s is still attached", kind)
		}
		must(t, v.Close())
	}
}

func TestACopyKeepsItsAccessButStaysReadable(t *testing.T) {
	seal := func(folder string, like storage.Access) storage.Access {
		v, err := Open(folder)
		must(t, err)
		defer v.Close()
		writer, err := v.Writer()
		must(t, err)
		defer writer.Close()
		path, err := writer.Create("1.tif").Seal(storage.Info{Access: like})
		must(t, err)
		f, err := v.Open(path, storage.Uncached)
		must(t, err)
		defer f.Close()
		info, err := f.Stat()
		must(t, err)
		if stat, err := os.Stat(filepath.Join(folder, path)); err != nil || stat.Mode()&fs.ModeSetuid != 0 {
			t.Errorf("setuid was copied, or %v", err)
		}
		return info.Access
	}
	folder, like := t.TempDir(), storage.Access{Known: true, Mode: 0o050 | fs.ModeSetuid, User: 1234, Group: 5678}
	must(t, os.Chmod(folder, 0o777))
	asNobody(t, func() {
		if got := seal(folder, like); got.Mode != 0o450 || got.User != nobody {
			t.Errorf("a user's copy has %+v", got)
		}
	})
	if got := seal(folder, like); got != (storage.Access{Known: true, Mode: 0o050, User: 1234, Group: 5678}) {
		t.Errorf("root's copy has %+v", got)
	}
	if got := seal(looptest.New(t, "exfat").Folder, like); got.Known {
		t.Errorf("exFAT's made-up %+v would be copied", got)
	}
}

// Shutting a file system down without flushing its journal loses what a power cut would.
func TestSmallFilesThatSharedSyncsOutlastAShutdown(t *testing.T) {
	const files = 40
	for _, kind := range []string{"ext4", "xfs"} {
		loop := looptest.New(t, kind)
		v, err := Open(loop.Folder)
		must(t, err)
		w, err := v.Writer()
		must(t, err)
		if !w.SharesSyncs() {
			t.Skip("syncs are shared since Linux 5.8")
		}
		name := func(i int) string { return fmt.Sprintf("roll_%d/%d.tif", i%3, i) }
		var drafts []storage.Draft
		for i := range files {
			drafts = append(drafts, w.Create(name(i)))
		}
		var group errgroup.Group
		for i, draft := range drafts {
			group.Go(func() error {
				_, _ = draft.Write(seeded.Bytes(uint64(i), 10_000)) // Seal reports a failure
				_, err := draft.Seal(storage.Info{})
				return cmp.Or(err, draft.Publish())
			})
		}
		must(t, group.Wait())
		if !ioctl(v.(*disk).top, shutdown, unsafe.Pointer(new(uint32(withoutFlush)))) {
			t.Fatalf("%s did not shut down", kind)
		}
		_ = w.Close() // it can no longer remove its folder
		must(t, v.Close())
		loop.Remount()
		for i := range files {
			if got, err := os.ReadFile(filepath.Join(loop.Folder, name(i))); !bytes.Equal(got, seeded.Bytes(uint64(i), 10_000)) {
				t.Errorf("%s: %s has %d bytes: %v", kind, name(i), len(got), err)
			}
		}
	}
}

func TestNoSyncsAreSharedThroughAFUSEDaemon(t *testing.T) {
	v, err := Open(looptest.New(t, "exfat").Folder)
	must(t, err)
	defer v.Close()
	w, err := v.Writer()
	must(t, err)
	defer w.Close()
	if w.SharesSyncs() {
		t.Error("syncfs does not reach the daemon")
	}
}

func TestACopyKeepsItsTimeOnEachFileSystem(t *testing.T) {
	modified := time.Date(1998, 10, 30, 8, 25, 28, 0, time.UTC)
	for _, kind := range []string{"ext4", "exfat", "ntfs"} {
		loop := looptest.New(t, kind)
		v, err := Open(loop.Folder)
		must(t, err)
		w, err := v.Writer()
		must(t, err)
		draft := w.Create("roll/1.tif")
		_, _ = draft.Write([]byte("frame")) // Seal reports a failure
		_, err = draft.Seal(storage.Info{Modified: modified})
		must(t, cmp.Or(err, draft.Publish(), w.Close(), v.Close()))
		loop.Remount()
		info, err := os.Stat(filepath.Join(loop.Folder, "roll/1.tif"))
		if must(t, err); !info.ModTime().Equal(modified) {
			t.Errorf("%s: modified %v", kind, info.ModTime())
		}
	}
}
