package characterize

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// asIngested characterizes as the pipeline does: with the runs of zeros, and holding the file to its name.
func asIngested(t testing.TB, name string, data []byte, deep bool) premis.Technical {
	t.Helper()
	var scan ZeroScan
	_, _ = scan.Write(data)
	result, err := File(t.Context(), name, bytes.NewReader(data), int64(len(data)), Options{Deep: deep, Zeros: &scan})
	finding, misnamed, nameErr := Misnamed(name, result.Kind, bytes.NewReader(data), int64(len(data)))
	if err := errors.Join(err, nameErr); err != nil {
		t.Fatal(err)
	}
	if got := &result.Technical; misnamed {
		if got.Findings = append(got.Findings, finding); finding.Fails() {
			got.Validity = premis.Malformed
		}
	}
	return result.Technical
}

// checkIngested takes each case's name for that of the file.
func checkIngested(t *testing.T, deep bool, cases ...fixture.Case) {
	t.Helper()
	for _, c := range cases {
		if got := asIngested(t, c.Name, c.Data, deep); got.Validity != c.Want || !slices.Equal(fixture.Codes(got.Findings), c.Codes) {
			t.Errorf("%s: got %s with %+v\nwant %s with %v", c.Name, got.Validity, got.Findings, c.Want, c.Codes)
		}
	}
}

func zeroedAt(data []byte, from, to int) []byte {
	return fixture.Patch(data, from, make([]byte, to-from)...)
}

func packageContent() fstest.MapFS {
	return fstest.MapFS{
		"roll/1.bin": {Data: fixture.Noise(1, 30_000)}, "roll/2.txt": {Data: bytes.Repeat([]byte("the daily news\n"), 2000)}, "roll/3.txt": {},
		"roll/4" + strings.Repeat("ř", 40): {Data: make([]byte, 3000)}, "roll/5.bin": {Data: fixture.Noise(2, 20_001)},
	}
}

// madeBy returns what a shell command writes, in a folder that holds packageContent.
func madeBy(t *testing.T, script string) []byte {
	corpus.Tool(t, strings.Fields(script)[0])
	command := exec.CommandContext(t.Context(), corpus.Tool(t, "sh"), "-c", script)
	command.Dir = t.TempDir()
	if err := os.CopyFS(command.Dir, packageContent()); err != nil {
		t.Fatal(err)
	}
	output, err := command.Output()
	if file, readErr := os.ReadFile(filepath.Join(command.Dir, "out.zip")); readErr == nil {
		output = file
	}
	if err != nil || len(output) == 0 {
		t.Fatalf("%s: %v", script, err)
	}
	return output
}

