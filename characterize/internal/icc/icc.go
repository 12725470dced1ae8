// Package icc reads the name and version of an ICC colour profile.
package icc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// ErrBadProfile is wrapped by every error that is a fault of the profile, not of the storage.
var ErrBadProfile = errors.New("unreadable ICC profile")

const (
	headerSize     = 132 // with the number of tags
	tagSize        = 12
	maxTags        = 1024
	maxDescription = 8 << 10
)

// Describe returns the name and version of a profile. When only the name cannot be read,
// the version comes back beside the error.
func Describe(profile []byte) (premis.ICCProfile, error) {
	return DescribeAt(bytes.NewReader(profile), 0, int64(len(profile)))
}

// DescribeAt is Describe for a profile inside a file. It reads only the parts that it needs.
func DescribeAt(src io.ReaderAt, start, size int64) (premis.ICCProfile, error) {
	read := func(offset, n int64) ([]byte, error) {
		if offset+n > size {
			return nil, fmt.Errorf("%w: it ends after %d bytes", ErrBadProfile, size)
		}
		data := make([]byte, n)
		return data, probe.ReadFull(src, data, start+offset)
	}
	var profile premis.ICCProfile
	header, err := read(0, headerSize)
	if err != nil {
		return profile, err
	}
	if string(header[36:40]) != "acsp" {
		return profile, fmt.Errorf("%w: it lacks the signature acsp", ErrBadProfile)
	}
	profile.Version = fmt.Sprintf("%d.%d.%d", header[8], header[9]>>4, header[9]&15)

	table, err := read(headerSize, min(number(header[128:]), maxTags)*tagSize)
	if err != nil {
		return profile, err
	}
	for ; len(table) > 0; table = table[tagSize:] {
		if string(table[:4]) == "desc" {
			tag, err := read(number(table[4:]), min(number(table[8:]), maxDescription))
			if err == nil {
				profile.Name = description(tag)
			}
			return profile, err
		}
	}
	return profile, nil
}

// Record describes an image's profile. A bad profile is a warning; a failed read is an error.
func Record(src io.ReaderAt, start, size int64, image *premis.Image, report *probe.Report) error {
	profile, err := DescribeAt(src, start, size)
	if profile.Version != "" {
		image.ICCProfile = &profile
	}
	if errors.Is(err, ErrBadProfile) {
		report.Warn("icc-unreadable", probe.NoOffset, "%v", err)
		return nil
	}
	return err
}

func description(tag []byte) string {
	if len(tag) < 12 {
		return ""
	}
	switch string(tag[:4]) {
	case "desc":
		return probe.Text(tag[12:min(12+number(tag[8:]), int64(len(tag)))])
	case "text":
		return probe.Text(tag[8:])
	case "mluc":
		return localized(tag)
	}
	return ""
}

// localized picks the English text of a multiLocalizedUnicodeType, or else the first.
func localized(tag []byte) string {
	var chosen []byte
	for i := int64(0); i < number(tag[8:]) && 16+(i+1)*12 <= int64(len(tag)); i++ {
		record := tag[16+i*12:]
		length, offset := number(record[4:]), number(record[8:])
		if offset+length > int64(len(tag)) {
			continue
		}
		english := string(record[:2]) == "en"
		if chosen == nil || english {
			chosen = tag[offset : offset+length]
		}
		if english {
			break
		}
	}
	units := make([]uint16, len(chosen)/2)
	for i := range units {
		units[i] = binary.BigEndian.Uint16(chosen[2*i:])
	}
	return probe.Text([]byte(string(utf16.Decode(units))))
}

func number(b []byte) int64 { return int64(binary.BigEndian.Uint32(b)) }
