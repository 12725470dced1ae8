package pronom_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/identify/pronom"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/coreset"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

// release118 is the release that the skeleton files and siegfried's recorded answers were made with.
func release118(t *testing.T) *pronom.Engine {
	t.Helper()
	read := func(name string) string { return string(must(os.ReadFile(corpus.Path(t, "pronom", name)))(t)) }
	return load(t, read("DROID_SignatureFile_V118.xml"), read("container-signature-20240501.xml"))
}

type answer struct {
	puid     string
	mismatch bool
}

func siegfriedsAnswers(t *testing.T, name string) map[string]answer {
	t.Helper()
	var report struct {
		Files []struct {
			Filename string
			Matches  []struct{ ID, Warning string }
		}
	}
	if err := json.Unmarshal(must(os.ReadFile(corpus.Path(t, "tool-output", "siegfried", name)))(t), &report); err != nil || len(report.Files) == 0 {
		t.Fatalf("%s has no records: %v", name, err)
	}
	answers := map[string]answer{}
	for _, f := range report.Files {
		if len(f.Matches) != 1 {
			t.Fatalf("%s has %d results, and these tests assume one", f.Filename, len(f.Matches))
		}
		answers[f.Filename] = answer{strings.TrimPrefix(f.Matches[0].ID, "UNKNOWN"), strings.Contains(f.Matches[0].Warning, "extension mismatch")}
	}
	return answers
}

func ourAnswer(t *testing.T, engine *pronom.Engine, name string, content []byte) answer {
	t.Helper()
	result := examine(t, engine, name, content)
	return answer{puids(result), len(result.Formats) > 0 && result.Formats[0].ExtensionMismatch}
}

func TestFormatFoldersAgreeWithSiegfried(t *testing.T) {
	// This file declares PDF/A-4f. V118, which siegfried had, misses that and calls it plain PDF 2.0.
	newer := map[string]answer{"pdf/verapdf_PDFA-4f_6-9-t01-pass-a.pdf": {puid: "fmt/1912"}}
	for _, c := range []struct {
		engine *pronom.Engine
		better map[string]answer
	}{
		{release118(t), nil},
		{must(pronom.Load(corpus.Path(t, "pronom"), ""))(t), newer},
		{must(pronom.Core())(t), newer},
	} {
		for name, want := range siegfriedsAnswers(t, "formats.json") {
			if better, ok := c.better[name]; ok {
				want = better
			}
			if got := ourAnswer(t, c.engine, name, must(os.ReadFile(corpus.Path(t, name)))(t)); got != want {
				t.Errorf("%s with %s: got %v, want %v", name, c.engine.Describe().Release, got, want)
			}
		}
	}
}

// eachSkeleton visits the skeleton files, each with the key that its name gives.
func eachSkeleton(t *testing.T, visit func(name, puid string, content []byte)) {
	t.Helper()
	file := must(os.Open(corpus.Path(t, "skeleton.tar.gz")))(t)
	defer file.Close()
	archive, key := tar.NewReader(must(gzip.NewReader(file))(t)), regexp.MustCompile(`^((?:x-)?fmt)-(\d+)`)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		if parts := key.FindStringSubmatch(path.Base(must(header, err)(t).Name)); parts != nil && header.Typeflag == tar.TypeReg {
			visit(header.Name, parts[1]+"/"+parts[2], must(io.ReadAll(archive))(t))
		}
	}
}

// replacedByContainer lists the formats whose binary skeletons cannot match. Each format also has
// a container signature, which replaces its binary ones, and these files are not containers.
var replacedByContainer = strings.Fields(`fmt/39 fmt/40 fmt/61 fmt/125 fmt/126 x-fmt/88
	fmt/137 fmt/138 fmt/139 fmt/140 fmt/290 fmt/292 fmt/294 fmt/296 fmt/429 fmt/430 fmt/483 x-fmt/412`)

func TestSkeletonSuite(t *testing.T) {
	engine, recorded := release118(t), siegfriedsAnswers(t, "skeleton.json")
	files, named := 0, 0
	eachSkeleton(t, func(name, puid string, content []byte) {
		files++
		got := ourAnswer(t, engine, name, content)
		if got != recorded[name] {
			t.Errorf("%s: got %v, and siegfried %v", name, got, recorded[name])
		}
		if got.puid == puid {
			named++
		} else if !slices.Contains(replacedByContainer, puid) || strings.Contains(name, "container") {
			t.Errorf("%s: got %q, with no explanation", name, got.puid)
		}
	})
	t.Logf("%d of %d files are given exactly the expected key", named, files)
	if files != 1632 || named < 1610 {
		t.Fail()
	}
}

func TestTheCoreSetOnTheSkeletonSuite(t *testing.T) {
	engine, recorded, formats := must(pronom.Core())(t), siegfriedsAnswers(t, "skeleton.json"), must(coreset.Release())(t).Formats
	checked := 0
	eachSkeleton(t, func(name, puid string, content []byte) {
		if recorded[name].puid != puid || !slices.ContainsFunc(formats, func(f signature.Format) bool { return f.PUID == puid }) {
			return
		}
		checked++
		if got := ourAnswer(t, engine, name, content); got.puid != puid {
			t.Errorf("%s: got %q", name, got.puid)
		}
	})
	if checked < len(formats) {
		t.Errorf("only %d files are of core formats", checked)
	}
}

// Each file matches a second format by chance.
func TestAStraySecondFormatComesLast(t *testing.T) {
	engine, le := must(pronom.Load(corpus.Path(t, "pronom"), ""))(t), binary.LittleEndian

	const width, height, headers = 400, 100, 54
	bmp := []byte("BM")
	for _, n := range []uint32{headers + 3*width*height, 0, headers, 40, width, height, 24<<16 | 1, 0, 3 * width * height, 2835, 2835, 0, 0} {
		bmp = le.AppendUint32(bmp, n)
	}
	// The headers of MP3 frames, as far apart as frames are.
	bmp = append(bmp, bytes.Repeat(append(bytes.Repeat([]byte{0x80}, 397), 0xFF, 0xFB, 0x90), 300)...)

	// A directory at a multiple of 65,536 and three pixels make the header of Alias Pix.
	tiff := sampledrive.TIFF(8191, 8, "")
	copy(tiff[8:], "\x00\x18\x01")

	for name, c := range map[string]struct {
		content []byte
		want    []string
	}{
		"a.bmp": {bmp, []string{"fmt/116", "fmt/134"}}, "bmp": {bmp, []string{"fmt/116", "fmt/134"}},
		"a.tif": {tiff, []string{"fmt/353", "fmt/1092"}}, "tif": {tiff, []string{"fmt/353", "fmt/1092"}},
	} {
		var got []string
		for _, f := range examine(t, engine, name, c.content).Formats {
			got = append(got, f.PUID)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
