package listfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
)

// The sheets of these tools have rules of their own.
const (
	droid         = "DROID profile"
	ftkImager     = "FTK Imager list"
	hashMyFiles   = "HashMyFiles list"
	powerShellCSV = "PowerShell CSV"
)

func (t *table) recognizeTool(keys []string) {
	f := &t.files[0]
	switch {
	case slices.Equal(t.titles, []string{"Algorithm", "Hash", "Path"}):
		t.tool = powerShellCSV
	case keys[f.name] == "filenames" && keys[0] == "md5":
		t.tool = ftkImager
	case firstOf(keys, "puid", "formatcount") >= 0 && slices.Contains(keys, "uri"):
		t.tool, t.address, f.bytes = droid, firstOf(keys, "uri"), firstOf(keys, "size")
		// Only the address tells a file on the drive from one inside an archive.
		f.name, f.folder = t.address, -1
	case slices.Contains(keys, "identical") && slices.Contains(keys, "fullpath"):
		t.tool = hashMyFiles
	}
}

// withoutDecimalCRC drops HashMyFiles's CRC32, which may be in decimal, if a row has other digests.
func (t *table) withoutDecimalCRC(f fileColumns, row row) []digestColumn {
	if t.tool != hashMyFiles {
		return f.digests
	}
	others := slices.DeleteFunc(slices.Clone(f.digests), func(d digestColumn) bool {
		return d.method == Stated(hashing.CRC32) || row.cell(d.index) == ""
	})
	if len(others) == 0 {
		return f.digests
	}
	return others
}

var (
	// inArchive matches DROID's zip:file:/a.zip!/b. The archive's own row covers it.
	inArchive = regexp.MustCompile(`^([a-zA-Z0-9]+:)+file:/.*!/`)
	// ftkVolume matches the evidence and volume with which FTK Imager starts a path in an image.
	ftkVolume = regexp.MustCompile(`^.*? \[(NTFS|exFAT|FAT\d\d|HFS\+?|APFS|[Ee]xt\d|UDF|basic disk|GPT)\]\\`)
	// ftkInternal matches what FTK Imager shows as a file, but no copy of the files has.
	ftkInternal = regexp.MustCompile(`^\$(MFT|MFTMirr|LogFile|Volume|AttrDef|Bitmap|Boot|BadClus|Secure|UpCase|Extend|TXF_DATA)(\\|$)` +
		`|(^|\\)\$I30$|\.FileSlack$|[\\:]Zone\.Identifier$`)
)

// toolName returns a listed name as a path, or false if it is not a file on the drive.
func (t *table) toolName(name string) (string, bool) {
	if t.tool != ftkImager {
		return fromAddress(name), !strings.Contains(name, "!/") || !inArchive.MatchString(name)
	}
	if volume := ftkVolume.FindString(name); volume != "" {
		var underRoot bool
		if name, underRoot = strings.CutPrefix(name[len(volume):], `[root]\`); !underRoot {
			return "", false
		}
	}
	return name, !ftkInternal.MatchString(name)
}

// notFiles counts the rows that toolName has ruled out.
type notFiles struct{ firstLine, rows int }

func (p *parser) reportNotFiles() {
	if n := p.notFiles; n.rows > 0 {
		message := fmt.Sprintf("rows for what lies inside an archive, or belongs to the file system itself, were passed over: %d, from here on", n.rows)
		p.Fault(Fault{Line: n.firstLine, Kind: NotAFile, Message: message})
	}
}

// report is an entry of HashMyFiles's text report: lines of "Title : value" between two rules.
type report struct {
	line          int // 0 when no entry is open
	afterRule     bool
	titles, cells []string
}

func (p *parser) reportLine(text string) bool {
	const titleWidth, mostLines = 18, 64
	r := &p.report
	if len(text) >= 50 && strings.Trim(text, "=") == "" {
		p.endReport(true)
		r.afterRule = true
		return true
	}
	title, value, ok := strings.Cut(text, ":")
	starts := r.afterRule && len(title) == titleWidth && strings.HasSuffix(title, " ")
	if r.afterRule = false; !ok || !starts && r.line == 0 || len(title) < titleWidth || len(r.titles) == mostLines {
		p.endReport(false)
		return false
	}
	if starts {
		r.line = p.lines.Line()
	}
	r.titles, r.cells = append(r.titles, strings.TrimSpace(title)), append(r.cells, strings.TrimSpace(value))
	return true
}

func (p *parser) endReport(closed bool) {
	r := p.report
	if p.report = (report{}); r.line == 0 {
		return
	}
	t := parseHeader(r.titles, 0)
	if t == nil || !closed {
		p.Fault(Fault{Line: r.line, Message: "the entry that starts here lacks its digest, its path or its closing rule: the list may have been cut short"})
		return
	}
	t.tool = hashMyFiles
	if err := p.emitRow(t, r.line, r.cells); err != nil {
		p.unparsed(r.line, err)
	}
}
