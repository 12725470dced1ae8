package manifest_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/workbook/workbooktest"
)

func TestIsListAgreesWithOpen(t *testing.T) {
	list := fill("{md5:a}  a.tif\n")
	lists := files{"all.md5": list, "delivery.txt": list, "r/a.tif.md5": "", "r/roll manifest.csv": list, "r/Policy Committee md5.txt": list}
	others := files{"a.tif": "a", "README": "Thank you.\n", "r/0001.txt": list, "r/0001.xml": list, "._all.md5": list}
	root := drive(t, lists)
	write(t, root, others)
	opened := open(t, root, manifest.Options{})
	for want, group := range map[bool]files{true: lists, false: others} {
		for name := range group {
			if manifest.IsList(filepath.Join(root, name), !strings.Contains(name, "/")) != want || slices.Contains(opened.Sources, name) != want {
				t.Errorf("%s should be a list: %t", name, want)
			}
		}
	}
}

func TestWhatLooksLikeAListButCannotBeRead(t *testing.T) {
	const unreadable, doubtful, ole = "incomplete unreadable 0", "warning not-a-list 0", "\xd0\xcf\x11\xe0"
	prose := strings.Repeat("Thank you for your order.\n", 3)
	for _, c := range []struct{ name, text, want string }{
		{"r/md5_list.txt", "a.tif is {md5:a}, checked\n", unreadable},
		{"delivery.txt", "a.tif is {md5:a}, checked\n", unreadable},
		{"scan.log", strings.Repeat(prose+"tiiviste {md5:a} ok\n", 10), unreadable},
		{"r/md5_list.txt", "", unreadable},
		{"r/md5_list.txt", strings.Repeat("\x00", 4096), unreadable},
		{"r/md5 list.csv", "File,MD5\n", unreadable},
		{"delivery.csv", "File,MD5\na.tif,1.2E+31\n", unreadable},
		{"delivery.csv", "File,Content-MD5\na.tif,DMF1ucDxtqgxw5niaXcmYQ==\n", unreadable},
		{"r/checksums.json", `{"a.tif": "{md5:a}"}`, unreadable},
		{"r/fixity.xml", "<?xml version='1.0'?>\n<a md5='{md5:a}'/>", unreadable},
		{"checksums.md5.gz", "\x1f\x8b", unreadable},
		{"FileChecksums.xlsx", ole, unreadable},
		{"delivery.xls", ole + strings.Repeat(" \x00\x00{md5:a}", 3), unreadable},
		{"delivery.ods", workbooktest.Zip(t, files{"content.xml": strings.Repeat(fill("<p>{md5:a}</p>"), 40)}), unreadable},
		{"delivery.xlsx", workbooktest.New(t, sheet{Name: "A", Rows: fill("Kuva|Tekijä|Tiiviste\na.tif|NN|{md5:a}")}), unreadable},

		{"invoice.xls", ole, doubtful},
		{"notes.txt", prose + "Our job: {md5:a}\n", doubtful},
		{"README", prose + "{md5:b}  example.tif\n", doubtful},
		{"md5_check.log", "a.tif: OK\n", doubtful},

		{"README.txt", prose + "MD5 of all.md5: {md5:a}\n", ""},
		{"checksum instructions.pdf", "%PDF-1.4", ""},
		{"hashtags.txt", "#microfilm\n", ""},
		{"r/Literary Digest 0001.txt", "", ""},
		{"r/manifest.json", `{"id": "{md5:a}"}`, ""},
		{"manifest", strings.Repeat(`{"id": "https://example.org/{md5:a}/full/default.jpg"}`+"\n", 20), ""},
		{"r/shipping manifest.csv", "Box,File,Tracking\n1,a.tif,9400111899223197428490\n", ""},
		{"inventory.xlsx", workbooktest.New(t, sheet{Name: "A", Rows: "File|Title\na.tif|Minutes"}), ""},
		{"~$checksums.xlsx", "owner", ""},
		{"tools/md5deep.zip", "PK\x03\x04", ""},
		{"all.md5.asc", "-----BEGIN PGP SIGNATURE-----\n", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			if !strings.HasPrefix(c.text, "PK") {
				c.text = fill(c.text)
			}
			root := drive(t, files{"a.tif": "a", "all.md5": fill("{md5:a}  a.tif\n"), c.name: c.text})
			expect(t, open(t, root, manifest.Options{}), slices.DeleteFunc([]string{"match a.tif", c.want}, func(s string) bool { return s == "" })...)
			if manifest.IsList(filepath.Join(root, c.name), !strings.Contains(c.name, "/")) != (c.want == unreadable) {
				t.Error("IsList disagrees with Open")
			}
		})
	}
}

func TestAFolderWhoseOnlyListCannotBeReadIsIncomplete(t *testing.T) {
	expect(t, open(t, drive(t, files{"md5_list.txt": fill("a.tif is {md5:a}, checked")}), manifest.Options{}), "incomplete unreadable 0")
}

func TestLitterIsNotSearchedButIsFoundByName(t *testing.T) {
	stale := fill("{md5:c}  a.tif\n")
	root := drive(t, files{
		"r/a.tif": "a", "r/Thumbs.db": "b", "#recycle/c.tif": "c", "bare.md5": fill("{md5:a}  a.tif\n{md5:b}  Thumbs.db\n"), "full.md5": fill("{md5:c}  #recycle/c.tif\n"),
		".snapshot/0/r/a.tif": "c", ".snapshot/0/old.md5": stale, "r/@eaDir/a.tif": "c", "$RECYCLE.BIN/bag/bagit.txt": "",
	})
	expect(t, open(t, root, manifest.Options{}), "match #recycle/c.tif", "match r/Thumbs.db", "match r/a.tif", bare)
}
