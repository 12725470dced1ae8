package validator

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rollcall-archive/rollcall/premis"
)

var errUnsupported = errors.New("it cannot judge this file")

// program is what differs between validators.
type program struct {
	name             string
	versionArguments []string
	// versionMark comes just before the version in what the program prints.
	versionMark string
	applies     func(kind string, doc *premis.Document) bool
	arguments   func(input, kind string) []string
	// report is the file in the working folder that holds the verdict.
	report string
	parse  func(io.Reader) (Verdict, error)
	// beyond, if set, says why the program would reject a file even if it is sound.
	beyond func(io.ReaderAt) string
}

// kinds are characterize's, with the extension that validators expect and JHOVE's module.
var kinds = map[string]struct{ extension, module string }{
	"TIFF":      {".tif", "TIFF-hul"},
	"JPEG":      {".jpg", "JPEG-hul"},
	"JPEG 2000": {".jp2", "JPEG2000-hul"},
	"PNG":       {".png", "PNG-gdm"},
	"GIF":       {".gif", "GIF-hul"},
	"PDF":       {".pdf", "PDF-hul"},
	"EPUB":      {".epub", "EPUB-ptc"},
}

func programs() []program {
	const reportFile = "report.xml"
	return []program{{
		name:             "verapdf",
		versionArguments: []string{"--version"},
		versionMark:      "veraPDF ",
		// With no claim to go by, veraPDF would fail a sound PDF for not being PDF/A-1b.
		applies: func(kind string, doc *premis.Document) bool { return kind == "PDF" && doc.PDFA != "" },
		arguments: func(input, _ string) []string {
			// Every release takes "mrr" for the XML report; "xml" once meant another.
			return []string{"--format", "mrr", "--flavour", "0", "--maxfailuresdisplayed", "1", input}
		},
		report: stdoutFile,
		parse:  parseVeraPDF,
	}, {
		name:             "epubcheck",
		versionArguments: []string{"--version"},
		versionMark:      "Check v",
		applies:          func(kind string, _ *premis.Document) bool { return kind == "EPUB" },
		arguments:        func(input, _ string) []string { return []string{input, "--out", reportFile} },
		report:           reportFile,
		parse:            parseEPUBCheck,
	}, {
		name:             "jhove",
		versionArguments: []string{"-h", "xml"},
		versionMark:      `release="`,
		// Its PDF module knows versions up to 1.7, and rejects the others.
		applies: func(kind string, doc *premis.Document) bool {
			return kinds[kind].module != "" && (kind != "PDF" || doc.Version < "2")
		},
		arguments: func(input, kind string) []string {
			return []string{"-m", kinds[kind].module, "-h", "xml", "-e", "UTF-8", "-o", reportFile, input}
		},
		report: reportFile,
		parse:  parseJHOVE,
		beyond: beyondJHOVE,
	}, {
		name:             "opj_decompress",
		versionArguments: []string{"-h"},
		versionMark:      "library v",
		applies:          func(kind string, _ *premis.Document) bool { return kind == "JPEG 2000" },
		// It must write an image, and only PGX takes any depth and sampling. The bytes choose the codec.
		arguments: func(input, _ string) []string { return []string{"-i", input, "-o", "output.pgx"} },
		report:    stdoutFile,
		parse:     parseOpenJPEG,
		beyond:    beyondOpenJPEG,
	}}
}

// refuses says why the program's verdict on a file would mean nothing, or returns nil.
func (p program) refuses(path, kind string) error {
	if !p.applies(kind, &premis.Document{PDFA: "any"}) {
		return fmt.Errorf("%w: its kind is %q", errUnsupported, kind)
	}
	// Validators call a file that they cannot read malformed, and hang on a pipe.
	if info, err := os.Stat(path); err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := file.Read(make([]byte, 1)); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if p.beyond != nil {
		if reason := p.beyond(file); reason != "" {
			return fmt.Errorf("%w: %s", errUnsupported, reason)
		}
	}
	return nil
}

func beyondJHOVE(file io.ReaderAt) string {
	var magic [4]byte
	if _, err := file.ReadAt(magic[:], 0); err == nil && (string(magic[:]) == "II+\x00" || string(magic[:]) == "MM\x00+") {
		return "it rejects every BigTIFF"
	}
	return ""
}
