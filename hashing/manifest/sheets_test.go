package manifest_test

import (
	"encoding/csv"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/internal/workbook/workbooktest"
)

type sheet = workbooktest.Sheet

// TestSheets reads each as a CSV and as a workbook.
func TestSheets(t *testing.T) {
	const a, b = "r/a.tif|{md5:a}", "r/b c.jpg|{md5:b}"
	for name, c := range map[string]struct{ rows, problems string }{
		"addresses":           {"URL|MD5\nFILE://localhost/E:/r/a.tif|{md5:a}\nfile:///E:/r/b%20c.jpg|{md5:b}", ""},
		"address of a share":  {"Folder|File|MD5\nfile://nas/HD01/r|a.tif|{md5:a}\nfile:////nas/HD01/r/|b c.jpg|{md5:b}", "warning leading-folder 0"},
		"relative addresses":  {"File|MD5\nfile:r/a.tif|{md5:a}\nfile:r/b%20c.jpg|{md5:b}", ""},
		"folder rows":         {"File|MD5|Type\nr||\nempty\\||\ngone||Directory\n.||\n" + a + "|\n" + b + "|Folder", "warning absent-folder 3,warning absent-folder 4"},
		"the dropped folder":  {"Path|MD5\nE:\\HD01|\nE:\\HD01\\r|\nE:\\HD01\\r\\a.tif|{md5:a}\nE:\\HD01\\r\\b c.jpg|{md5:b}", "warning leading-folder 0"},
		"a folder as heading": {"File|MD5\nr|\na.tif|{md5:a}\nb c.jpg|{md5:b}", ""},
		"merged folder cells": {"Folder|File|MD5\nr|a.tif|{md5:a}\n|b c.jpg|{md5:b}", ""},
		"totals":              {"File|MD5|Bytes\n" + a + "|1\nSubtotal roll 1||1\n" + b + "|1\nGrand Total:|2 files|2\n2 files||\n|TOTAL|2\n||2", ""},
		"a count as a name":   {"No.|File|MD5\n1|" + a + "\n2|" + b + "\nTotal|2|", ""},
		"a total too great":   {"File|MD5|Bytes\n" + a + "|1\n" + b + "|1\nTotal||3", "warning wrong-total 4"},

		"folders that are there":     {"File|MD5\nR/|\n./|\n" + a + "\n" + b, ""},
		"a lost folder and its rows": {"File|MD5\n" + a + "\n" + b + "\nroll_003/|\nr/x/r/|\nTotal: 9 files|", "warning absent-folder 4,warning absent-folder 5,warning wrong-total 6"},
		"counts too great":           {"File|MD5\n" + a + "\n" + b + "\n3 files\nTotal|3\nNumber of files: 3|\nTotal|3 images", "warning wrong-total 4,warning wrong-total 5,warning wrong-total 6,warning wrong-total 7"},
		"a count above":              {"File|MD5\nTotal: 3 files|\n" + a + "\n" + b, "warning wrong-total 2"},
		"a subtotal too great":       {"File|MD5\n" + a + "\nSubtotal|1\n" + b + "\nSubtotal|3", "warning wrong-total 5"},
		"counts that are reached":    {"File|MD5\nTotal: 2 files|\n" + a + "\n" + b + "\nTotal: 1 frames|\nTotal roll 7 files|2\nTotal size|900\nTotal rolls|3", ""},

		"pairs by qualifier":  {"Master file|Access file|Access MD5|Master MD5\nr/a.tif|r/b c.jpg|{md5:b}|{md5:a}", ""},
		"pairs by position":   {"File|MD5|SHA-1|File|MD5|SHA-1\n" + a + "|{sha1:a}|" + b + "|{sha1:b}", ""},
		"digests first":       {"MD5|Master|MD5|Access\n{md5:a}|r/a.tif|{md5:b}|r/b c.jpg", ""},
		"pairs in one folder": {"Folder|TIFF|TIFF checksum|Bytes|JPEG|JPEG checksum\nr|a.tif|{md5:a}|7|b c.jpg|{sha256:b}", ""},
		"half a row":          {"Master|MD5|Access|MD5\n" + a + "|n/a|-\n||" + b, ""},
		"no pair":             {"File|MD5|Original file name|SHA-1\n" + a + "|x.tif|{sha1:a}\n" + b + "|y.tif|{sha1:b}", ""},
		"the log of a copy":   {"Source file|Source MD5|Destination file|Destination MD5\n" + a + "|/x/a|{md5:a}\n" + b + "|/x/b|{md5:b}", ""},

		"no digest":                {"File|MD5\n" + a + "\n" + b + "\nr/lost.tif|", "incomplete unparsed-line 4"},
		"no digest, no extension":  {"File|MD5\n" + a + "\n" + b + "\nplain|", "incomplete unparsed-line 4"},
		"no digest, like a total":  {"File|MD5\n" + a + "\n" + b + "\nTotal eclipse|\ntotal.tif|\ntotal_1|", "incomplete unparsed-line 4,incomplete unparsed-line 5,incomplete unparsed-line 6"},
		"no digest, like a folder": {"File|MD5|Type\n" + a + "|\n" + b + "|\nx.tif||Folder", "incomplete unparsed-line 4"},
		"no digest, like a header": {"Name|MD5|Type\n" + a + "|\n" + b + "|\nchecksum.txt||File", "incomplete unparsed-line 4"},
		"no digest in a pair":      {"Master|MD5|Access|MD5\n" + a + "|r/lost.jpg|\n|{md5:c}|" + b, "incomplete unparsed-line 2,incomplete unparsed-line 3"},
		"only a size":              {"File|MD5|Bytes\n" + a + "|1\n" + b + "|1\n||7", "incomplete unparsed-line 4"},

		"inside an archive": {strings.ReplaceAll(droidHeader, ",", "|") + "1||file:/E:/r/a.tif|||1|Container|{md5:a}\n2|1|zip:file:/E:/r/a.tif!/x|||1|File|{md5:c}\n" +
			"3||file:/E:/r/b%20c.jpg|||1|File|{md5:b}", "warning not-a-file 3"},
		"FTK's whole image": {"MD5|SHA1|FileNames\n{md5:c}||d\\P 1 [9MB]\\HD [NTFS]\\[root]\\$MFT\n{md5:c}||d\\P 1 [9MB]\\HD [NTFS]\\[unallocated space]\\01\n" +
			"{md5:a}||d\\P 1 [9MB]\\HD [NTFS]\\[root]\\r\\a.tif\n{md5:b}||d\\P 1 [9MB]\\HD [NTFS]\\[root]\\r\\b c.jpg", "warning not-a-file 2"},
		"FTK's folder": {"MD5|SHA1|FileNames\n{md5:a}||HD01\\E:\\HD01\\r\\a.tif\n{md5:b}||HD01\\E:\\HD01\\r\\b c.jpg", "warning leading-folder 0"},
	} {
		rows := fill(c.rows)
		for file, text := range map[string]string{"list.csv": strings.ReplaceAll(rows, "|", ",") + "\n", "list.xlsx": workbooktest.New(t, sheet{Name: "Sheet1", Rows: rows})} {
			t.Run(name+"/"+file, func(t *testing.T) {
				root := drive(t, files{"r/a.tif": "a", "r/b c.jpg": "b", "plain": "c", file: text})
				problems := strings.FieldsFunc(c.problems, func(r rune) bool { return r == ',' })
				expect(t, open(t, root, manifest.Options{}), append([]string{"match r/a.tif", "match r/b c.jpg"}, problems...)...)
				write(t, root, files{"r/b c.jpg": "c"})
				expect(t, open(t, filepath.Join(root, file), manifest.Options{Algorithm: "sha256"}), append([]string{"match r/a.tif", "mismatch r/b c.jpg"}, problems...)...)
			})
		}
	}
}

