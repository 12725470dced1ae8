package listfile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// table says which column of a spreadsheet holds what. An absent column is -1.
type table struct {
	delimiter rune
	titles    []string
	// tool is the form's name if a known tool wrote the sheet.
	tool string
	// files has an element for each file that a row names.
	files []fileColumns
	// itemType may say that a row is a folder, and address is DROID's URI.
	algorithm, roll, itemType, address int

	// lastRoll is the roll or folder that the rows above have named.
	lastRoll string
	totals   totals
	// previous is the record of the row above.
	previous Record
}

// fileColumns are those that describe one file. anySize may be in any unit.
type fileColumns struct {
	name, folder, bytes, anySize int
	digests                      []digestColumn
}

type digestColumn struct {
	index  int
	method Method // not Stated under a heading such as "Checksum"
}

// parseHeader returns nil unless the titles include a name and a digest.
func parseHeader(titles []string, delimiter rune) *table {
	if slices.ContainsFunc(titles, holdsDigest) {
		return nil
	}
	t := &table{delimiter: delimiter, titles: titles, algorithm: -1}
	keys := make([]string, len(titles))
	var digests []digestColumn
	for i, title := range titles {
		title = withoutAccents(title)
		keys[i] = alphanumeric(title)
		methods := mentioned(title)
		aboutDigests := len(methods) > 0 || keys[i] == "sha" || keys[i] == "crc" || containsAny(keys[i], digestWords...)
		switch all := words(title); {
		case strings.Contains(keys[i], "algorit") || keys[i] == "alg" || keys[i] == "algo" || aboutDigests && hasWord(title, "type", "method", "function"):
			t.algorithm = i
		case !aboutDigests || hasWord(title, "date", "time", "status", "verified", "checked", "ok", "match", "matches", "result", "by", "tool", "name", "path", "filename", "size"):
		case len(all) == 2 && all[0] == "checksum" && all[1] == "file": // names another list
		case len(methods) == 1:
			digests = append(digests, digestColumn{index: i, method: methods[0]})
		default:
			digests = append(digests, digestColumn{index: i})
		}
	}
	if len(digests) == 0 {
		return nil
	}
	if t.files = pairedFiles(keys, digests); len(t.files) < 2 {
		t.files = []fileColumns{chooseColumns(keys, digests)}
	}
	if t.files[0].name < 0 {
		return nil
	}
	t.roll = slices.IndexFunc(titles, isRollTitle)
	t.itemType = firstOf(keys, "type", "resourcetype", "itemtype", "kind", "filetype")
	t.recognizeTool(keys)
	return t
}

var (
	digestWords = []string{"hash", "checksum", "digest", "fixity", "prufsumme", "prfsumme", "empreinte", "kontrolnisoucet"}
	nameKeys    = []string{"filename", "file", "name", "files", "filenames", "dateiname", "datei", "nomdufichier", "fichier", "archivo", "soubor", "nazevsouboru", "bestandsnaam"}
	pathKeys    = []string{"relativepath", "relpath", "filepath", "fullpath", "path", "pathname", "fullname", "pfad", "chemin", "cesta"}
	folderKeys  = []string{"folder", "folderpath", "foldername", "directory", "directoryname", "dir", "ordner"}
	// roleKeys head a column of names by saying only what the files are.
	roleKeys = []string{
		"image", "imagename", "master", "access", "accesscopy", "preservation", "preservationmaster", "archivalmaster", "derivative",
		"tiff", "tif", "jp2", "jpeg", "jpg", "jpeg2000", "pdf", "alto", "ocr", "xml",
	}
)

// chooseColumns finds a file's name and size among the keys that are not empty.
func chooseColumns(keys []string, digests []digestColumn) fileColumns {
	keys = slices.Clone(keys)
	for _, d := range digests {
		keys[d.index] = ""
	}
	endingIn := func(endings ...string) int {
		return slices.IndexFunc(keys, func(key string) bool {
			return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(key, ending) })
		})
	}
	f := fileColumns{digests: digests, folder: firstPresent(firstOf(keys, pathKeys...), firstOf(keys, folderKeys...))}
	f.name = firstPresent(firstOf(keys, nameKeys...), endingIn("filename"), firstOf(keys, pathKeys...),
		endingIn("path", "file"), firstOf(keys, "uri", "url", "fileuri", "fileurl"), firstOf(keys, roleKeys...), f.folder)
	if f.folder == f.name {
		f.folder = -1
	}
	// A plain "Size" is as often in kilobytes, and the digest proves more.
	f.bytes = firstOf(keys, "bytes", "sizebytes", "sizeinbytes", "filesizebytes", "filesizeinbytes")
	f.anySize = firstPresent(f.bytes, slices.IndexFunc(keys, func(key string) bool { return strings.Contains(key, "size") }))
	return f
}

// isRollTitle takes "Reel" and "Roll no.", but not "Roll title".
func isRollTitle(title string) bool {
	key := alphanumeric(title)
	return slices.ContainsFunc(rollWords, func(word string) bool {
		rest, ok := strings.CutPrefix(key, word)
		return ok && slices.Contains([]string{"", "no", "nr", "num", "number", "id", "name", "folder"}, rest)
	})
}

// firstOf returns the column of the first of the wanted keys that is present, or -1.
func firstOf(keys []string, wanted ...string) int {
	for _, key := range wanted {
		if i := slices.Index(keys, key); i >= 0 {
			return i
		}
	}
	return -1
}

func firstPresent(columns ...int) int {
	for _, column := range columns {
		if column >= 0 {
			return column
		}
	}
	return -1
}

func containsAny(s string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
}

// hasWord finds words parted by punctuation, or ending a title such as "HashType".
func hasWord(title string, wanted ...string) bool {
	all := words(title)
	return slices.ContainsFunc(wanted, func(word string) bool {
		return slices.Contains(all, word) || len(word) > 3 && strings.HasSuffix(strings.ToLower(title), word)
	})
}

func withoutAccents(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36f {
			return -1
		}
		return r
	}, norm.NFD.String(s))
}
