package rolls

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestLocate(t *testing.T) {
	for roll, folders := range map[string][]string{
		"":                            {"", "data", "master", "images/Access JPEGs"},
		"roll_1":                      {"roll_1", "roll_1/master", "roll_1/ALTO", "roll_1/ocr/txt", "roll_1/thumbs/200px", "roll_1/01_Master", "roll_1/TIFF 400dpi", "roll_1/targets"},
		"roll_2":                      {"master/roll_2", "access/roll_2", "derivatives/jpg/roll_2", "roll_2_master", "alto_roll_2", "roll_2/data", "roll_2/data/access"},
		"ndk-01":                      {"ndk-01/mastercopy", "ndk-01/userCopy", "ndk-01/alto", "ndk-01/amdSec", "ndk-01/txt"},
		"x":                           {"x/images/x_master", "x/images/master_x_media", "x/images/x_media", "x/ocr/x_alto"},
		"data/r3":                     {"data/r3", "data/r3/jp2"},
		"data/sn84038814/00279557177": {"data/sn84038814/00279557177", "data/sn84038814/00279557177/1858081301"},
		// These only look like kinds and issues.
		"001": {"master_001"}, "02": {"02_master"}, "Masterton": {"Masterton"}, "1858081301": {"1858081301"}, "box/1858081301": {"box/1858081301"},
		"r/1/0027955717": {"r/1/0027955717"}, "roll_1/part_2": {"roll_1/part_2/master"},
	} {
		for _, folder := range folders {
			if got := Locate(folder).Roll; got != roll {
				t.Errorf("%q is of the roll %q, want %q", folder, got, roll)
			}
		}
	}
}

// layout has a file of each pattern for each of so many frames.
func layout(frames int, patterns string) (paths []string) {
	for pattern := range strings.FieldsSeq(patterns) {
		for n := 1; n <= frames; n++ {
			paths = append(paths, fmt.Sprintf(pattern, n))
		}
	}
	return paths
}

func lackedPaths(paths []string) (lacked []string) {
	for _, l := range Compare(paths).Lacks {
		lacked = append(lacked, l.Path)
	}
	return lacked
}

func TestEachFileOfAFrameIsMissedByItsName(t *testing.T) {
	for patterns, others := range map[string]string{
		"r/master/%04d.tif r/access/%04d.jpg r/alto/%04d.xml r/txt/%04d.txt r/thumbs/%04d_thumb.jpg":                                             "r/mets.xml r/r.pdf r/master/leader.tif r/master/target_01.tif r/0002.txt",
		"r7/tiff/r7_%d.tif r7/jp2/r7_%d.jp2 r7/pdf/r7_%d.pdf r7/ocr/r7_%d.alto.xml":                                                              "r7/pdf/r7.pdf r7/tiff/checksums.md5 r7/tiff/Thumbs.db r7/tiff/r7_1.tif.md5",
		"x1/mastercopy/mc_x1_%04d.jp2 x1/usercopy/uc_x1_%04d.jp2 x1/alto/alto_x1_%04d.xml x1/txt/txt_x1_%04d.txt x1/amdsec/amd_mets_x1_%04d.xml": "x1/mets_x1.xml x1/info_x1.xml x1/md5_x1.md5",
		"x/images/x_master/%08d.tif x/images/x_media/%08d.jpg x/ocr/x_alto/%08d.xml":                                                             "x/meta.xml x/meta_anchor.xml",
		"7/1858081301/%04d.tif 7/1858081301/%04d.jp2 7/1858081301/%04d.pdf 7/1858081301/%04d.xml":                                                "7/1858081301/1858081301.xml 7/1858081301/1858081301_1.xml",
		"master/0042/%04d.tif access/0042/%04d.jpg alto/0042/%04d.xml":                                                                           "alto/0042/0042.xml",
		"r/master/%04d.tif r/alto/%08d.xml":                                                                                                      "r/alto/notes.txt",
	} {
		for _, frames := range []int{3, 12} {
			whole, extra := layout(frames, patterns), strings.Fields(others)
			if got := lackedPaths(slices.Concat(whole, extra)); got != nil {
				t.Errorf("%s, whole: lacks %q", patterns, got)
			}
			for i, file := range whole {
				if got := lackedPaths(slices.Concat(whole[:i], whole[i+1:], extra)); !slices.Equal(got, []string{file}) {
					t.Errorf("%d frames without %s: lacks %q", frames, file, got)
				}
			}
		}
	}
}