func TestWhatRealToolsWriteIsValidUntilItIsCutOrZeroed(t *testing.T) {
	const zipfile = `python3 -c 'import zipfile as z, sys, glob; a = z.ZipFile(%s); [a.write(f) for f in sorted(glob.glob("roll/*"))]; a.close()' | cat`
	const tarfile = `python3 -c 'import tarfile as t, sys; a = t.open(fileobj=sys.stdout.buffer, %s); a.add("roll"); a.close()'`
	const wave = `python3 -c 'import wave, sys; w = wave.open(sys.stdout.buffer, "wb"); w.setparams((1, 1, 8000, 20001, "NONE", "")); w.writeframes(open("roll/5.bin", "rb").read()); w.close()'`
	for name, script := range map[string]string{
		"plain.zip": "zip -qr out.zip roll", "stored.zip": "zip -qr0 out.zip roll", "64.zip": "zip -qr -fz out.zip roll",
		"piped.zip": "zip -qr - roll | cat", "from a pipe.zip": "zip -q - - <roll/1.bin | cat", "bzip2.zip": "zip -qr -Z bzip2 out.zip roll",
		"python.docx": fmt.Sprintf(zipfile, `"out.zip", "w", z.ZIP_DEFLATED`), "python piped.zip": fmt.Sprintf(zipfile, `sys.stdout.buffer, "w"`),
		"one.gz": "gzip -c roll/1.bin", "text.gz": "gzip -9c roll/2.txt", "gnu.tar.gz": "tar -cz roll",
		"gnu.tar": "tar -c --sort=name --format=gnu roll", "ustar.tar": "tar -c --sort=name --format=ustar roll",
		"pax.tar": "tar -c --sort=name --format=pax roll", "v7.tar": "tar -c --sort=name --format=v7 roll",
		"sparse.tar": "tar --version >/dev/null; truncate -s 9M roll/1.bin; tar -cS --sort=name --format=pax roll",
		"python.tar": fmt.Sprintf(tarfile, `mode="w|"`), "python.tgz": fmt.Sprintf(tarfile, `mode="w|gz"`), "python.wav": wave,
	} {
		t.Run(name, func(t *testing.T) {
			data := madeBy(t, script)
			checkIngested(t, false, fixture.Is(name, data, premis.Valid))
			checkIngested(t, true, fixture.Is(name, data, premis.Valid))
			used := len(data)
			if strings.HasSuffix(name, ".tar") {
				used = len(bytes.TrimRight(data, "\x00")) + 1024
			}
			for size := used - 1; size >= 0; size -= 1 + min(size, used-size)/16 {
				if got := asIngested(t, name, data[:size], false); !got.Validity.Damaged() {
					t.Fatalf("cut to %d of %d bytes, it is %s", size, len(data), got.Validity)
				}
			}
			for from := 0; from < used-1024; from += 512 {
				got := asIngested(t, name, zeroedAt(data, from, len(data)), false)
				if checksummed := !strings.HasSuffix(name, ".tar") && !strings.HasSuffix(name, ".wav"); got.Findings == nil || checksummed && !got.Validity.Damaged() {
					t.Fatalf("zeroed from %d of %d bytes, it is %s", from, len(data), got.Validity)
				}
			}
		})
	}
}

func TestWhatRealToolsWriteAndCannotBeChecked(t *testing.T) {
	checkIngested(t, false,
		fixture.Is("locked.zip", madeBy(t, "zip -qr -P word out.zip roll"), premis.Unchecked, "zip-not-checked"),
		fixture.Is("last part.zip", madeBy(t, "zip -qr0 -s 64k out.zip roll"), premis.Unchecked, "zip-not-checked"),
		fixture.Is("long records.tar", madeBy(t, "tar -c -b 2048 roll/1.bin"), premis.Unchecked, "tar-not-checked"),
	)
}

func zipOf(t testing.TB, method uint16, contents ...[]byte) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i, content := range contents {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprint(i), Method: method})
		if err != nil {
			t.Fatal(err)
		}
		_, _ = w.Write(content)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestZIP(t *testing.T) {
	small, large := zipOf(t, zip.Deflate, fixture.Noise(1, 3000)), zipOf(t, zip.Store, fixture.Noise(1, 5<<20), make([]byte, 9000))
	nested := zipOf(t, zip.Store, small, fixture.Noise(2, 9000))
	listed, end := bytes.LastIndex(small, []byte("PK\x01\x02")), len(small)-22
	twice := slices.Concat(small[:end], small[listed:end], fixture.Patch(small[end:], 8, 2, 0, 2, 0, byte(2*(end-listed))))
	checkIngested(t, false,
		fixture.Is("no entries.zip", zipOf(t, zip.Store), premis.Valid),
		fixture.Is("many entries.zip", zipOf(t, zip.Store, make([][]byte, 70_000)...), premis.Valid),
		fixture.Is("zeros of its own.zip", large, premis.Valid),
		fixture.Is("unpacks itself.zip", append([]byte("MZ a program"), small...), premis.Valid),
		fixture.Is("padded.zip", slices.Concat(small, make([]byte, 100_000)), premis.Valid, "trailing-data"),
		fixture.Is("renamed entry.zip", fixture.Patch(small, 30, 'x'), premis.Valid, "zip-name-differs"),
		fixture.Is("zeroed comment.zip", slices.Concat(small[:end+20], []byte{9, 0}, make([]byte, 9)), premis.Valid, "ends-in-zeros"),
		fixture.Is("LZMA.zip", fixture.Patch(fixture.Patch(small, 8, 14), listed+10, 14), premis.Unchecked, "zip-not-checked"),
		fixture.Is("bomb.zip", fixture.Patch(small, listed+27, 0xF0), premis.Unchecked, "zip-not-checked"),
		fixture.Is("flipped.xlsx", fixture.Patch(small, 999, ^small[999]), premis.Malformed, "zip-entry-damaged"),
		fixture.Is("bad block.zip", zeroedAt(large, 8192, 12288), premis.Malformed, "zip-entry-damaged"),
		fixture.Is("first block.zip", zeroedAt(large, 0, 4096), premis.Malformed, "zip-entry-damaged"),
		fixture.Is("cut after another.zip", nested[:len(small)+500], premis.Malformed, "trailing-data", "zip-directory-broken"),
		fixture.Is("bytes lost.zip", slices.Concat(small[:500], small[600:]), premis.Malformed, "zip-directory-broken"),
		fixture.Is("shared bytes.zip", twice, premis.Malformed, "zip-directory-broken"),
		fixture.Is("first of several.zip.001", small[:999], premis.Unchecked),
	)
	checkIngested(t, true, fixture.Is("flipped.zip", fixture.Patch(large, 999, ^large[999]), premis.Malformed, "zip-entry-damaged"))
}

