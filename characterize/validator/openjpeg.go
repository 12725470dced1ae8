package validator

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
)

var (
	// These errors of OpenJPEG are about the program or the machine, and not about the file.
	openJPEGLacksFeature = regexp.MustCompile(`(?i)unsupported|not support|only supports`)
	openJPEGLacksMemory  = regexp.MustCompile(`(?i)memory|allocate`)
)

// parseOpenJPEG reads what opj_decompress prints. Its exit status is 1 for a full disk as for a
// damaged file, so only the library's messages count against a file.
func parseOpenJPEG(r io.Reader) (Verdict, error) {
	const code, profile = "openjpeg-message", "full decoding"
	var found findings
	decoded, previous := false, ""
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		level, message, _ := strings.Cut(lines.Text(), " ")
		switch {
		case level == "[INFO]":
			decoded = decoded || strings.HasPrefix(message, "Generated Outfile")
		case level == "[WARNING]" && message != previous: // it repeats them for each tile or packet
			found.add(premis.Finding{Code: code, Severity: premis.SeverityWarning, Message: message})
			previous = message
		case level != "[ERROR]":
		case openJPEGLacksFeature.MatchString(message):
			return Verdict{}, fmt.Errorf("%w: %s", errUnsupported, message)
		case openJPEGLacksMemory.MatchString(message):
			return Verdict{}, errors.New(message)
		default:
			found.add(premis.Finding{Code: code, Severity: premis.SeverityError, Message: message})
		}
	}
	switch {
	case lines.Err() != nil:
		return Verdict{}, fmt.Errorf("its report is unreadable: %w", lines.Err())
	case found.count[premis.SeverityError] > 0:
		return found.verdict(premis.Malformed, profile, code, ""), nil
	case decoded:
		return found.verdict(premis.Valid, profile, code, ""), nil
	}
	return Verdict{}, errors.New("it wrote no image, and named no fault in the file")
}

// beyondOpenJPEG says why OpenJPEG would call a sound file damaged, or returns "". It knows only
// some of parts 2 and 15 of the standard, and mostly does not say so.
func beyondOpenJPEG(file io.ReaderAt) string {
	const maxBoxes, extensions, highThroughput = 1000, 0x80, 0x40
	var head [16]byte
	offset := int64(0)
	for range maxBoxes {
		if _, err := file.ReadAt(head[:], offset); err != nil {
			break // the program will meet the same fault
		}
		if string(head[:4]) == "\xFF\x4F\xFF\x51" {
			if head[6]&(extensions|highThroughput) != 0 {
				return "it rejects many sound files that use part 2 or part 15 (HTJ2K) of JPEG 2000"
			}
			break
		}
		size, headerSize := int64(binary.BigEndian.Uint32(head[:])), int64(8)
		if size == 1 {
			size, headerSize = int64(binary.BigEndian.Uint64(head[8:])), 16
		}
		switch string(head[4:8]) {
		case "ftbl":
			return "it does not read a codestream that is stored in fragments"
		case "jp2c":
			size = headerSize
		}
		if size < headerSize {
			break
		}
		offset += size
	}
	return ""
}