func TestAWorkbookWithAWorksheetForEachRoll(t *testing.T) {
	const number = `<row><c t="str"><v>File</v></c><c t="str"><v>MD5</v></c></row><row r="7"><c t="str"><v>2.tif</v></c><c><v>1.2345678901234499E+31</v></c></row>`
	root := drive(t, files{"roll_01/1.tif": "a", "roll_02/1.tif": "b", "roll_04/1.tif": "c", "d.xlsx": workbooktest.New(t,
		sheet{Name: "Cover", Rows: "Delivery 7\nRoll|Files|Checksum file\n1|1|roll_01.md5"}, sheet{Name: "Log", Rows: strings.Repeat("scanned\n", 2000)},
		sheet{Name: "Roll 1", Rows: fill("Title\n\nFile|MD5\n1.tif|{md5:a}")}, sheet{Name: "Roll 2", Rows: fill("{md5:b}  1.tif"), Hidden: true},
		sheet{Name: "Roll 3", Rows: fill("File|MD5\n1.tif|{md5:c}")}, sheet{Name: "Roll 4", Rows: number})})
	list := open(t, root, manifest.Options{})
	expect(t, list, "missing Roll 3/1.tif", "match roll_01/1.tif", "match roll_02/1.tif", "incomplete unparsed-line 7")
	if message := list.Problems[0].Message; !strings.Contains(message, `"Roll 4"`) || !strings.Contains(message, "into the number") {
		t.Errorf("the message is %q", message)
	}
	if !slices.Equal(list.Sources, []string{"d.xlsx"}) || list.Covers("d.xlsx") {
		t.Errorf("the sources are %q", list.Sources)
	}
}

