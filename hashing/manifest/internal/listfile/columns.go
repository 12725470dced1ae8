package listfile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// table says which column of a spreadsheet holds what. An absent column is -1.
type table struct {
	delimiter                     rune
	titles                        []string
	name, folder, algorithm, size int
	digests                       []digestColumn
}

type digestColumn struct {
	index  int
	method Method // not Stated under a heading such as "Checksum"
}

// parseHeader returns nil unless the titles include a name and a digest.
func parseHeader(titles []string, delimiter rune) *table {
	t := &table{delimiter: delimiter, titles: titles, algorithm: -1}
	keys := make([]string, len(titles))
	for i, title := range titles {
		if holdsDigest(title) {
			return nil
		}
		title = withoutAccents(title)
		keys[i] = alphanumeric(title)
		methods := mentioned(title)
		aboutDigests := len(methods) > 0 || keys[i] == "sha" || keys[i] == "crc" || containsAny(keys[i], "hash", "checksum", "digest", "fixity", "prufsumme", "prfsumme", "empreinte", "kontrolnisoucet")
		switch {
		case strings.Contains(keys[i], "algorit") || keys[i] == "alg" || keys[i] == "algo" || aboutDigests && hasWord(title, "type", "method", "function"):
			t.algorithm = i
		case !aboutDigests || hasWord(title, "date", "time", "status", "verified", "checked", "ok", "match", "matches", "result", "by", "tool", "name", "path", "filename", "size"):
		case len(methods) == 1:
			t.digests = append(t.digests, digestColumn{index: i, method: methods[0]})
		default:
			t.digests = append(t.digests, digestColumn{index: i})
		}
	}
	t.name = firstOf(keys, "filename", "file", "name", "files", "dateiname", "datei", "nomdufichier", "fichier", "archivo", "soubor", "nazevsouboru", "bestandsnaam")
	if t.name < 0 {
		t.name = slices.IndexFunc(keys, func(key string) bool { return strings.HasSuffix(key, "filename") })
	}
	t.folder = firstOf(keys, "relativepath", "relpath", "filepath", "fullpath", "path", "pathname", "fullname", "pfad", "chemin", "cesta",
		"folder", "folderpath", "foldername", "directory", "directoryname", "dir", "ordner")
	if t.name < 0 {
		t.name, t.folder = t.folder, -1
	}
	if t.name < 0 {
		t.name = slices.IndexFunc(keys, func(key string) bool {
			return strings.HasSuffix(key, "path") || strings.HasSuffix(key, "file") || key == "image" || key == "imagename"
		})
	}
	// A plain "Size" is as often in kilobytes, and the digest proves more.
	t.size = firstOf(keys, "bytes", "sizebytes", "sizeinbytes", "filesizebytes", "filesizeinbytes")
	if t.name < 0 || len(t.digests) == 0 {
		return nil
	}
	return t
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
