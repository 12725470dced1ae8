package manifest_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
)

const bare = "warning bare-names 0"

func TestNamesThatLackTheirFolder(t *testing.T) {
	const rolls, nothing = "Roll,File,MD5\n", "warning nothing-found 0"
	for name, c := range map[string]struct {
		disk       files
		file, list string
		want       []string
	}{
		"unique":               {files{"r/a": "a", "s/t/B": "b", "c": "c"}, "l.md5", "{md5:a}  a\n{md5:b}  b\n{md5:c}  c\n{md5:c}  d\n", []string{"match c", "missing d", "match r/a", "match s/t/B", bare, "warning loose-match 2"}},
		"in two folders":       {files{"r/a": "a", "s/a": "a", "s/b": "b"}, "l.md5", "{md5:a}  a\n{md5:b}  b\n", []string{"match s/b", bare, "incomplete ambiguous-name 1"}},
		"all in two folders":   {files{"r/a": "a", "s/a": "b"}, "l.md5", "{md5:a}  a\n{md5:b}  a\n", []string{bare, "incomplete ambiguous-name 1", "incomplete ambiguous-name 2"}},
		"twice, and one lost":  {files{"r/a": "a"}, "l.md5", "{md5:a}  a\n{md5:a}  a\n", []string{"match r/a", bare, "incomplete ambiguous-name 2", "warning duplicate 2"}},
		"twice, differing":     {files{"r/a": "a"}, "l.md5", "{md5:a}  a\n{md5:b}  a\n", []string{"undecided r/a", bare, "incomplete conflicting-duplicate 2"}},
		"two algorithms":       {files{"r/a": "a"}, "l.txt", "MD5 (a) = {md5:a}\nSHA1 (a) = {sha1:a}\n", []string{"match r/a", bare}},
		"two cases, one file":  {files{"r/a": "a"}, "l.md5", "{md5:a}  a\n{md5:a}  A\n", []string{"missing r/A", "match r/a", bare, "incomplete ambiguous-name 2"}},
		"lost from the top":    {files{"a": "a", "old/b": "b"}, "l.md5", "{md5:a}  a\n{md5:b}  b\n", []string{"match a", "missing b"}},
		"among full names":     {files{"r/a": "a", "r/b": "b", "r/c": "c"}, "l.md5", "{md5:a}  r/a\n{md5:b}  b\n{md5:c}  c\n", []string{"missing b", "missing c", "match r/a"}},
		"a folder is kept":     {files{"roll_1/a": "a"}, "l.md5", "{md5:a}  roll_2/a\n", []string{"missing roll_2/a", nothing}},
		"a sidecar's file":     {files{"old/a.tif": "a"}, "a.tif.md5", "{md5:a}\n", []string{"missing a.tif"}},
		"a roll's own list":    {files{"roll_1/a": "a", "roll_2/a": "b"}, "Reel2_checksums.md5", "{md5:b}  a\n", []string{"match roll_2/a"}},
		"its roll is lost":     {files{"roll_1/a": "a"}, "roll_2.md5", "{md5:a}  a\n", []string{"missing roll_2/a", nothing}},
		"its roll is emptied":  {files{"roll_1/a": "a"}, "roll_2/all.md5", "{md5:a}  a\n", []string{"missing roll_2/a", nothing}},
		"kept with the papers": {files{"roll_1/a": "a"}, "docs/all.md5", "{md5:a}  a\n", []string{"match roll_1/a", bare}},

		"roll column":          {files{"roll_01/a": "a", "x/R2/a": "b"}, "l.csv", rolls + "1,a,{md5:a}\nReel 2,a,{md5:b}\n", []string{"match roll_01/a", "match x/R2/a"}},
		"a frame is lost":      {files{"roll_1/a": "a", "roll_2/b": "b", "roll_2/old/a": "a"}, "l.csv", rolls + "1,a,{md5:a}\n2,a,{md5:a}\n2,b,{md5:b}\n", []string{"match roll_1/a", "missing roll_2/a", "match roll_2/b"}},
		"a roll is lost":       {files{"Smith/a": "a"}, "l.csv", rolls + "Smith,a,{md5:a}\nJones,a,{md5:a}\n", []string{"missing Jones/a", "match Smith/a"}},
		"the only roll":        {files{"roll_1/a": "a"}, "l.csv", rolls + "2,a,{md5:a}\n", []string{"missing 2/a", nothing}},
		"master and access":    {files{"1/master/a.tif": "a", "1/access/a.jpg": "b", "2/master/a.tif": "c"}, "l.csv", rolls + "1,a.tif,{md5:a}\n,a.jpg,{md5:b}\n", []string{"match 1/access/a.jpg", "match 1/master/a.tif", bare}},
		"rolls under each":     {files{"master/1/a.tif": "a", "access/1/a.jpg": "b"}, "l.csv", rolls + "1,a.tif,{md5:a}\n1,a.jpg,{md5:b}\n", []string{"match access/1/a.jpg", "match master/1/a.tif"}},
		"part of a path":       {files{"1/m/a": "a", "2/m/a": "b"}, "l.csv", rolls + "1,m/a,{md5:a}\n2,m\\a,{md5:b}\n", []string{"match 1/m/a", "match 2/m/a"}},
		"roll in the name":     {files{"1/a": "a", "2/a": "b"}, "l.csv", rolls + "1,1/a,{md5:a}\n2,2/a,{md5:b}\n", []string{"match 1/a", "match 2/a"}},
		"beside the rolls":     {files{"1/a": "a", "2/a": "a", "b": "b"}, "l.csv", rolls + "1,a,{md5:a}\n2,a,{md5:a}\n,b,{md5:b}\n", []string{"match 1/a", "match 2/a", "match b"}},
		"one roll and a note":  {files{"1/a": "a", "b": "b"}, "l.csv", rolls + "1,a,{md5:a}\n,b,{md5:b}\n", []string{"match 1/a", "match b"}},
		"only a label":         {files{"a": "a", "b": "b"}, "l.csv", rolls + "MF-1,a,{md5:a}\nMF-2,b,{md5:b}\n", []string{"match a", "match b"}},
		"a label, and deeper":  {files{"x/a": "a", "y/b": "b"}, "l.csv", rolls + "MF-1,a,{md5:a}\nMF-2,b,{md5:b}\n", []string{"match x/a", "match y/b", bare}},
		"two rolls, one file":  {files{"a": "a"}, "l.csv", rolls + "1,a,{md5:a}\n2,a,{md5:a}\n", []string{"match a", "incomplete ambiguous-name 3", "warning duplicate 3"}},
		"rolls as headings":    {files{"roll_1/a": "a", "roll_2/a": "b"}, "l.csv", "File,MD5\nRoll 1,\na,{md5:a}\nRoll 2,\na,{md5:b}\n", []string{"match roll_1/a", "match roll_2/a"}},
		"headings, one file":   {files{"a": "a"}, "l.csv", rolls + "1,,\n,a,{md5:a}\n2,,\n,a,{md5:a}\n", []string{"match a", "incomplete ambiguous-name 5", "warning duplicate 5"}},
		"lost beside a folder": {files{"r/a": "a"}, "l.csv", "Folder,File,MD5\nr,a,{md5:a}\n,a,{md5:a}\n", []string{"match r/a", "incomplete ambiguous-name 3", "warning duplicate 3"}},
		"a roll leads outside": {files{"1/a": "a", "../b": "b"}, "l.csv", rolls + "1,a,{md5:a}\n..,b,{md5:b}\n", []string{"match 1/a", "missing b"}},
	} {
		t.Run(name, func(t *testing.T) {
			root := drive(t, c.disk)
			expect(t, openText(t, root, c.file, c.list, manifest.Options{Root: root}), c.want...)
		})
	}
}

