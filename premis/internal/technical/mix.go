// Package technical writes what characterization learned in the schemas made for it: MIX 2.0,
// documentMD and ndktech.
package technical

import (
	"cmp"
	"slices"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/edtf"
	"github.com/rollcall-archive/rollcall/premis/internal/markup"
)

// The namespaces. A document must declare them with the prefixes mix, docmd and ndktech.
const (
	MIXSpace     = "http://www.loc.gov/mix/v20"
	DocMDSpace   = "http://www.fcla.edu/docmd"
	NDKTechSpace = "http://www.ndk.cz/standardy-digitalizace/ndktech"
)

// MIX writes one image. The NDK has the tool that measured it named as an identifier type.
func MIX(w *markup.Writer, image *premis.Image, tool string) {
	w.Open("mix:mix", "xsi:schemaLocation", MIXSpace+" http://www.loc.gov/standards/mix/mix20/mix20.xsd")
	defer w.Close()
	w.Within("mix:BasicDigitalObjectInformation", func() {
		w.Within("mix:ObjectIdentifier", func() { w.Text("mix:objectIdentifierType", tool) })
		w.Text("mix:byteOrder", oneOf(image.ByteOrder, "big endian", "little endian"))
		w.Within("mix:Compression", func() { w.Text("mix:compressionScheme", image.Compression) })
	})
	w.Within("mix:BasicImageInformation", func() {
		w.Within("mix:BasicImageCharacteristics", func() { characteristics(w, image) })
		if image.JPEG2000 != nil {
			w.Within("mix:SpecialFormatCharacteristics", func() { jpeg2000(w, image.JPEG2000) })
		}
	})
	w.Within("mix:ImageCaptureMetadata", func() { capture(w, image) })
	w.Within("mix:ImageAssessmentMetadata", func() { assessment(w, image) })
}

// oneOf leaves out a value that the schema does not list.
func oneOf(value string, allowed ...string) string {
	if slices.Contains(allowed, value) {
		return value
	}
	return ""
}

func characteristics(w *markup.Writer, image *premis.Image) {
	w.Positive("mix:imageWidth", image.Width)
	w.Positive("mix:imageHeight", image.Height)
	w.Within("mix:PhotometricInterpretation", func() {
		w.Text("mix:colorSpace", image.ColorSpace)
		if profile := image.ICCProfile; profile != nil {
			w.Open("mix:ColorProfile")
			w.Within("mix:IccProfile", func() {
				w.Text("mix:iccProfileName", profile.Name)
				w.Text("mix:iccProfileVersion", profile.Version)
			})
			w.Close()
		}
	})
}

// jpeg2000 gives the decompositions as resolution levels, as jpylyzer does. MIX has no place for
// the progression order or the number of tiles.
func jpeg2000(w *markup.Writer, coding *premis.JPEG2000) {
	w.Open("mix:JPEG2000")
	defer w.Close()
	w.Within("mix:EncodingOptions", func() {
		w.Within("mix:Tiles", func() {
			w.Positive("mix:tileWidth", coding.TileWidth)
			w.Positive("mix:tileHeight", coding.TileHeight)
		})
		w.Positive("mix:qualityLayers", int64(coding.Layers))
		w.Positive("mix:resolutionLevels", int64(coding.Levels))
	})
}

// orientations are in the order of TIFF's codes.
var orientations = []string{
	"normal*", "normal, image flipped", "normal, rotated 180°", "normal, image flipped, rotated 180°",
	"normal, image flipped, rotated cw 90°", "normal, rotated ccw 90°", "normal, image flipped, rotated ccw 90°", "normal, rotated cw 90°",
}

func capture(w *markup.Writer, image *premis.Image) {
	w.Within("mix:GeneralCaptureInformation", func() {
		if image.Created != "" {
			w.Text("mix:dateTimeCreated", edtf.ForSchema(image.Created))
		}
		w.Text("mix:imageProducer", image.Producer)
	})
	w.Within("mix:ScannerCapture", func() {
		w.Text("mix:scannerManufacturer", image.Make)
		w.Within("mix:ScannerModel", func() { w.Text("mix:scannerModelName", image.Model) })
		w.Within("mix:ScanningSystemSoftware", func() { w.Text("mix:scanningSoftwareName", image.Software) })
	})
	if image.Orientation >= 1 && image.Orientation <= len(orientations) {
		w.Text("mix:orientation", orientations[image.Orientation-1])
	}
}

func assessment(w *markup.Writer, image *premis.Image) {
	frequency := func(name string, r premis.Rational) {
		if r.Numerator > 0 && r.Denominator > 0 {
			w.Within(name, func() {
				w.Positive("mix:numerator", r.Numerator)
				w.Positive("mix:denominator", r.Denominator)
			})
		}
	}
	if r := image.Resolution; r != nil {
		w.Within("mix:SpatialMetrics", func() {
			w.Text("mix:samplingFrequencyUnit", oneOf(r.Unit, "in.", "cm", "no absolute unit of measurement"))
			frequency("mix:xSamplingFrequency", r.X)
			frequency("mix:ySamplingFrequency", r.Y)
		})
	}
	w.Within("mix:ImageColorEncoding", func() {
		w.Within("mix:BitsPerSample", func() {
			for _, bits := range image.BitsPerSample {
				w.Positive("mix:bitsPerSampleValue", int64(bits))
			}
			if len(image.BitsPerSample) > 0 {
				w.Text("mix:bitsPerSampleUnit", oneOf(cmp.Or(image.SampleFormat, "integer"), "integer", "floating point"))
			}
		})
		w.Positive("mix:samplesPerPixel", int64(image.SamplesPerPixel))
	})
}
