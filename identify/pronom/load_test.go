package pronom_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/identify/pronom"
	"github.com/rollcall-archive/rollcall/internal/corpus"
)

func TestLoadTakesTheNewestOfEachKind(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "DROID_SignatureFile_V99.xml", numberedRelease(99))
	write(t, dir, "DROID_SignatureFile_V100.xml", "\uFEFF"+numberedRelease(100))
	write(t, dir, "container-signature-20240101.xml", numberedContainers(8))
	write(t, dir, "container-signatures.xml", numberedContainers(9))
	write(t, dir, "container-signature-20250101.xml", numberedContainers(7))
	write(t, dir, "._DROID_SignatureFile_V100.xml", "\x00\x05")
	write(t, dir, "notes.xml", "<notes/>")
	engine := must(pronom.Load(dir, ""))(t)
	want := pronom.Info{
		Dir: dir, SignatureFile: "DROID_SignatureFile_V100.xml", ContainerFile: "container-signature-20250101.xml",
		SignatureVersion: "100", ContainerVersion: "7", Formats: 2, Signatures: 1, ContainerSignatures: 1,
	}
	if got := engine.Info(); got != want {
		t.Errorf("got %+v", got)
	}
	if got := engine.Describe(); got.Name != "builtin" || got.Release != want.SignatureFile+"; "+want.ContainerFile {
		t.Errorf("got %+v", got)
	}
}

func TestBothPublishedReleasesLoad(t *testing.T) {
	cacheDir := t.TempDir()
	for range 2 {
		info := must(pronom.Load(corpus.Path(t, "pronom"), cacheDir))(t).Info()
		if info.SignatureVersion != "122" || info.Formats != 2544 || info.Signatures != 2242 || info.ContainerSignatures != 310 {
			t.Errorf("got %+v", info)
		}
	}
	if got := release118(t).Info().SignatureVersion; got != "118" {
		t.Errorf("got version %s", got)
	}
}

func TestABadFileIsAnErrorAndNotAStepBack(t *testing.T) {
	const formats, containers = "DROID_SignatureFile_V2.xml", "container-signature-2.xml"
	good := numberedRelease(2)
	with := func(sequences string) string { return signatureFile(2, testFormat{puid: "a", sequences: sequences}) }
	for _, c := range []struct{ name, content, want string }{
		{formats, "", "not a DROID signature file"},
		{formats, "<html></html>", `"html"`},
		{formats, good[:len(good)/2], "unexpected EOF"},
		{formats, signatureFile(2), "no formats"},
		{formats, strings.Replace(good, `<InternalSignatureID>v2`, `<InternalSignatureID>9`, 1), "not in the file"},
		{formats, strings.Replace(good, `PUID="v2"`, ``, 1), "no PUID"},
		{formats, with(starting("4G")), "signature a"},
		{formats, with(sequence("BOFoffset")), "empty"},
		{formats, with(sequence("Sideways", part("0", "0", "00"))), "unknown reference"},
		{formats, with(sequence("IndirectBOFoffset", part("0", "0", "00"))), "indirect"},
		{formats, with(sequence("BOFoffset", part("-1", "0", "00"))), "out of range"},
		{formats, with(sequence("BOFoffset", part("0", "0", "00 * 01"))), "wildcard"},
		{containers, containerFile(2, ""), "names no entry"},
		{containers, containerFile(2, entryWith("a", starting("'"))), "unclosed"},
		{containers, "<ContainerSignatureMapping/>", "no container signatures"},
	} {
		dir := t.TempDir()
		write(t, dir, "DROID_SignatureFile_V1.xml", numberedRelease(1))
		path := write(t, dir, c.name, c.content)
		if _, err := pronom.Load(dir, ""); err == nil || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with the path and %q, got %v", c.want, err)
		}
	}
}

func TestLoadRefusesAFolderWithoutAUsableRelease(t *testing.T) {
	huge := write(t, t.TempDir(), "DROID_SignatureFile_V1.xml", numberedRelease(1))
	if err := os.Truncate(huge, 65<<20); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent"), filepath.Dir(huge)} {
		if _, err := pronom.Load(dir, ""); err == nil || !strings.Contains(err.Error(), dir) {
			t.Errorf("%s: %v", dir, err)
		}
	}
}

func TestTheCacheIsUsedUntilItIsStaleOrDamaged(t *testing.T) {
	dir, cacheDir := t.TempDir(), filepath.Join(t.TempDir(), "new")
	source := write(t, dir, "signatures.xml", numberedRelease(1))
	write(t, dir, "containers.xml", numberedContainers(1))
	check := func(want string) {
		t.Helper()
		engine := must(pronom.Load(dir, cacheDir))(t)
		if got := puids(examine(t, engine, "f", "magic")) + " " + puids(examine(t, engine, "f", zipOf(t, "marker", ""))); got != want+" inner" {
			t.Fatalf("got %q, want %s", got, want)
		}
	}
	check("v1")
	cached := must(filepath.Glob(filepath.Join(cacheDir, "*")))(t)
	if len(cached) != 1 || len(must(os.ReadDir(dir))(t)) != 2 {
		t.Fatalf("the cache holds %v, or the release's folder was written to", cached)
	}
	before := must(os.Stat(cached[0]))(t)
	if check("v1"); !os.SameFile(before, must(os.Stat(cached[0]))(t)) {
		t.Error("a good cache was rebuilt")
	}

	good := string(must(os.ReadFile(cached[0]))(t))
	for at := range len(good) {
		for _, damaged := range []string{good[:at], good[:at] + string([]byte{good[at] ^ 1}) + good[at+1:]} {
			write(t, cacheDir, filepath.Base(cached[0]), damaged)
			if check("v1"); string(must(os.ReadFile(cached[0]))(t)) != good {
				t.Fatalf("damage at byte %d was not repaired", at)
			}
		}
	}

	// Other content under the same name, size and time.
	modified := must(os.Stat(source))(t).ModTime()
	write(t, dir, "signatures.xml", numberedRelease(2))
	if err := os.Chtimes(source, modified, modified); err != nil {
		t.Fatal(err)
	}
	check("v2")

	cacheDir = filepath.Join(source, "cannot be made")
	check("v2")
}