func TestAListInAFolderNeverSearchesItsNeighbours(t *testing.T) {
	expect(t, open(t, drive(t, files{"r/a": "a", "s/all.md5": fill("{md5:a}  a\n")}), manifest.Options{}), "missing s/a")
}

func TestArchivematicaTransfers(t *testing.T) {
	for _, c := range []struct{ listed, onDisk string }{{"", "objects/"}, {"objects/", "objects/"}, {"../objects/", "objects/"}, {"./", ""}} {
		root := drive(t, files{
			c.onDisk + "a": "a", c.onDisk + "r/a": "b", "metadata/metadata.csv": "",
			"metadata/checksum.md5": fill(strings.ReplaceAll("{md5:a}  @a\n{md5:b}  @r/a\n{md5:b}  @s/a\n", "@", c.listed)),
		})
		for _, opened := range []struct{ path, root string }{{".", ""}, {"metadata/checksum.md5", ""}, {"metadata/checksum.md5", root}} {
			list := open(t, filepath.Join(root, opened.path), manifest.Options{Root: opened.root})
			expect(t, list, "match "+c.onDisk+"a", "match "+c.onDisk+"r/a", "missing "+c.onDisk+"s/a")
			expectCovers(t, list, map[string]bool{c.onDisk + "new": true, "metadata/metadata.csv": false, "metadata/checksum.md5": false})
		}
	}
	root := drive(t, files{"objects/r/a": "a", "metadata/m.xml": "b"})
	expect(t, openText(t, root, "metadata/checksum.md5", "{md5:a}  a\n", manifest.Options{}), "match objects/r/a", bare)
	expect(t, openText(t, root, "metadata/checksum.md5", "{md5:b}  m.xml\n", manifest.Options{}), "match m.xml")
}

