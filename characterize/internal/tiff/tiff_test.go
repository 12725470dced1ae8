package tiff

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/premis"
)

var (
	parser  = fixture.Parser(Read)
	is      = fixture.Is
	layouts = []fixture.Layout{{}, {BigEndian: true}, {BigTIFF: true}, {BigEndian: true, BigTIFF: true}}
)

func scanned() fixture.Page {
	page := fixture.Grey(6, 4).
		With(tag.Make, fixture.Text("Mekel")).With(tag.Model, fixture.Text("M\xe4ch 12 ")).
		With(tag.Software, fixture.Text("QuantumScan v1.02.3")).With(tag.DateTime, fixture.Text("2021:03:04 05:06:07")).
		With(tag.Artist, fixture.Text("State Archive")).With(tag.YResolution, fixture.Ratio(315, 2)).
		With(tag.ICCProfile, fixture.Blob(fixture.ICC("Gray Gamma 2.2"))).With(tag.XMP, fixture.Blob(fixture.XMP("another tool"))).
		With(tag.DocumentName, fixture.Text("")).Set(tag.ResolutionUnit, 3).Set(tag.Orientation, 6)
	exif := fixture.Page{}.With(tag.DateTimeOriginal, fixture.Text("2020:01:02 03:04:05")).With(tag.OffsetTimeOriginal, fixture.Text("+01:00"))
	page.Exif = &exif
	return page
}

func TestPropertiesInEveryLayout(t *testing.T) {
	for _, layout := range layouts {
		t.Run(fmt.Sprintf("%+v", layout), func(t *testing.T) {
			report := parser.Run(t, layout.TIFF(scanned()), true)
			want := premis.Image{
				Width: 6, Height: 4, BitsPerSample: []int{8}, SamplesPerPixel: 1, SampleFormat: "integer",
				ByteOrder: "little endian", Compression: "Uncompressed", ColorSpace: "BlackIsZero",
				ICCProfile: &premis.ICCProfile{Name: "Gray Gamma 2.2", Version: "2.1.0"},
				Resolution: &premis.Resolution{
					X: premis.Rational{Numerator: 400, Denominator: 1}, Y: premis.Rational{Numerator: 315, Denominator: 2}, Unit: "cm",
				},
				Orientation: 6, Make: "Mekel", Model: "Mäch 12", Software: "QuantumScan v1.02.3",
				Created: "2020-01-02T03:04:05+01:00", Producer: "State Archive",
				Tags: []uint16{256, 257, 258, 262, 271, 272, 273, 274, 279, 282, 283, 296, 305, 306, 315, 700, 34665, 34675, 36867, 36881},
			}
			if layout.BigEndian {
				want.ByteOrder = "big endian"
			}
			if !reflect.DeepEqual(report.Images, []premis.Image{want}) || len(report.Findings)+len(report.Bitstreams) > 0 {
				t.Errorf("got %+v\nwant %+v", report, want)
			}
			application := premis.CreatingApplication{Name: "QuantumScan v1.02.3", Version: "1.02.3", Date: "2021-03-04T05:06:07"}
			if report.Application != application {
				t.Errorf("application: got %+v, want %+v", report.Application, application)
			}
			parser.CheckEveryCut(t, layout.TIFF(scanned(), fixture.Grey(3, 3)))
		})
	}
}

func TestEachPageIsABitstreamAndSubImagesAreNot(t *testing.T) {
	first := fixture.Grey(8, 8)
	first.Below = []fixture.Page{fixture.Grey(4, 4), fixture.Grey(2, 2)}
	report := parser.Run(t, fixture.Layout{}.TIFF(first, fixture.Grey(5, 2).Set(tag.NewSubfileType, 1)), true)
	var got []string
	for _, stream := range report.Bitstreams {
		got = append(got, fmt.Sprintf("%s %d %s %t", stream.Name, stream.Size, stream.Format.Registry.Key, stream.Image.Thumbnail))
	}
	if want := []string{"page 1 64 fmt/353 false", "page 2 10 fmt/353 true"}; !slices.Equal(got, want) || len(report.Findings) > 0 {
		t.Errorf("got %q with %+v, want %q", got, report.Findings, want)
	}
}

func FuzzRead(f *testing.F) {
	seeds := [][]byte{layouts[3].TIFF(scanned(), fixture.Grey(2, 2))}
	for _, c := range slices.Concat(soundCodings(), faultyTags(), zeroedPixels(), zeroedCodings()) {
		if len(c.Data) < 24<<10 {
			seeds = append(seeds, c.Data)
		}
	}
	parser.Fuzz(f, "tiff", seeds...)
}