func TestCountsAndHeadingsOfAWorkbook(t *testing.T) {
	root := drive(t, files{"roll_1/1.tif": "a", "roll_2/1.tif": "b", "d.xlsx": workbooktest.New(t,
		sheet{Name: "A", Rows: fill("Roll|File|MD5\nBox 1||\nReel 1||\n|1.tif|{md5:a}\n|Total: 1 files|")},
		sheet{Name: "B", Rows: fill("Roll|File|MD5\nReel 2||\n|1.tif|{md5:b}\nReel 3||\n|Grand total: 2 files|")})})
	expect(t, open(t, root, manifest.Options{}), "match roll_1/1.tif", "match roll_2/1.tif", "warning absent-folder 4")
}

func TestABrokenWorksheetIsNoShorterList(t *testing.T) {
	root := drive(t, files{"a": "a", "d.xlsx": workbooktest.New(t, sheet{Name: "A", Rows: fill("File|MD5\na|{md5:a}")}, sheet{Name: "B", Rows: "<row>"})})
	expect(t, open(t, root, manifest.Options{}), "match a", "incomplete truncated-list 0")
}

// The profiles were made without digests, so each file is given one.
func TestRealDROIDProfiles(t *testing.T) {
	const address, name, size, kind, hash = 2, 4, 7, 8, 12
	for _, layout := range []string{"one-row-per-file.csv", "one-row-per-format.csv"} {
		text, err := os.ReadFile(corpus.Path(t, "tool-output", "droid", layout))
		must(t, err)
		reader := csv.NewReader(strings.NewReader(string(text)))
		reader.FieldsPerRecord = -1
		rows, err := reader.ReadAll()
		must(t, err)
		contents, want := files{}, []string{}
		for _, row := range rows[1:] {
			if n, _ := strconv.Atoi(row[size]); row[kind] != "Folder" {
				parsed, err := url.Parse(row[address])
				must(t, err)
				file := filepath.Base(parsed.Path)
				contents[file], row[size] = strings.Repeat("x", n%100), strconv.Itoa(n%100)
				row[hash], want = digestsOf(contents[file]).MD5, append(want, "match "+row[name])
			}
		}
		var profile strings.Builder
		must(t, csv.NewWriter(&profile).WriteAll(rows))
		slices.Sort(want)
		expect(t, openText(t, drive(t, contents), "profile.csv", profile.String(), manifest.Options{}), append(slices.Compact(want), "warning leading-folder 0")...)
	}
}

func TestEveryAlgorithmOfRHash(t *testing.T) {
	root := drive(t, files{"a.tif": "a", "b": "b"})
	write(t, root, files{"all.txt": tool(t, root, "rhash", "--all", "a.tif", "b"), "one.txt": tool(t, root, "rhash", "--md5", "--sha1", "b")})
	write(t, root, files{"b": "c"})
	results := run(t, open(t, filepath.Join(root, "all.txt"), manifest.Options{}))
	if results = slices.Compact(results); !slices.Equal(results, []string{"match a.tif", "mismatch b", "warning unknown-algorithm 0"}) {
		t.Errorf("got %q", results)
	}
	expect(t, open(t, filepath.Join(root, "one.txt"), manifest.Options{}), "mismatch b")
}
