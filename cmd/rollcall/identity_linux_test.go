package main

import (
	"bytes"
	"crypto/md5"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/looptest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/internal/seeded"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// says demands an exit status, and a pattern in standard output.
func (p program) says(status int, pattern string, args ...string) {
	p.t.Helper()
	if out := p.run(status, args...); !regexp.MustCompile(pattern).Match(out) {
		p.t.Fatalf("rollcall %q: no %q in\n%s", args, pattern, out)
	}
}

func writeDrive(t *testing.T, root string) {
	check(t, sampledrive.Drive{Rolls: 1, Frames: 4, Width: 320, Height: 240, Seed: root}.Write(root))
}

func sqliteProgram(t *testing.T) program {
	return newProgram(t, filepath.Join(t.TempDir(), "catalogue.db"))
}

func TestATwinDiskGetsNoCreditForTheAbsentOne(t *testing.T) {
	for _, kind := range []string{"ext4", "exfat"} {
		t.Run(kind, func(t *testing.T) {
			p, a, b := sqliteProgram(t), looptest.New(t, kind), looptest.New(t, kind)
			p.run(exitGood, "ingest", smallDrive(t, 1, 4), "--drive", "HD01", "--copy-to", a.Folder, "--as", "a")
			check(t, os.CopyFS(b.Folder, os.DirFS(a.Folder)))
			p.says(exitIncomplete, "different disk", "verify", "--drive", "a", "--at", b.Folder)
			a.Remount()
			p.says(exitGood, "Every recorded file is unchanged", "verify", "--drive", "a", "--at", a.Folder)
			p.says(exitGood, "Every recorded file is unchanged", "verify", "--drive", "a", "--at", b.Folder, "--force")
		})
	}
}

func TestABindMountIsNoSecondDrive(t *testing.T) {
	p, root := sqliteProgram(t), smallDrive(t, 1, 4)
	p.run(exitGood, "ingest", root, "--drive", "HD01")
	bound := looptest.Bind(t, root, filepath.Join(t.TempDir(), "bound"))
	p.fails("is drive HD01", "ingest", bound, "--drive", "other")
	p.fails("lies inside drive HD01", "ingest", filepath.Join(bound, "roll_001"))
	p.fails("never written to", "replicate", "--drive", "HD01", "--to", filepath.Join(bound, "copy"))
	p.fails("on drive HD01", "report", "-o", filepath.Join(bound, "r.html"))
}

func TestAnUnmountedDiskInsideADriveIsOfflineAndNotWrittenTo(t *testing.T) {
	p, disk, root := sqliteProgram(t), looptest.New(t, "ext4"), filepath.Join(t.TempDir(), "shelf")
	writeDrive(t, root)
	writeDrive(t, disk.Folder)
	inner := looptest.Bind(t, disk.Folder, filepath.Join(root, "disk"))
	p.run(exitGood, "ingest", root, "--copy-to", filepath.Join(t.TempDir(), "vault"))
	looptest.Run(t, "umount", inner)
	func() {
		defer looptest.Run(t, "mount --bind", disk.Folder, inner)
		p.says(exitIncomplete, `^offline +shelf/disk: .*\nChecked 4 files`, "verify", "--drive", "shelf")
		p.says(exitIncomplete, `^offline +shelf/disk: .*\nRecorded 0`, "ingest", root)
		p.says(exitIncomplete, `drive-absent  shelf/disk: `, "status")
		p.says(exitGood, "Repaired 0 files", "repair")
	}()
	p.says(exitGood, "Checked 8 files", "verify", "--drive", "shelf")
	p.run(exitGood, "status")
}

func TestAHardLinkIsNoCopy(t *testing.T) {
	p, root, vault, offsite := sqliteProgram(t), smallDrive(t, 1, 2), filepath.Join(t.TempDir(), "vault"), t.TempDir()
	const frame = "roll_001/00001.tif"
	p.run(exitGood, "ingest", root, "--drive", "HD01", "--copy-to", vault)
	check(t, errors.Join(os.Mkdir(filepath.Join(offsite, "roll_001"), 0o777), os.Link(filepath.Join(vault, frame), filepath.Join(offsite, frame))))
	p.says(exitIncomplete, "hard link to vault/"+frame, "replicate", "--drive", "HD01", "--to", offsite, "--as", "offsite")
	check(t, os.Remove(filepath.Join(offsite, frame)))
	p.run(exitGood, "replicate", "--drive", "HD01", "--to", offsite, "--as", "offsite")

	// A tool for removing duplicates does this.
	check(t, errors.Join(os.Remove(filepath.Join(vault, frame)), os.Link(filepath.Join(root, frame), filepath.Join(vault, frame))))
	for _, command := range [][]string{{"replicate", "--drive", "HD01", "--to", vault}, {"verify"}, {"verify", "--older-than", "30d"}} {
		p.says(exitIncomplete, "vault/"+frame+": it is a hard link to HD01/"+frame, command...)
	}
	p.says(exitIncomplete, "hard-link  vault/"+frame, "status")
	check(t, os.Remove(filepath.Join(vault, frame)))
	p.run(exitGood, "replicate", "--drive", "HD01", "--to", vault)
	p.run(exitGood, "status")
}

func TestTheVendorsListIsComparedWithTheMedium(t *testing.T) {
	disk, list := looptest.New(t, "ext4"), filepath.Join(t.TempDir(), "list.md5")
	content := seeded.Bytes(3, 200_000)
	check(t, errors.Join(os.WriteFile(filepath.Join(disk.Folder, "1.raw"), content, 0o666), os.WriteFile(list, fmt.Appendf(nil, "%x  1.raw\n", md5.Sum(content)), 0o666)))
	looptest.Run(t, "sync -f", disk.Folder)
	before := sqliteProgram(t)
	before.run(exitGood, "ingest", disk.Folder)

	image, err := os.OpenFile(disk.Image, os.O_RDWR, 0)
	check(t, err)
	defer image.Close()
	whole, err := io.ReadAll(image)
	check(t, err)
	_, err = image.WriteAt([]byte("rot"), int64(bytes.Index(whole, content[8192:8256])))
	check(t, err)
	// The first has the file on record from the cache. Its read from the medium leaves that as it is.
	before.says(exitDamage, "^changed", "ingest", disk.Folder, "--manifest", list)
	sqliteProgram(t).says(exitDamage, "differs from the vendor's list", "ingest", disk.Folder, "--manifest", list)
}

// Release 0.1.0 let a second name be given to a drive's folder.
func TestOneFolderOnRecordAsTwoDrivesIsFoundAndCured(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		db, page := fresh(), filepath.Join(t.TempDir(), "r.html")
		p := newProgram(t, db)
		p.run(exitGood, "ingest", smallDrive(t, 1, 3), "--drive", "HD01", "--copy-to", filepath.Join(t.TempDir(), "vault"))
		p.run(exitGood, "replicate", "--drive", "HD01", "--to", filepath.Join(t.TempDir(), "offsite"))
		catalogue, err := openCatalogue(t.Context(), db, false)
		check(t, err)
		drives, err := pipeline.SelectDrives(t.Context(), catalogue, "offsite", "vault")
		check(t, err)
		drives[0].Root, drives[0].Medium = drives[1].Root, drives[1].Medium
		check(t, errors.Join(catalogue.UpdateDrive(t.Context(), drives[0]), catalogue.Close()))

		p.says(exitIncomplete, "(?s)same-folder offsite: .* drive vault.*rollcall accept deaccession offsite --reason TEXT", "audit")
		p.says(exitIncomplete, "same-folder  offsite: ", "status")
		p.says(exitGood, `"incomplete":true`, "report", "-o", page, "--json")
		p.run(exitGood, "accept", "deaccession", "offsite", "--reason", "TEXT")
		for _, command := range []string{"audit", "verify", "status"} {
			p.run(exitGood, command)
		}
	})
}

func TestAFolderMountedFromTheSourceIsNoCopy(t *testing.T) {
	p, root, vault := sqliteProgram(t), smallDrive(t, 1, 2), filepath.Join(t.TempDir(), "vault")
	p.run(exitGood, "ingest", root, "--drive", "HD01", "--copy-to", vault)
	bound := looptest.Bind(t, filepath.Join(root, "roll_001"), filepath.Join(vault, "roll_001"))
	p.says(exitIncomplete, "vault/roll_001: another drive's folder is mounted here", "verify")
	p.says(exitIncomplete, "hard-link  vault/roll_001", "status")
	looptest.Run(t, "umount", bound)
	defer looptest.Run(t, "mount --bind", root, bound)
	p.run(exitGood, "verify", "--force", "--drive", "vault")
	p.run(exitGood, "status")
}
