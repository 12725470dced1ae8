package listfile

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Method is what is known about the algorithm behind a digest.
type Method struct {
	// Candidates is empty for an algorithm that rollcall cannot compute.
	Candidates hashing.Set
	// Stated is false when only the digest's length speaks for the candidates.
	Stated bool
	// Label names an algorithm without candidates.
	Label string
	// Digits is the length of a digest in hexadecimal, or 0 when it varies.
	Digits int
	// Place counts from 1 along a line with several digests that have no label, or is 0.
	Place int
}

// Stated returns the method of a digest known to be of algorithm a.
func Stated(a hashing.Algorithm) Method {
	return Method{Candidates: hashing.SetOf(a), Stated: true, Digits: 2 * a.Size()}
}

// Named returns the method for a label such as "SHA2-256" or "xxh3", and whether the label
// is one of an algorithm at all.
func Named(label string) (Method, bool) {
	key := alphanumeric(label)
	switch key {
	case "sha2224", "sha2256", "sha2384", "sha2512":
		key = "sha" + key[4:]
	case "b3":
		key = "blake3"
	case "sfv":
		key = "crc32"
	}
	if a, err := hashing.ParseAlgorithm(key); err == nil {
		return Stated(a), true
	}
	for _, family := range [...]string{
		"xxh", "sha3", "sha512", "sha2512", "shake", "blake2", "md2", "md4", "ripemd", "rmd",
		"whirlpool", "tiger", "crc32c", "crc64", "adler", "gost", "sm3", "ed2k",
	} {
		variant, ok := strings.CutPrefix(key, family)
		if ok && (strings.Trim(variant, "0123456789bs") == "" || family == "xxh" && strings.HasPrefix(variant, "ash")) {
			return unsupported(label), true
		}
	}
	return unsupported(label), false
}

func unsupported(label string) Method { return Method{Stated: true, Label: strings.Clone(label)} }

// byLength returns what a digest's length suggests, and false if no algorithm gives it.
func byLength(digits int) (Method, bool) {
	m := Method{Digits: digits}
	switch digits {
	case 8:
		m.Candidates = hashing.SetOf(hashing.CRC32)
	case 16:
		m.Label = "a 64-bit algorithm such as xxHash3"
	case 32:
		m.Candidates = hashing.SetOf(hashing.MD5)
	case 40:
		m.Candidates = hashing.SetOf(hashing.SHA1)
	case 56:
		m.Candidates = hashing.SetOf(hashing.SHA224)
	case 64:
		m.Candidates = hashing.SetOf(hashing.SHA256, hashing.BLAKE3)
	case 96:
		m.Candidates = hashing.SetOf(hashing.SHA384)
	case 128:
		m.Candidates = hashing.SetOf(hashing.SHA512)
	default:
		return m, false
	}
	return m, true
}

// alphanumeric keeps the letters and digits of s, in lower case.
func alphanumeric(s string) string { return strings.Join(words(s), "") }

func words(s string) []string {
	return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// mentioned returns the algorithms that a title, a comment or a file's name speaks of.
func mentioned(text string) []Method {
	var methods []Method
	all := words(text)
	for i := 0; i < len(all); i++ {
		word := strings.TrimSuffix(strings.TrimSuffix(all[i], "sums"), "sum")
		if slices.Contains([]string{"b3", "md2", "md4", "rmd", "tiger", "adler", "gost", "shake"}, all[i]) {
			continue // more likely a box or a firm than an algorithm
		}
		if word == "b2" && word != all[i] {
			word = "blake2"
		}
		// "SHA-256" and "SHA3-256" are two words each.
		if i+1 < len(all) && len(all[i+1]) <= 3 && strings.Trim(all[i+1], "0123456789") == "" {
			m, ok := Named(word + "-" + all[i+1])
			if ok && (m.Candidates != 0 || all[i+1] == "256" || all[i+1] == "224" || word == "sha") {
				methods = append(methods, m)
				i++
				continue
			}
		}
		if m, ok := Named(word); ok {
			methods = append(methods, m)
		}
	}
	return methods
}

// ByExtension returns the method that a file's extension names, as in "0001.tif.md5".
func ByExtension(name string) (Method, bool) {
	extension := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	extension = strings.TrimSuffix(strings.TrimSuffix(extension, "sums"), "sum")
	if extension == "b2" {
		extension = "blake2"
	}
	return Named(extension)
}

// ByFileName returns the methods that a list's name suggests.
func ByFileName(name string) []Method {
	if m, ok := ByExtension(name); ok {
		return []Method{m}
	}
	return mentioned(name)
}
