//go:build unix

package main

import (
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/clamtest"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

// adviceCase brings about one problem in a folder with the drives A and N, which differ in every frame.
type adviceCase struct {
	code string
	// provoke and byHand are shell scripts. byHand is what the advice's words ask for before its command.
	provoke, byHand string
	// tamper is SQL that runs after provoke, and restore SQL that runs with byHand.
	tamper, restore string
	// fillIn has pairs of a word in capitals and its value.
	fillIn []string
}

const (
	frameOne = "roll_001/00001.tif"
	// shellPrelude has what the cases share.
	shellPrelude = `F=` + frameOne + `
rot() { touch -r $1 time; printf ROT | dd of=$1 bs=1 seek=5000 conv=notrunc; touch -r time $1; }
copied() { rollcall ingest A --copy-to V; }
bag() { mkdir -p B/data; echo abc >B/data/a; printf 'BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n' >B/bagit.txt
	echo "$abc  data/a" >B/manifest-md5.txt; }
abc=0bee89b07a248e27c83fc3d5951213c1
record() { echo '<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">
<object xsi:type="file"><objectIdentifier><objectIdentifierType>local</objectIdentifierType><objectIdentifierValue>1</objectIdentifierValue></objectIdentifier>
<objectCharacteristics>'"$1"'<format><formatDesignation><formatName>text</formatName></formatDesignation></format></objectCharacteristics>
<originalName>a.txt</originalName></object></premis>' >record.xml; mkdir I; echo abc >I/a.txt; }
`
)

var adviceCases = []adviceCase{
	{code: "changed", provoke: "copied; rot A/$F; rollcall verify"},
	{code: "changed", provoke: "cp A/$F whole; truncate -s 900 A/$F; copied; cp whole A/$F; rollcall verify"},
	{code: "changed", provoke: `echo "$abc  $F" >list.md5; rollcall ingest A --manifest list.md5 --copy-to V`},
	{code: "missing", provoke: "copied; rm A/$F; rollcall verify"},
	{code: "missing", provoke: "rollcall ingest A; rm A/$F; rollcall verify"},
	{code: "moved", provoke: "copied; mv A/$F A/other.tif; rollcall verify"},
	{code: "unreadable", provoke: "rollcall ingest A; chmod 0 A/$F; rollcall verify", byHand: "chmod 644 A/$F"},
	{code: "unreadable", provoke: "copied; chmod 0 A/$F; rollcall verify"},
	{code: "unstable", provoke: `head -c 9000000 /dev/zero >A/big; rollcall ingest A
		for try in 1 2 3 4 5 6 7 8 9; do
			rm -f stop; (while [ ! -e stop ]; do touch A/big; done) &
			rollcall verify --rate 10MB/s; status=$?; touch stop; wait; [ $status = 0 ] || break
		done`},
	{code: query.Faulty, provoke: "truncate -s 900 A/$F; copied"},
	{code: query.Faulty, provoke: "copied; rollcall reject A/$F --reason blurred"},
	{code: query.NotDelivered, provoke: `echo "$abc  late.tif" >list.md5; rollcall ingest A --manifest list.md5`},
	{code: query.Unplaced, provoke: `record "<fixity><messageDigestAlgorithm>MD5</messageDigestAlgorithm><messageDigest>$abc</messageDigest></fixity>"
		rollcall import record.xml`, fillIn: []string{"FILE", "record.xml", "FOLDER", "I"}},
	{code: query.DriveAbsent, provoke: "copied; mv V away; rollcall verify", byHand: "mv away V"},
	{code: query.DriveOverdue, provoke: "copied; rollcall drive set V --shelved --every 1h; mv V away",
		tamper: "UPDATE copies SET checked_at = checked_at - 7200000000 WHERE checked_at > 0", byHand: "mv away V"},
	{code: query.IngestUnfinished, provoke: "chmod 0 A/$F; rollcall ingest A --exclude '*.tmp'", byHand: "chmod 644 A/$F"},
	{code: query.CopyUnfinished, provoke: "mkdir V; touch V/roll_001; copied", byHand: "rm V/roll_001"},
	{code: query.CopyOutdated, provoke: "truncate -s 900 A/$F; copied; rollcall ingest N --replaces A"},
	{code: query.SweepUnfinished, provoke: "record; cp A/$F I; rollcall import record.xml --root I; rollcall ingest I; rollcall verify",
		byHand: "rollcall accept deaccession I/a.txt --reason 'no digest'"},
	{code: query.FolderUnreadable, provoke: "copied; mkdir -m 0 A/private; rollcall verify", byHand: "chmod 755 A/private"},
	{code: query.FileUnreadable, provoke: "chmod 0 A/$F; rollcall ingest A", byHand: "chmod 644 A/$F"},
	{code: query.SourceUnreadable, provoke: `printf 'source,destination\nlate,V\n' >batch.csv; rollcall ingest --batch batch.csv`, byHand: "mv A late"},
	{code: query.BagInvalid, provoke: "bag; echo 'Payload-Oxum: 9.1' >B/bag-info.txt; rollcall ingest B", byHand: "echo 'Payload-Oxum: 4.1' >B/bag-info.txt"},
	{code: query.ListMismatch, provoke: `mkdir A/.rollcall-damaged; echo x >A/.rollcall-damaged/a; echo "$abc  .rollcall-damaged/a" >list.md5
		rollcall ingest A --manifest list.md5`, byHand: "echo abc >A/.rollcall-damaged/a"},
	{code: query.ListUnreadable, provoke: `echo abc >A/a; printf "$abc  a\n0bee89b07a248e27c83fc3d5951  b\n" >list.md5; rollcall ingest A --manifest list.md5`,
		byHand: `echo "$abc  a" >list.md5`},
	{code: query.NotValidated, provoke: `echo 'include = ["*.jp2"]' >p.toml; echo 'min_ppi = 300' >>p.toml; rollcall ingest A --policy p.toml`,
		byHand: `printf 'min_ppi = 300\nmeasured_on = "page"\n' >p.toml`, fillIn: []string{"POLICY", "p.toml"}},
	{code: query.NotScanned, provoke: "echo 'LocalSocket gone' >clamd.conf; rollcall ingest A --virus-scan --clamd clamd.conf", byHand: `cp "$CLAMD" clamd.conf`},
	{code: query.CatalogueDamaged, provoke: "echo abc >A/a; rollcall ingest A --hash md5,sha256",
		tamper:  "UPDATE objects SET premis = replace(premis, 'edeaaff3f1774ad2', '0000000000000000')",
		restore: "UPDATE objects SET premis = replace(premis, '\"0000000000000000', '\"edeaaff3f1774ad2')"},
	{code: query.HardLink, provoke: "copied; ln -f A/$F V/$F; rollcall verify", byHand: "rm V/$F; cp A/$F V/$F"},
	{code: query.SameFolder, provoke: "copied", tamper: "UPDATE drives SET (root, medium) = (SELECT root, medium FROM drives WHERE name = 'A')"},
	{code: query.TooFewCopies, provoke: "mkdir rollcall; echo 'copies = 2' >rollcall/config.toml; rollcall ingest A", fillIn: []string{"FOLDER", "V"}},
	{code: query.TooFewSites, provoke: "mkdir rollcall; echo 'sites = 2' >rollcall/config.toml; copied; rollcall drive set A --site here"},
	{code: query.RescanRefused, provoke: "copied; cp N/$F whole; truncate -s 900 N/$F; rollcall ingest N --replaces A", byHand: "cp whole N/$F"},
	{code: query.LinkDiffers, provoke: "cp -R A B; rot B/$F; rollcall ingest A; rollcall ingest B; rollcall drive link B --copy-of A"},
}

func TestEveryProblemCodeHasACase(t *testing.T) {
	codes := append(slices.Collect(maps.Keys(query.Kinds)), query.Faulty, query.NotDelivered, query.Unplaced)
	for _, state := range query.TroubledStates {
		codes = append(codes, string(state))
	}
	for _, code := range codes {
		if !slices.ContainsFunc(adviceCases, func(c adviceCase) bool { return c.code == code }) {
			t.Errorf("no case provokes %s", code)
		}
	}
}

func TestTheAdviceAsPrintedClosesEachProblem(t *testing.T) {
	bindByPermissions(t)
	for _, c := range adviceCases {
		t.Run(c.code, func(t *testing.T) {
			t.Parallel()
			c.run(t)
		})
	}
}

func (c adviceCase) run(t *testing.T) {
	folder, db := t.TempDir(), filepath.Join(t.TempDir(), "catalogue.db")
	p := newProgram(t, db)
	p.env = append(p.env, "XDG_CONFIG_HOME="+folder)
	if c.code == query.NotScanned {
		p.env = append(p.env, "CLAMD="+clamtest.Start(t).Config)
	}
	shell := func(script string) {
		command := exec.Command("sh", "-c", shellPrelude+script)
		command.Dir, command.Env = folder, p.env
		output, _ := command.CombinedOutput() // the problems tell
		t.Logf("$ %s\n%s", script, output)
	}
	for _, name := range []string{"A", "N"} {
		check(t, sampledrive.Drive{Rolls: 1, Frames: 3, Width: 320, Height: 240, Seed: name}.Write(filepath.Join(folder, name)))
	}
	open := func() []problemLine {
		return decodeLines[problemLine](t, p.run(exitGood, "list", "--problems", "--json"))
	}
	if shell(c.provoke); c.tamper != "" {
		tamper(t, db, c.tamper)
	}
	if c.restore != "" {
		shell("rollcall verify")
	}
	problems := open()
	i := slices.IndexFunc(problems, func(l problemLine) bool { return l.Code == c.code })
	if i < 0 || p.command("status").Run() == nil {
		t.Fatalf("it was not provoked, or status gave 0: %+v", problems)
	}
	if shell(c.byHand); c.restore != "" {
		tamper(t, db, c.restore)
	}
	// A step may uncover the next, as a re-scan that has yet to reach its copies.
	for step, next := 0, problems[i]; step < 3; step++ {
		shell(strings.NewReplacer(c.fillIn...).Replace(next.Command))
		if problems = open(); len(problems) == 0 {
			break
		}
		if next = problems[0]; slices.ContainsFunc(problems, func(l problemLine) bool { return l.Code == c.code }) {
			t.Fatalf("it is still open: %+v", problems)
		}
	}
	p.run(exitGood, "status")
}
