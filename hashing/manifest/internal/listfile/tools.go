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
	ftkVolume = regexp.MustCompile(`^.*? \[(NTFS|exFAT|FAT\d\d|basic disk|GPT)\]\\`)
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
