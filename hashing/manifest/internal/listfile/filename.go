package listfile

import (
	"path"
	"slices"
	"strings"
)

// Promise is how firmly a file's name says that it is a list.
type Promise uint8

const (
	// NoPromise is any other name.
	NoPromise Promise = iota
	// Hint is a name that a list may have, but so may "Literary Digest" or a shipping manifest.
	Hint
	// Promised is a name such as md5_list.txt or FileChecksums.xls.
	Promised
)

// NamePromise judges a file's base name.
func NamePromise(name string) Promise {
	stem := withoutAccents(strings.TrimSuffix(name, path.Ext(name)))
	switch key := alphanumeric(stem); {
	case slices.ContainsFunc(words(stem), speaksOfDigests) && !isGuide(stem):
		return Promised
	case len(ByFileName(stem)) > 0 || containsAny(key, digestWords...) || containsAny(key, "sums", "manifest", "md5", "sha1", "sha256"):
		return Hint
	}
	return NoPromise
}

// isGuide takes a name such as README or checksum_policy.txt, whose text may quote digests.
func isGuide(name string) bool {
	return containsAny(alphanumeric(name), "readme", "liesmich", "lisezmoi", "instruction", "howto") ||
		hasWord(name, "guide", "guidelines", "manual", "policy", "procedure", "procedures", "specification", "about", "help")
}

// speaksOfDigests takes "checksums" and "md5list", but not "digest", "hashtags" or "md5deep".
func speaksOfDigests(word string) bool {
	if containsAny(word, "checksum", "fixity", "prufsumme", "hashlist", "filehash") || word == "hashes" {
		return true
	}
	for _, ending := range [...]string{"s", "list", "sum", "hashe", "hash"} {
		word = strings.TrimSuffix(word, ending)
	}
	method, _ := Named(word)
	return method.Candidates != 0
}

// IsWorkbookName reports whether a name is that of a spreadsheet program's own file.
func IsWorkbookName(name string) bool {
	return slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers"}, strings.ToLower(path.Ext(name)))
}
