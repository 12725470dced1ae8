package match

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/literal"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

func newSet(t *testing.T, fromEnd bool, expressions ...string) *Set {
	t.Helper()
	var signatures []signature.Packed
	for _, expression := range expressions {
		sequence, err := signature.ParseSequence(expression, fromEnd)
		if err != nil {
			t.Fatal(err)
		}
		packed, err := signature.Signature{sequence}.Pack()
		if err != nil {
			t.Fatal(err)
		}
		signatures = append(signatures, packed)
	}
	return NewSet(signatures, literal.Choose())
}

func stream(set *Set, data []byte, chunk int) ([]Hit, bool, error) {
	return streamFrom(set, data, chunk, bytes.NewReader(data))
}

func streamFrom(set *Set, data []byte, chunk int, r io.ReaderAt) ([]Hit, bool, error) {
	s := set.Open(int64(len(data)))
	defer s.Release()
	for p := range slices.Chunk(data, chunk) {
		s.Write(p)
	}
	hits, limited, err := s.Finish(context.Background(), r)
	hits = slices.Clone(hits)
	for i := range hits {
		hits[i].Spans = slices.Clone(hits[i].Spans)
	}
	return hits, limited, err
}

func run(t *testing.T, set *Set, data []byte, chunk int) []Hit {
	t.Helper()
	hits, limited, err := stream(set, data, chunk)
	if err != nil || limited {
		t.Fatalf("limited: %v, error: %v", limited, err)
	}
	return hits
}

func TestAMarkerIsFoundAcrossEveryBoundary(t *testing.T) {
	const marker, chunk = "a marker longer than a needle", 32 << 10
	for _, kernel := range literal.Available() {
		t.Setenv("ROLLCALL_KERNEL", kernel.String())
		set := newSet(t, false, `0000 * '`+marker+`'`)
		for _, size := range []int{2*edgeSize - 1, 2 * edgeSize, 2*edgeSize + 1, 1 << 20} {
			data := make([]byte, size)
			for _, boundary := range []int{chunk, edgeSize, 6 * chunk, size - edgeSize, size - len(marker)} {
				for at := boundary - len(marker); at <= boundary; at++ {
					copy(data[at:], marker)
					hits := run(t, set, data, chunk)
					if len(hits) != 1 || hits[0].Spans[1] != (Span{int64(at), int64(len(marker))}) {
						t.Fatalf("%s, size %d, marker at %d: %v", kernel, size, at, hits)
					}
					clear(data[at : at+len(marker)])
				}
			}
		}
	}
}

type failingReader struct{ err error }

func (r failingReader) ReadAt([]byte, int64) (int, error) { return 0, r.err }

func TestTheBodyIsNotReadAgainWithoutCause(t *testing.T) {
	set := newSet(t, false, `0000 * 'absent' {4} 01`, `'other' * 'present' {4} 01`, `0000 * 'present'`)
	data := make([]byte, 1<<20)
	copy(data[500_000:], "present")
	hits, _, err := streamFrom(set, data, 4096, failingReader{errors.New("read again")})
	if err != nil || len(hits) != 1 || hits[0].Signature != 2 {
		t.Fatal(hits, err)
	}
}

func TestAFailedReadIsAnErrorAndNotAMiss(t *testing.T) {
	set := newSet(t, false, `* 'present' {4} 00`)
	data := make([]byte, 1<<20)
	copy(data[500_000:], "present")
	broken := errors.New("bad sector")
	for cause, want := range map[error]error{broken: broken, io.EOF: io.ErrUnexpectedEOF} {
		if _, _, err := streamFrom(set, data, 4096, failingReader{cause}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestAMatchAfterMoreNearMissesThanAreIndexed(t *testing.T) {
	data := slices.Concat(bytes.Repeat([]byte("marker.........."), 30_000), []byte("marker..!"), make([]byte, 2*edgeSize))
	if hits := run(t, newSet(t, false, `* 'marker' {2} '!'`), data, 32<<10); len(hits) != 1 {
		t.Fatal("not found")
	}
}

// Plain backtracking would try some 500^40 ways here.
func TestVariableGapsDoNotExplode(t *testing.T) {
	set := newSet(t, false, `'aa'`+strings.Repeat(`{0-500} 'a'`, 40)+`'b'`, strings.Repeat(`('a'|'aa')`, 60)+`'b'`)
	if hits := run(t, set, bytes.Repeat([]byte{'a'}, 100_000), 4096); len(hits) != 0 {
		t.Fatal(hits)
	}
}

func TestTheWorkLimitIsReportedAndSparesOtherSignatures(t *testing.T) {
	costly := slices.Repeat([]string{`* ['a'-'b'] {1} ['c'-'d']`}, workPerFile/workPerSignature+1)
	set := newSet(t, false, append(costly, `{0-4} 'aaaa'`)...)
	hits, limited, err := stream(set, bytes.Repeat([]byte{'a'}, workPerSignature), 1<<20)
	if err != nil || !limited || len(hits) != 1 {
		t.Fatal(hits, limited, err)
	}
}

func TestPrefixSaysWhenItCannotTell(t *testing.T) {
	set := newSet(t, false, `'ab'`, `'ba'`, `* 'later'`)
	for i, want := range []Verdict{Yes, No, Undecided} {
		if got := set.Prefix(i, []byte("abcdefgh"), 100); got != want {
			t.Errorf("signature %d: got %v, want %v", i, got, want)
		}
	}
}

func TestADamagedSignatureIsAnError(t *testing.T) {
	set := NewSet([]signature.Packed{{Data: "junk"}}, literal.Choose())
	if _, _, err := stream(set, []byte("file"), 4); err == nil {
		t.Fatal("it passed for a miss")
	}
}

func TestTheScreenLosesNoMatchAtTheEdgeOfARegion(t *testing.T) {
	const marker = "marker"
	for _, kernel := range literal.Available() {
		t.Setenv("ROLLCALL_KERNEL", kernel.String())
		for _, region := range regions[:len(regions)-1] {
			for gap := int(region.reach) - len(marker) - 1; gap <= int(region.reach)+1; gap++ {
				expression, at := fmt.Sprintf("{0-%d} '%s'", gap, marker), gap
				data := make([]byte, 10_000)
				if region.fromEnd {
					expression, at = fmt.Sprintf("'%s' {0-%d}", marker, gap), len(data)-gap-len(marker)
				}
				copy(data[at:], marker)
				if hits := run(t, newSet(t, region.fromEnd, expression), data, len(data)); len(hits) != 1 {
					t.Errorf("%s, %s: %v", kernel, expression, hits)
				}
			}
		}
	}
}

func TestTheScreenLosesNoMatchWhereItGivesUp(t *testing.T) {
	data := append(bytes.Repeat([]byte("abcd"), 5000), "rare"...)
	if hits := run(t, newSet(t, false, `* 'abcd'`, `* 'rare'`, `* 'none'`), data, len(data)); len(hits) != 2 || hits[1].Signature != 1 {
		t.Errorf("got %v", hits)
	}
}