func TestAFolderOfListsBesideTheRolls(t *testing.T) {
	root := drive(t, files{"roll_1/a": "a", "roll_2/a": "b", "Checksums/roll_1.md5": fill("{md5:a}  a\n"), "Checksums/2.md5": fill("{md5:b}  roll_2/a\n")})
	expect(t, open(t, root, manifest.Options{}), "match roll_1/a", "match roll_2/a")
}

func TestRenamesInAMediaHashList(t *testing.T) {
	hash := func(name, content, previous string) string {
		return fill("<hash><path>" + name + "</path><md5>{md5:" + content + "}</md5><previousPath>" + previous + "</previousPath></hash>")
	}
	const folder = "<directoryhash><path>new</path><previousPath>old</previousPath></directoryhash>"
	for name, c := range map[string]struct {
		generations []string
		disk        files
		want        []string
	}{
		"twice":           {[]string{hash("a", "a", ""), hash("b", "a", "a"), hash("r/c", "a", "b")}, files{"r/c": "a"}, []string{"match r/c"}},
		"and then lost":   {[]string{hash("a", "a", "") + hash("c", "c", ""), hash("b", "a", "a")}, files{"a": "a", "c": "c"}, []string{"missing b", "match c"}},
		"exchanged":       {[]string{hash("a", "a", "") + hash("b", "b", ""), hash("b", "a", "a") + hash("a", "b", "b")}, files{"a": "b", "b": "a"}, []string{"match a", "match b"}},
		"name used again": {[]string{hash("a", "a", ""), hash("b", "a", "a"), hash("a", "c", "")}, files{"a": "c", "b": "a"}, []string{"match a", "match b"}},
		"a folder":        {[]string{hash("old/a", "a", ""), folder + hash("b", "b", "")}, files{"new/a": "a", "b": "b"}, []string{"match b", "match new/a"}},
		"and changed":     {[]string{hash("a", "a", ""), hash("b", "b", "a")}, files{"b": "b"}, []string{"undecided b", "incomplete conflicting-duplicate 1"}},
	} {
		t.Run(name, func(t *testing.T) {
			root := drive(t, c.disk)
			for i, hashes := range c.generations {
				write(t, root, files{"ascmhl/000" + string(rune('1'+i)) + "_HD01.mhl": "<hashlist>" + hashes + "</hashlist>\n"})
			}
			list := open(t, root, manifest.Options{})
			expect(t, list, c.want...)
			expectCovers(t, list, map[string]bool{"ascmhl/ascmhl_chain.xml": false, "other": true})
			if name == "twice" {
				expect(t, open(t, filepath.Join(root, "ascmhl/0001_HD01.mhl"), manifest.Options{}), c.want...)
			}
		})
	}
}