func gzipOf(content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(content)
	_ = w.Close()
	return out.Bytes()
}

func TestGzip(t *testing.T) {
	one, archive := gzipOf(fixture.Noise(1, 3000)), tarOf(t, fstest.MapFS{"a": {Data: fixture.Noise(1, 3000)}})
	two := slices.Concat(one, gzipOf(nil), one)
	checkIngested(t, false,
		fixture.Is("members.gz", two, premis.Valid),
		fixture.Is("members.tgz", slices.Concat(gzipOf(archive[:100]), gzipOf(archive[100:])), premis.Valid),
		fixture.Is("second cut.gz", two[:len(two)-1], premis.Malformed, "gzip-truncated"),
		fixture.Is("second barely begun.gz", two[:len(one)+1], premis.Malformed, "gzip-truncated"),
		fixture.Is("flipped.gz", fixture.Patch(two, len(two)-99, ^two[len(two)-99]), premis.Malformed, "gzip-corrupt"),
		fixture.Is("zeroed between.gz", zeroedAt(two, len(one), len(one)+512), premis.Malformed, "gzip-corrupt"),
		fixture.Is("padded.gz", zeroedAt(two, len(one), len(two)), premis.Valid, "ends-in-zeros"),
		fixture.Is("signed.gz", slices.Concat(one, []byte("signature")), premis.Unchecked, "gzip-not-checked"),
		fixture.Is("cut before packing.tgz", gzipOf(archive[:2048]), premis.Malformed, "tar-broken"),
		fixture.Is("bomb.gz", bytes.Repeat(gzipOf(make([]byte, 16<<20)), 100), premis.Unchecked, "gzip-not-checked"),
		fixture.Is("first of several.tar.gz.aa", one[:999], premis.Unchecked),
	)
}