func TestKindsThatAreNamedDifferently(t *testing.T) {
	whole := layout(12, "r/master/R12_%04d_m.tif r/access/R12_%04d_a.jpg r/alto/page%d.xml")
	for i, file := range whole {
		if got := lackedPaths(slices.Concat(whole[:i], whole[i+1:])); !slices.Equal(got, []string{file}) {
			t.Errorf("without %s: lacks %q", file, got)
		}
	}
}

func TestNoAlarm(t *testing.T) {
	masters := layout(30, "r/%04d.tif")
	for _, others := range []string{
		"r/0007.txt", "r/0007.txt r/0019.txt", "r/0001.pdf", "r/pdf/0001.pdf r/pdf/0002.pdf r/pdf/0003.pdf", "r/thumbs/0001.jpg",
		"r/targets/0001.tif r/targets/0002.tif", "r/0031.jpg r/0032.jpg", "r/log_1.txt r/log_2.txt", "r/xml/article_1.xml r/xml/article_2.xml",
		strings.Join(layout(30, "r/%04d.txt"), " ") + " r/20240301.txt",
		strings.Join(layout(28, "r/access/%04d.jpg"), " ") + " r/access/0029.png r/access/0030.png",
	} {
		if got := lackedPaths(slices.Concat(masters, strings.Fields(others))); got != nil {
			t.Errorf("beside %.80s: lacks %q", others, got)
		}
	}
}

func TestOneFrameInABetterFormatIsNotTheMasters(t *testing.T) {
	for masters, other := range map[string]string{"r/master/%d.jp2": "r/color/7.tif", "r/%d.jpg": "r/1.tif", "r/access/%d.jpg": "r/cover.tif"} {
		if got := lackedInDelivery(t, append(layout(30, masters), other)); got != nil {
			t.Errorf("%s beside %s: lacks %q", other, masters, got)
		}
	}
}

