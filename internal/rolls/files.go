package rolls

import (
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/litter"
)

// imageExtensions has those of masters first.
var imageExtensions = []string{".tif", ".dng", ".jp2", ".jpx", ".jpf", ".j2k", ".png", ".bmp", ".pgm", ".pbm", ".ppm",
	".jxl", ".jpg", ".webp", ".heic", ".avif", ".gif", ".djvu"}

// Extension is in lower case, and the same for both spellings of TIFF and of JPEG.
func Extension(name string) string {
	switch extension := strings.ToLower(path.Ext(name)); extension {
	case ".tiff":
		return ".tif"
	case ".jpeg":
		return ".jpg"
	default:
		return extension
	}
}

// IsImage reports whether a file is named as an image.
func IsImage(name string) bool { return slices.Contains(imageExtensions, Extension(name)) }

// IsScan reports whether a file is named as one that comes from the scanner, and not as one that is
// made from it.
func IsScan(file string) bool {
	return !kindOf(file).isDerived() && (IsImage(file) || Extension(file) == ".pdf" && !IsNote(file))
}

// IsTarget reports whether a file is named as the scan of a test chart.
func IsTarget(file string) bool {
	return hasWord(path.Base(file)+" "+Locate(Folder(file)).Kind, targetWords)
}

// IsSystemFile reports whether a system, and not the vendor, put a file on the drive. Beyond litter,
// that is so of a few files which an ingest records.
func IsSystemFile(name string) bool {
	for part := range strings.SplitSeq(strings.ToLower(name), "/") {
		if litter.Is(part) || part == "autorun.inf" || part == ".volumeicon.icns" || part == "__macosx" {
			return true
		}
	}
	return false
}

// IsSidecar reports whether a name is that of a note, a checksum list or metadata.
func IsSidecar(name string) bool {
	base := strings.ToLower(path.Base(name))
	switch extension := path.Ext(base); extension {
	case ".txt", ".md", ".log", ".csv", ".tsv", ".xml", ".xmp", ".xsd", ".json", ".toml", ".ini", ".hocr", ".alto",
		".xlsx", ".xls", ".ods", ".docx", ".doc", ".odt", ".rtf", ".html", ".htm", ".yaml", ".yml":
		return true
	case "":
		return strings.HasSuffix(base, "sums") || strings.HasSuffix(base, "sum") ||
			slices.Contains([]string{"readme", "license", "licence", "manifest"}, base)
	default:
		return isChecksums(extension) || extension == base // such as .gitkeep
	}
}

func isChecksums(extension string) bool {
	return slices.Contains([]string{".md5", ".sha", ".sha1", ".sha256", ".sha512", ".b3", ".blake3", ".sfv", ".hash", ".hashdeep",
		".sum", ".sums", ".md5sum", ".sha1sum", ".sha256sum", ".sha512sum", ".b3sum", ".exf", ".chk", ".lst", ".mhl"}, extension)
}

// IsNote reports whether a file comes with the scans and is none of them: a sidecar, a system's
// file, or a PDF that is named as a letter and not numbered as a frame.
func IsNote(file string) bool {
	folder, name := path.Split(file)
	letter := Extension(name) == ".pdf" && (hasWord(name, noteWords) && folder == "" || hasWord(file, noteWords) && !hasDigit(name))
	return letter || IsSidecar(name) || IsSystemFile(file)
}

// Contents tells a roll from a folder of lists and notes. The zero value has no files.
type Contents struct {
	// documents are numbered files of other formats, such as PDF.
	images, documents int32
}

// Add counts a file.
func (c *Contents) Add(file string) {
	switch {
	case c.images > 0, IsNote(file), IsTarget(file):
	case IsImage(file):
		c.images++
	case hasDigit(strings.TrimSuffix(file, path.Ext(file))):
		c.documents++
	}
}

// Join adds the files of another folder of the roll.
func (c *Contents) Join(other Contents) {
	c.images, c.documents = c.images+other.images, c.documents+other.documents
}

// IsRoll reports whether there are frames. One document may hold all those of a numbered roll.
func (c Contents) IsRoll(roll string) bool {
	return c.images > 0 || c.documents > 1 || c.documents == 1 && hasDigit(roll)
}

func stemOf(file string) string {
	name := path.Base(file)
	return strings.TrimSuffix(name, path.Ext(name))
}
