package coreset

import "fmt"

// The kinds of TIFF are told apart by one directory entry: its tag, type, count and value.
const (
	littleTIFF = `'II' 2A00`
	bigTIFF    = `'MM' 002A`
)

func tiffFormats() []format {
	const anyExif = "x-fmt/399 x-fmt/388 x-fmt/387"
	formats := []format{
		{
			puid: "fmt/353", name: "Tagged Image File Format", mime: "image/tiff", extensions: "tif tiff",
			signatures: starts(littleTIFF, bigTIFF),
		},
		{
			puid: "fmt/1917", name: "BigTIFF", extensions: "btf tf8 tif",
			signatures: starts(`'II' 2B00 0800 0000`, `'MM' 002B 0008 0000`),
		},
		exifTIFF("x-fmt/399", "2.0", "0200", 65535),
		exifTIFF("x-fmt/388", "2.1", "0210", 65535),
		exifTIFF("x-fmt/387", "2.2", "0220", 131072),
		{
			puid: "fmt/155", name: "Geographic Tagged Image File Format (GeoTIFF)", mime: "image/tiff",
			extensions: "cog tif tiff", outranks: anyExif,
			signatures: nearEitherEnd(`AF87 0300 ?? 000000`, `87AF 0003 000000`, "{4-4080}", "{4-5004}"),
		},
	}
	for minor, puid := range []string{"fmt/436", "fmt/152", "fmt/437", "fmt/438", "fmt/730", "fmt/1841", "fmt/1842", "fmt/1943"} {
		version, extensions := fmt.Sprintf("01 %02X", minor), "dng"
		if puid == "fmt/152" {
			extensions += " tif tiff"
		}
		formats = append(formats, format{
			puid: puid, name: "Digital Negative Format (DNG)", version: fmt.Sprintf("1.%d", minor), mime: "image/dng",
			extensions: extensions, outranks: anyExif,
			signatures: nearEitherEnd(`12C6 0100 04000000 `+version, `C612 0001 00000004 `+version, "{0-4080}", "{0-128002}"),
		})
	}
	return formats
}

func exifTIFF(puid, version, digits string, maxGap int) format {
	little, big := exifVersion("'" + digits + "'")
	return format{
		puid: puid, name: "Exchangeable Image File Format (Uncompressed)", version: version, mime: "image/tiff",
		extensions: "tif tiff", outranks: "fmt/353",
		signatures: nearEitherEnd(little, big, fmt.Sprintf("{6-%d}", maxGap+6), fmt.Sprintf("{0-%d}", maxGap)),
	}
}

// exifVersion is the ExifVersion entry in both byte orders.
func exifVersion(value string) (little, big string) {
	return `0090 0700 04000000 ` + value, `9000 0007 00000004 ` + value
}

// nearEitherEnd looks for an entry where writers put the directory: before the pixels or after them.
func nearEitherEnd(little, big, afterHeader, beforeEnd string) []pattern {
	return []pattern{
		{start: littleTIFF + afterHeader + little},
		{start: bigTIFF + afterHeader + big},
		{start: littleTIFF, end: little + beforeEnd},
		{start: bigTIFF, end: big + beforeEnd},
	}
}
