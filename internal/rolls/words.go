package rolls

import (
	"slices"
	"strings"
)

// The words by which vendors tell a frame's files apart, in the names of folders and of files.
// docs/findings-rolls.md gives examples.
var (
	// masterWords are for masters, or for any file. The short ones are NDK's and common suffixes.
	masterWords = wordSet(`master masters mastercopy mc pm preservation archival original originals orig raw
		image images img scan scans tif tiff tifs tiffs jp2 jp2s jpeg2000 jp2k j2k jpg jpgs jpeg jpegs png pdf pdfs pdfa dng
		copy copies file files bitonal gray grey grayscale greyscale color colour`)
	// masterFolderWords are those of them that are for masters alone.
	masterFolderWords = wordSet(`master masters mastercopy mc pm preservation archival original originals orig raw tif tiff tifs tiffs`)
	// derivedWords are for what is made from a master.
	derivedWords = wordSet(`access ac usercopy uc derivative derivatives derived deriv service production mezzanine media web
		display presentation preview previews thumb thumbs thumbnail thumbnails tn small medium large lowres
		ocr alto hocr abbyy xml txt text fulltext transcripts amd amdsec mets mix metadata md5 checksums`)
	// targetWords are for the test charts that are scanned with a roll.
	targetWords = wordSet(`target targets techtarget techtargets testchart calibration`)
	// noteWords mark a PDF as a letter that came with the delivery.
	noteWords = wordSet(`readme note notes invoice letter packing delivery manifest checksums specification documentation docs`)
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func isKindWord(word string) bool {
	word = strings.ToLower(word)
	measure := slices.ContainsFunc([]string{"dpi", "ppi", "px", "bit"}, func(unit string) bool {
		number, found := strings.CutSuffix(word, unit)
		return found && isNumber(number)
	})
	return masterWords[word] || derivedWords[word] || targetWords[word] || measure
}

// hasWord reports whether any word of a path is in a set. Digits end a word, as in "target01".
func hasWord(path string, set map[string]bool) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(path), func(r rune) bool { return r < 'a' || r > 'z' }) {
		if set[word] {
			return true
		}
	}
	return false
}
