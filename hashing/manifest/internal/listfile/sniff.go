package listfile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/workbook"
)

// Likeness is how much a file is like a list.
type Likeness uint8

const (
	// Unlike is a file with no sign of being a list.
	Unlike Likeness = iota
	// Doubtful is a file with some sign, too weak to hold up a run for.
	Doubtful
	// Unreadable is a list in which rollcall can read no entry.
	Unreadable
	// Readable is a list with an entry.
	Readable
)

const (
	// manyDigests are more than a note would quote.
	manyDigests = 10
	// sniffBytes is how much of a file that is not text is searched for digests.
	sniffBytes = 4 << 20
)

// Sniff judges a file by its name and its start. The error says why one that is Doubtful or
// Unreadable is not read.
func Sniff(f *os.File, in Input) (Likeness, error) {
	promise, guide := NamePromise(in.Name), isGuide(in.Name)
	seen, failure := survey(f, in.Encoding)
	if _, refused := errors.AsType[*fs.PathError](failure); refused {
		return Unreadable, failure
	}
	isList := seen.digests >= manyDigests || seen.digests > 0 && promise == Promised ||
		seen.withNames > 0 && (seen.withNames > seen.others || seen.withNames == seen.others && !guide)
	tried := tryParse(f, in, isList || promise == Promised, guide)
	cause := cmp.Or(failure, tried.cause, errors.New("it has no entries"))
	switch {
	case tried.hasEntry:
		return Readable, nil
	case isList || tried.hasSpoiltDigest || promise == Promised && (failure != nil || seen.others == 0 || tried.hasHeader):
		return Unreadable, cause
	case seen.digests > 0 && !guide || tried.hasExample || promise == Promised || failure != nil && IsWorkbookName(in.Name):
		return Doubtful, cause
	}
	return Unlike, nil
}

// trial is what parsing has shown so far.
type trial struct {
	hasEntry, hasExample, hasHeader, hasSpoiltDigest bool
	faults                                           int
	// cause is the first fault.
	cause error
}

// done reports whether a parse that is on trial may stop.
func (t *trial) done() bool { return t.hasEntry || t.faults > maxPreamble }

// tryParse reads as far as the first entry that counts. If the file is not likely to be a list,
// prose that ends in a digest does not count, nor does an example in a guide.
func tryParse(f *os.File, in Input, likely, guide bool) *trial {
	t := &trial{}
	in.Record = func(r Record) {
		// Short numbers and stray digests may be in any text.
		definite := r.Name != "" && slices.ContainsFunc(r.Digests, func(d Digest) bool {
			return d.Method.Stated || d.Method.Digits >= minDigestDigits
		})
		t.hasEntry = t.hasEntry || definite && (likely || !guide && r.form != nameFirst)
		t.hasExample = t.hasExample || definite && r.form != nameFirst
	}
	in.Fault = func(fault Fault) {
		t.faults++
		t.cause = cmp.Or(t.cause, errors.New(fault.Message))
	}
	in.trial = t
	_, err := ParseFile(f, in)
	t.cause = cmp.Or(err, t.cause)
	return t
}

// sample counts digests, the lines that hold one with a file's name, and the other lines.
type sample struct{ digests, withNames, others int }

// survey looks for digests in whatever form. It stops when it has seen enough.
func survey(f *os.File, encoding string) (sample, error) {
	var s sample
	var err error
	if workbook.IsZIP(f) {
		err = s.addWorkbook(f)
	} else {
		err = s.addLines(textfile.NewScanner(io.NewSectionReader(f, 0, math.MaxInt64), encoding))
	}
	if err != nil && s.digests == 0 {
		// Office files have identifiers that look like digests, but not several.
		const several = 3
		if s.digests = countDigests(rawText(f)); s.digests >= several {
			s.digests = manyDigests
		}
	}
	return s, err
}

func (s *sample) addWorkbook(f *os.File) error {
	sheets, err := workbook.Open(f)
	for _, sheet := range sheets {
		if err == nil && s.digests < manyDigests {
			err = s.addLines(sheet.Lines())
		}
	}
	return err
}

var fileName = regexp.MustCompile(`[\pL\d]\.[a-zA-Z][a-zA-Z\d]{1,3}\b`)

func (s *sample) addLines(lines *textfile.Scanner, err error) error {
	if err != nil {
		return err
	}
	for read := 0; read < maxPreamble && s.digests < manyDigests && lines.Scan(); {
		text := lines.Text()
		if textfile.IsBlankRow(text) {
			continue
		}
		if read++; strings.Contains(text, "\x00") {
			return errors.New("the file holds zero bytes: it is damaged, or is not text")
		}
		n := countDigests(text)
		if s.digests += n; n > 0 && fileName.MatchString(text) {
			s.withNames++
		} else {
			s.others++
		}
	}
	return lines.Err()
}

// rawText returns the start of an OpenDocument's text, or of any other file without the zeros of UTF-16.
func rawText(f *os.File) string {
	var r io.Reader = io.NewSectionReader(f, 0, sniffBytes)
	if info, err := f.Stat(); err == nil && info.Size() < 16*sniffBytes {
		if archive, err := zip.NewReader(f, info.Size()); err == nil {
			if content, err := archive.Open("content.xml"); err == nil {
				defer content.Close()
				r = io.LimitReader(content, sniffBytes)
			}
		}
	}
	text, _ := io.ReadAll(r) // the file is known to be unreadable, and what came will serve
	return string(bytes.ReplaceAll(text, []byte{0}, nil))
}

// token matches a word with whatever may join it to a name or an address.
var token = regexp.MustCompile(`[\w/\\%+-]+(\.[\w/\\%+-]+)*={0,2}`)

// base64Digest matches an MD5, a SHA-1 or a SHA-256 as cloud storage and FCIV give them.
var base64Digest = regexp.MustCompile(`^([A-Za-z\d+/]{22}==|[A-Za-z\d+/]{27}=|[A-Za-z\d+/]{43}=)$`)

// countDigests counts those that stand alone, and not as part of a name or an address.
func countDigests(text string) (n int) {
	for _, word := range token.FindAllString(text, -1) {
		_, plausible := byLength(len(word))
		if plausible && holdsDigest(word) && isHex(word) || base64Digest.MatchString(word) {
			n++
		}
	}
	return n
}
