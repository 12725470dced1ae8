package listfile

import (
	"regexp"
	"slices"
)

// maxPairedColumns keeps the pairing, which is quadratic, from a header of thousands of cells.
const maxPairedColumns = 256

// genericParts are what a column's key says besides which file it is for.
var genericParts = regexp.MustCompile(`md5|sha\d*|blake3|crc(32)?|checksum|sum|hash|digest|fixity|value|file|name|path|folder|copy`)

// pairedFiles returns the files of a sheet whose rows name several, such as a master and its
// access copy. A digest goes with the name whose heading has the same qualifier ("Access
// file", "Access MD5"), or else with the name beside it.
func pairedFiles(keys []string, digests []digestColumn) []fileColumns {
	if len(digests) < 2 || len(keys) > maxPairedColumns {
		return nil
	}
	qualifiers := make([]string, len(keys))
	for i, key := range keys {
		qualifiers[i] = genericParts.ReplaceAllString(key, "")
	}
	// The log of a copy names one file twice.
	if firstOf(qualifiers, "destination", "dest", "target") >= 0 {
		return nil
	}
	var files []fileColumns
	unclaimed, rest := slices.Clone(keys), digests
	for _, d := range digests {
		sameQualifier := func(i int) bool { return qualifiers[i] != "" && qualifiers[i] == qualifiers[d.index] }
		own := slices.DeleteFunc(slices.Clone(rest), func(d digestColumn) bool { return !sameQualifier(d.index) })
		if f := chooseColumns(keep(unclaimed, sameQualifier), own); len(own) > 0 && f.name >= 0 {
			files = append(files, f)
			unclaimed = keep(unclaimed, func(i int) bool { return !sameQualifier(i) })
			rest = slices.DeleteFunc(slices.Clone(rest), func(d digestColumn) bool { return sameQualifier(d.index) })
		}
	}
	files = append(files, filesByPosition(unclaimed, rest)...)
	if slices.ContainsFunc(files, func(f fileColumns) bool { return f.name < 0 }) {
		return nil
	}
	slices.SortFunc(files, func(a, b fileColumns) int { return a.name - b.name })
	for i := range files {
		files[i].folder = firstPresent(files[i].folder, firstOf(keys, folderKeys...))
		files[i].bytes = -1 // it may be either file's
	}
	return files
}

// filesByPosition starts another file where an algorithm comes again beside another name.
// Names stand before their digests, unless the sheet starts with a digest.
func filesByPosition(keys []string, digests []digestColumn) []fileColumns {
	if len(digests) == 0 {
		return nil
	}
	between := func(from, to int) fileColumns {
		return chooseColumns(keep(keys, func(i int) bool { return i > from && i < to }), digests)
	}
	edges := []int{-1}
	for _, d := range digests {
		edges = append(edges, d.index)
	}
	if edges = append(edges, len(keys)); between(-1, digests[0].index).name < 0 {
		edges = edges[1:]
	}
	var files []fileColumns
	for i, d := range digests {
		beside, last := between(edges[i], edges[i+1]), len(files)-1
		sameMethod := func(other digestColumn) bool { return other.method == d.method }
		if last < 0 || beside.name >= 0 && slices.ContainsFunc(files[last].digests, sameMethod) {
			beside.digests = nil
			files, last = append(files, beside), last+1
		}
		files[last].digests = append(files[last].digests, d)
	}
	return files
}

// keep returns the keys with those of all other columns emptied.
func keep(keys []string, wanted func(column int) bool) []string {
	kept := make([]string, len(keys))
	for i, key := range keys {
		if wanted(i) {
			kept[i] = key
		}
	}
	return kept
}
