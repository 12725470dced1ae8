package jp2

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

// The options of opj_compress that come closest to the profiles of two newspaper programmes.
const (
	ndkMaster = "-p RPCL -t 4096,4096 -c [256,256],[256,256],[128,128] -M 1 -SOP -EPH -TP R"
	ndkAccess = "-p RPCL -t 256,256 -c [256,256],[256,256],[128,128] -M 1 -I -TP R -r 362,256,181,128,90,64,45,32,22,16,11,8"
	ndnp      = "-p RLCP -t 1024,1024 -n 7 -M 1 -I -r 512,256,181,128,90,64,54,45,38,32,27,23,19,16,13,11,10,9,8"
)

func run(t testing.TB, name, input string, content []byte, output, options string) ([]byte, error) {
	t.Helper()
	command := exec.CommandContext(t.Context(), corpus.Tool(t, name), append([]string{"-i", input, "-o", output}, strings.Fields(options)...)...)
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, input), content, 0o600); err != nil {
		t.Fatal(err)
	}
	if said, err := command.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s %s: %w: %s", name, options, err, said)
	}
	return os.ReadFile(filepath.Join(command.Dir, output))
}

// encode makes a JP2 of a grey picture. The options "HT" ask for OpenJPH, which writes a bare codestream.
func encode(t testing.TB, pgm []byte, options string) []byte {
	t.Helper()
	name, output := "opj_compress", "out.jp2"
	if rest, isHT := strings.CutPrefix(options, "HT"); isHT {
		name, output, options = "ojph_compress", "out.j2c", rest
	}
	data, err := run(t, name, "in.pgm", pgm, output, options)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func picture(size int, pixel func(x, y int) int) []byte {
	pgm := fmt.Appendf(nil, "P5\n%d %d\n255\n", size, size)
	for i := range size * size {
		pgm = append(pgm, byte(pixel(i%size, i/size)))
	}
	return pgm
}

// microfilm is lines of dark marks on a grainy page, within a black border.
func microfilm(size, border int) []byte {
	random := rand.New(rand.NewPCG(1, 0))
	return picture(size, func(x, y int) int {
		switch {
		case min(x, y, size-1-x, size-1-y) < border:
			return 0
		case y%16 < 9 && (x/3*7+y/3*13+x/11*(y/16))%5 < 2:
			return 40 + random.IntN(16)
		}
		return 190 + x/40 + random.IntN(24)
	})
}

// scanned reads data as after the hashing pass, which finds the zeros.
func scanned(t testing.TB, data []byte, deep bool) *probe.Report {
	t.Helper()
	report := &probe.Report{Validity: premis.Valid}
	src := probe.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data)), Deep: deep, Zeros: zeros.Of(data)}
	if err := Read(t.Context(), src, report); err != nil {
		t.Fatal(err)
	}
	return report
}

func expectSound(t *testing.T, name string, data []byte) {
	t.Helper()
	if report := scanned(t, data, true); report.Validity != premis.Valid || report.Findings != nil {
		t.Errorf("%s is %s: %+v", name, report.Validity, report.Findings)
	}
}
