package manifest_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/workbook/workbooktest"
)

// FuzzOpen holds, for any text, that no entry leads outside the root, that each path has one
// entry, and that bytes which the text knows nothing of are never passed.
func FuzzOpen(f *testing.F) {
	for _, form := range forms {
		f.Add(formText(form.text), false)
	}
	f.Add(fill("{md5:a}  ../outside\n\\{md5:a}  ROLL/\\n?\xe9\n{md5:a}  /x/roll/new.tif\x00"), false)
	f.Add(fill("{md5:a}  data/a\n{md5:a} *data\\%25A\n"), true)
	f.Add(fill("Roll,File,MD5\n../..,new.tif,{md5:a}\nroll,x,\n2,new.tif,{md5:a}\n"), false)
	f.Add(fill("{md5:a}  new.tif\n{md5:a}  NEW.TIF\n{md5:a}  x\n"), false)
	plain, bag := drive(f, files{first: "a", "roll_1/x": "a", "roll_3/deep/x": "a", second: "b", "../outside": "a"}), drive(f, bagWith(nil))
	f.Fuzz(func(t *testing.T, text string, inBag bool) {
		path := filepath.Join(plain, "list.txt")
		if inBag {
			path = filepath.Join(bag, "manifest-md5.txt")
		}
		must(t, os.WriteFile(path, []byte(text), 0o600))
		list, err := manifest.Open(path, manifest.Options{})
		if !inBag && manifest.IsList(path, true) != isUsed(plain, "list.txt") {
			t.Fatal("IsList and Open disagree")
		}
		if err != nil {
			return
		}
		if len(list.Entries) == 0 && len(list.Problems) == 0 {
			t.Fatal("a list of nothing was accepted")
		}
		stranger := digestsOf("not listed: " + text)
		for i, e := range list.Entries {
			if !fs.ValidPath(strings.ToValidUTF8(e.Path, "?")) || i > 0 && list.Entries[i-1].Path >= e.Path {
				t.Fatalf("the path %q is unsafe, repeated or out of order", e.Path)
			}
			if info, err := os.Lstat(filepath.Join(list.Root, e.Path)); e.Found && (err != nil || !info.Mode().IsRegular()) {
				t.Fatalf("%q is found, but is no file: %v", e.Path, err)
			}
			if e.Check(stranger, e.Size).Outcome == manifest.Match {
				t.Fatalf("%q matches other bytes", e.Path)
			}
		}
	})
}

// isUsed reports whether Open reads, or fails to read, the only list in a folder.
func isUsed(root, name string) bool {
	list, err := manifest.Open(root, manifest.Options{})
	if err != nil {
		return !strings.Contains(err.Error(), root+" is not a bag")
	}
	return slices.Contains(list.Sources, name) || slices.ContainsFunc(list.Problems, func(p manifest.Problem) bool { return p.Code == "unreadable" })
}

// FuzzWorkbook holds that a worksheet's digests give an entry, a problem or an error.
func FuzzWorkbook(f *testing.F) {
	for _, form := range forms {
		f.Add(strings.NewReplacer(";", "|", "\t", "|").Replace(formText(form.text)), "Roll 1")
	}
	root := drive(f, files{first: "a", second: "b"})
	f.Fuzz(func(t *testing.T, rows, name string) {
		write(t, root, files{"list.xlsx": workbooktest.New(t, sheet{Name: name, Rows: rows}, sheet{Name: "Last", Rows: fill("File|MD5\nlost/last|{md5:c}")})})
		list, err := manifest.Open(filepath.Join(root, "list.xlsx"), manifest.Options{})
		if err == nil && !slices.ContainsFunc(list.Entries, func(e manifest.Entry) bool { return !e.Found }) &&
			!slices.ContainsFunc(list.Problems, func(p manifest.Problem) bool { return p.Level > manifest.Warning }) {
			t.Fatal("the last worksheet's lost file went unnoticed")
		}
	})
}