func TestAFrameThatHasOnlyItsAccessCopy(t *testing.T) {
	paths := append(layout(3, "r/master/%d.tif r/access/%d.jpg r/alto/%d.xml"), "r/access/4.jpg")
	want := []Lack{{Path: "r/alto/4.xml", Has: "r/access/4.jpg"}, {Path: "r/master/4.tif", Has: "r/access/4.jpg"}}
	if got := Compare(paths).Lacks; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

// lackedInDelivery takes patterns in which # stands for a roll's number.
func lackedInDelivery(t *testing.T, parts ...[]string) (lacked []string) {
	t.Helper()
	all, err := CompareAll(len(parts), func(i int) ([]string, error) { return onRoll(i+1, parts[i]), nil })
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range all {
		for _, l := range c.Lacks {
			lacked = append(lacked, l.Path)
		}
	}
	return lacked
}

func onRoll(n int, patterns []string) (paths []string) {
	for _, p := range patterns {
		paths = append(paths, strings.NewReplacer("#", fmt.Sprint(n), "@", []string{"", "times", "post", "sun"}[n]).Replace(p))
	}
	return paths
}

func TestRollsWithoutMasters(t *testing.T) {
	for _, patterns := range []string{
		"r#/master/%04d.tif r#/access/%04d.jpg r#/alto/%04d.xml", "master/r#/%04d.tif access/r#/%04d.jpg alto/r#/%04d.xml",
		"r#/tiff/r#_%d.tif r#/jpg/r#_%d.jpg r#/pdf/r#_%d.pdf", "7/185808130#/%04d.tif 7/185808130#/%04d.jp2 7/185808130#/%04d.xml",
		"x#/mastercopy/mc_x#_%04d.jp2 x#/usercopy/uc_x#_%04d.jp2 x#/alto/alto_x#_%04d.xml",
		"@/images/@_master/@_%04d.tif @/images/@_media/@_%04d.jpg @/ocr/@_alto/@_%04d.xml",
		"r#/master/R#_%04d_m.tif r#/access/R#_%04d_a.jpg r#/alto/R#_page%d.xml",
	} {
		whole := layout(6, patterns)
		for _, c := range []struct {
			parts [][]string
			want  []string
		}{
			{[][]string{whole, whole}, nil},
			{[][]string{whole, whole[:6]}, nil},
			{[][]string{whole[6:], whole[6:]}, nil},
			{[][]string{whole[6:], whole, whole[6:]}, slices.Concat(onRoll(1, whole[:6]), onRoll(3, whole[:6]))},
			{[][]string{whole, whole[12:]}, onRoll(2, whole[:6])},
			{[][]string{whole, whole[5:]}, onRoll(2, whole[:5])},
		} {
			if got := lackedInDelivery(t, c.parts...); !slices.Equal(got, c.want) {
				t.Errorf("%s: lacks %q, want %q", patterns, got, c.want)
			}
		}
		if got := lackedInDelivery(t, whole[5:]); strings.Count(whole[0], "/") > 1 && whole[0][0] != '7' && !slices.Equal(got, onRoll(1, whole[:5])) {
			t.Errorf("%s, one roll with one master: lacks %q", patterns, got)
		}
	}
}

func TestWhatLiesBesideRollsLacksNoMasters(t *testing.T) {
	whole := layout(6, "r#/%04d.tif r#/%04d.xml r#/%04d.txt r#/thumbs/%04d.jpg")
	for _, others := range []string{"batch.xml batch_1.xml", "logs/20240301.txt logs/20240302.txt", "thumbs/r1.jpg", "previews/1.jpg previews/2.jpg", "r#/1.png r#/2.png"} {
		if got := lackedInDelivery(t, whole, strings.Fields(others)); got != nil {
			t.Errorf("%s: lacks %q", others, got)
		}
	}
}

func TestCountFrames(t *testing.T) {
	for files, want := range map[string]int64{
		"r/master/0001.tif r/access/1.jpg": 1, "r/master/R1_01_m.tif r/access/R1_01_a.jpg": 1, "r/leader.tif r/leader.jpg r/end.jpg": 2,
		"r1/1.tif r2/1.tif": 2, "r/a_1.tif r/b_1.tif r/a_1.jpg": 2, "r/master/1.tif r/access/2.jpg r/access/1a.jpg": 3,
	} {
		if got := CountFrames(strings.Fields(files)); got != want {
			t.Errorf("%s: %d frames", files, got)
		}
	}
}

func TestOCRThatStoppedEarly(t *testing.T) {
	if got := lackedPaths(slices.Concat(layout(600, "r/master/%04d.tif"), layout(5, "r/alto/%04d.xml"))); len(got) != 595 || got[0] != "r/alto/0006.xml" {
		t.Errorf("lacks %d files", len(got))
	}
}

func TestFoldersOfListsAndNotesAreNoRolls(t *testing.T) {
	for files, want := range map[string]bool{
		"r/0001.tif": true, "r/1.pdf r/2.pdf": true, "roll_1/all.pdf": true,
		"checksums.md5 invoice_2024.pdf list.xlsx": false, "docs/a.pdf docs/b.pdf": false, "r1/1.xml r1/2.xml": false, "targets/1.tif": false,
	} {
		var c Contents
		for file := range strings.FieldsSeq(files) {
			c.Add(file)
		}
		if got := c.IsRoll(Locate(Folder(strings.Fields(files)[0])).Roll); got != want {
			t.Errorf("%s: a roll is %v", files, got)
		}
	}
}

func FuzzCompare(f *testing.F) {
	f.Add("r/master/0001.tif r/master/0002.tif r/master/0003a.tif r/alto/alto_1.xml r/alto/alto_2.xml")
	f.Add("7/1858081301/a_1_m.tif 7/1858081301/a_2_m.tif 7/1858081301/a_3_m.tif 7/1858081301/p1.jp2 7/1858081301/p2.jp2")
	f.Fuzz(func(t *testing.T, names string) {
		paths := strings.Fields(names)
		halves := [][]string{paths[:len(paths)/2], paths[len(paths)/2:], paths}
		all, _ := CompareAll(len(halves), func(i int) ([]string, error) { return halves[i], nil })
		for _, l := range slices.Concat(all[0].Lacks, all[1].Lacks, all[2].Lacks) {
			if !slices.Contains(paths, l.Has) {
				t.Errorf("%v, which is none of the files", l)
			}
		}
	})
}