func tarOf(t testing.TB, files fstest.MapFS) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	if err := errors.Join(w.AddFS(files), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestTar(t *testing.T) {
	archive := tarOf(t, fstest.MapFS{"GIF89a": {Data: fixture.Noise(1, 4096)}, "b.png": {Data: samples(t)["PNG"]},
		"c.bin": {Data: make([]byte, 2048)}, "d.bin": {Data: fixture.Noise(1, 4096)}})
	const second = 512 + 4096
	small := tarOf(t, fstest.MapFS{"a.bin": {Data: make([]byte, 9000)}, "b.xml": {Data: []byte("<a/>")}, "c.txt": {Data: []byte("c")}})
	cases := []fixture.Case{
		fixture.Is("small member zeroed.tar", bytes.Replace(small, []byte("<a/>"), make([]byte, 4), 1), premis.Malformed, "tar-member-damaged"),
		fixture.Is("faulty when packed.tar", tarOf(t, fstest.MapFS{"a.xml": {Data: slices.Concat([]byte("<a>"), make([]byte, 600), []byte("</a>"))}}), premis.Unchecked, "tar-not-checked"),
		fixture.Is("long padding.tar", slices.Concat(archive, make([]byte, 1<<20-len(archive))), premis.Unchecked, "tar-not-checked"),
		fixture.Is("sound.tar", archive, premis.Valid),
		fixture.Is("without an extension", archive, premis.Valid),
		fixture.Is("cut between members.tar", archive[:second], premis.Malformed, "tar-broken"),
		fixture.Is("half the end.tar", archive[:len(archive)-512], premis.Malformed, "tar-broken"),
		fixture.Is("cut in the padding.tar", slices.Concat(archive, make([]byte, 100)), premis.Valid, "tar-padding-short"),
		fixture.Is("flipped header.tar", fixture.Patch(archive, second, 'x'), premis.Malformed, "tar-broken"),
		fixture.Is("zeroed header.tar", zeroedAt(archive, second, second+4096), premis.Malformed, "tar-broken"),
		fixture.Is("zeroed members.tar", zeroedAt(archive, second, len(archive)), premis.Malformed, "tar-broken"),
		fixture.Is("zeroed in an image.tar", zeroedAt(archive, 8192, 12288), premis.Malformed, "tar-member-damaged"),
		fixture.Is("zeroed start of an image.tar", zeroedAt(archive, second+512, second+1024), premis.Malformed, "tar-member-damaged"),
		fixture.Is("zeroed in the last member.tar", zeroedAt(archive, len(archive)-2048, len(archive)), premis.Unchecked, "tar-not-checked"),
	}
	checkIngested(t, false, cases...)
	for _, c := range cases {
		c.Name, c.Data = c.Name+".gz", gzipOf(c.Data)
		checkIngested(t, false, c)
	}
}

func TestAPackedMemberThatCannotBeCopiedIsUnchecked(t *testing.T) {
	packed := gzipOf(tarOf(t, packageContent()))
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, filepath.Join(t.TempDir(), "absent"))
	}
	checkIngested(t, false, fixture.Is("a.tgz", packed, premis.Unchecked, "tar-not-checked"))
}

func TestAFailedReadOfACompanionIsNeverAVerdict(t *testing.T) {
	medium, archive := errors.New("input/output error"), tarOf(t, packageContent())
	for _, data := range [][]byte{archive, gzipOf(archive), zipOf(t, zip.Deflate, archive), []byte("<?xml version='1.0'?><a/>")} {
		for failAt := 1; ; failAt++ {
			source := &flakyReader{data: data, failAt: failAt, err: medium}
			result, err := File(t.Context(), "companion", source, int64(len(data)), Options{Deep: true})
			if source.reads < failAt {
				break
			}
			if !errors.Is(err, medium) {
				t.Fatalf("%.4q, read %d: got %v and %+v", data, failAt, err, result)
			}
		}
	}
}

// fuzzCompanion demands that nothing panics, and that each verdict has its reason.
func fuzzCompanion(f *testing.F, name string, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got := asIngested(t, name, data, false)
		if slices.Contains(fixture.Codes(got.Findings), "parser-failed") || got.Validity.Damaged() != slices.ContainsFunc(got.Findings, premis.Finding.Fails) {
			t.Errorf("%s with %+v", got.Validity, got.Findings)
		}
		if _, err := Recognize(name, bytes.NewReader(data), int64(len(data))); err != nil {
			t.Error(err)
		}
	})
}

func FuzzZIP(f *testing.F) {
	const end64 = "PK\x06\x06\x2C\x00\x00\x00\x00\x00\x00\x00"
	fuzzCompanion(f, "a.zip", zipOf(f, zip.Deflate, []byte("aaaaaaaaaaaa"), nil), zipOf(f, zip.Store, []byte("a")),
		slices.Concat([]byte(end64), make([]byte, 44), []byte("PK\x06\x07"), make([]byte, 16), zipOf(f, zip.Store)))
}

func FuzzGzip(f *testing.F) {
	fuzzCompanion(f, "a.gz", slices.Concat(gzipOf([]byte("aaaaaaaa")), gzipOf(nil)), gzipOf(tarOf(f, fstest.MapFS{"a": {Data: []byte("a")}})))
}

func FuzzTar(f *testing.F) {
	fuzzCompanion(f, "a.tar", tarOf(f, fstest.MapFS{"ř.xml": {Data: []byte("<a/>")}, "b.tif": {Data: make([]byte, 600)}}))
}
