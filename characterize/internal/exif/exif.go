// Package exif takes capture metadata from TIFF directories, be they those of a TIFF file
// or of the Exif block in a JPEG or PNG.
package exif

import (
	"cmp"
	"io"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/internal/mix"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/ifd"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/premis"
)

// ReadBlock describes an image from an Exif block. No fault in it is more than a warning.
func ReadBlock(src io.ReaderAt, start, size int64, image *premis.Image, report *probe.Report) error {
	var file ifd.File
	var main, private ifd.Directory
	first, err := file.Open(io.NewSectionReader(src, start, size), size)
	if err == nil {
		err = file.ReadDirectory(first, &main)
	}
	if offset := file.Int(main.Find(tag.ExifIFD), 0, 0); offset != 0 {
		err = file.ReadDirectory(offset, &private)
	}
	if err != nil && file.Err == nil {
		report.Warn("exif-unreadable", start, "an Exif directory cannot be read: %v", err)
	}
	Tags{File: &file, Main: &main, Exif: &private, Base: start}.Describe(image, report)
	return file.Err
}

// Tags is an image's directory and its Exif directory, which may be empty.
type Tags struct {
	File       *ifd.File
	Main, Exif *ifd.Directory
	// Base is the offset of the TIFF header in the file that findings refer to.
	Base int64
}

// Describe records who made an image, when, with what, and at which resolution.
func (t Tags) Describe(image *premis.Image, report *probe.Report) {
	image.Make = cmp.Or(t.File.Text(t.Main.Find(tag.Make)), image.Make)
	image.Model = cmp.Or(t.File.Text(t.Main.Find(tag.Model)), image.Model)
	image.Producer = cmp.Or(t.File.Text(t.Main.Find(tag.Artist)), image.Producer)
	image.Software = cmp.Or(t.File.Text(t.Main.Find(tag.Software)), image.Software)
	if entry := t.Main.Find(tag.Orientation); entry.Integers() {
		if orientation := t.File.Int(entry, 0, 0); orientation >= 1 && orientation <= 8 {
			image.Orientation = int(orientation)
		} else {
			report.Warn("orientation-unknown", t.Base+entry.At, "the orientation is %d, not 1 to 8", orientation)
		}
	}
	t.describeResolution(image, report)

	written := t.date(t.Main.Find(tag.DateTime), nil, report)
	digitized := t.date(t.Exif.Find(tag.DateTimeDigitized), t.Exif.Find(tag.OffsetTimeDigitized), report)
	original := t.date(t.Exif.Find(tag.DateTimeOriginal), t.Exif.Find(tag.OffsetTimeOriginal), report)
	image.Created = cmp.Or(original, digitized, written, image.Created)
	if len(report.Images) == 0 {
		report.Application.Date = written
	}
}

func (t Tags) describeResolution(image *premis.Image, report *probe.Report) {
	x, y := t.Main.Find(tag.XResolution), t.Main.Find(tag.YResolution)
	if x == nil || y == nil {
		return
	}
	resolution := premis.Resolution{X: t.File.Fraction(x), Y: t.File.Fraction(y)}
	switch t.File.Int(t.Main.Find(tag.ResolutionUnit), 0, 2) {
	case 1:
		resolution.Unit = mix.NoUnit
	case 2:
		resolution.Unit = mix.Inch
	case 3:
		resolution.Unit = mix.Centimetre
	}
	if resolution.Unit == "" || min(resolution.X.Numerator, resolution.X.Denominator, resolution.Y.Numerator, resolution.Y.Denominator) == 0 {
		report.Warn("resolution-unusable", t.Base+x.At, "the resolution is zero, unreadable or in an unknown unit")
		return
	}
	image.Resolution = &resolution
}

const (
	tiffLayout = "2006:01:02 15:04:05"
	isoLayout  = "2006-01-02T15:04:05"
)

// date returns an entry's date in ISO 8601, or "".
func (t Tags) date(entry, zone *ifd.Entry, report *probe.Report) string {
	text := t.File.Text(entry)
	if strings.Trim(text, " :") == "" {
		return "" // Exif's way to say that the date is unknown
	}
	when, err := time.Parse(tiffLayout, text)
	if err != nil {
		report.Warn("date-unreadable", t.Base+entry.Offset, "%v is %q, not a date in the form YYYY:MM:DD HH:MM:SS", entry.Tag, text)
		return looseDate(text)
	}
	date := when.Format(isoLayout)
	if offset := t.File.Text(zone); offset != "" {
		if _, err := time.Parse("-07:00", offset); err == nil {
			date += offset
		}
	}
	return date
}

// looseDate reads the wrong forms that leave no doubt about day and month.
func looseDate(text string) string {
	if when, err := time.Parse(time.RFC3339, text); err == nil {
		return when.Format(time.RFC3339)
	}
	for _, layout := range [...]string{isoLayout, time.DateTime, "2006/01/02 15:04:05", "2006.01.02 15:04:05", time.ANSIC} {
		if when, err := time.Parse(layout, text); err == nil {
			return when.Format(isoLayout)
		}
	}
	return ""
}
