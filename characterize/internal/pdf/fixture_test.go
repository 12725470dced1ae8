package pdf

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
)

var read = doctest.Reader(Read)

// objects are the bodies of a PDF's objects, by number. The catalog is 1 and the Info 9.
type objects map[int]string

// onePage is a sound document whose page, object 3, has the given entries.
func onePage(entries string, more objects) objects {
	all := objects{
		1: "<</Type/Catalog/Pages 2 0 R>>",
		2: "<</Type/Pages/Kids[3 0 R]/Count 1>>",
		3: "<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]" + entries + ">>",
	}
	maps.Copy(all, more)
	return all
}

// withImage is a page that shows object 5.
func withImage(entries, data string) objects {
	return onePage("/Contents 4 0 R/Resources<</XObject<</Im 5 0 R>>>>", objects{
		4: stream("", "/Im Do"),
		5: stream("/Subtype/Image"+entries, data),
	})
}

func stream(entries, data string) string {
	return fmt.Sprintf("<<%s/Length %d>>\nstream\n%s\nendstream", entries, len(data), data)
}

func deflate(data string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return out.String()
}

// file writes the objects with a cross-reference table.
func (o objects) file() []byte { return o.appendTo([]byte("%PDF-1.4\n"), "") }

// update appends the objects to a file as a new revision. An empty body frees an object.
func (o objects) update(file []byte) []byte {
	var size int
	_, _ = fmt.Sscanf(string(file[bytes.LastIndex(file, []byte("/Size")):]), "/Size %d", &size)
	return o.updateSized(file, max(size, slices.Max(slices.Collect(maps.Keys(o)))+1))
}

func (o objects) updateSized(file []byte, size int) []byte {
	updated := o.appendTo(slices.Clone(file), fmt.Sprintf("/Prev %d", bytes.LastIndex(file, []byte("\nxref"))+1))
	at := bytes.LastIndex(updated, []byte("/Size"))
	return slices.Concat(updated[:at], regexp.MustCompile(`^/Size \d+`).ReplaceAll(updated[at:], fmt.Appendf(nil, "/Size %d", size)))
}

// withRowEnd joins the first two subsections of a table, and gives all its rows another end.
func withRowEnd(file []byte, end string) []byte {
	file = replace(replace(file, "xref\n0 1\n", "xref\n0 2\n"), " f \n1 1\n", " f \n")
	return regexp.MustCompile(`(\d{5} [nf]) \n`).ReplaceAll(file, []byte("${1}"+end))
}

func (o objects) appendTo(file []byte, trailer string) []byte {
	table := []byte("xref\n0 1\n0000000000 65535 f \n")
	numbers := slices.Sorted(maps.Keys(o))
	for _, number := range numbers {
		if o[number] == "" {
			table = fmt.Appendf(table, "%d 1\n0000000000 00001 f \n", number)
			continue
		}
		table = fmt.Appendf(table, "%d 1\n%010d 00000 n \n", number, len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", number, o[number])
	}
	if o[9] != "" {
		trailer += "/Info 9 0 R"
	}
	return fmt.Appendf(file, "%strailer\n<</Size %d/Root 1 0 R%s>>\nstartxref\n%d\n%%%%EOF\n", table, slices.Max(numbers)+1, trailer, len(file))
}

// packed writes objects that are not streams into an object stream, listed by a cross-reference stream.
func (o objects) packed() []byte {
	file, numbers := []byte("%PDF-1.5\n"), slices.Sorted(maps.Keys(o))
	pack := slices.Max(numbers) + 1
	rows := make([][5]byte, pack+1)
	locate := func(number int, kind byte, value int) {
		rows[number][0] = kind
		binary.BigEndian.PutUint32(rows[number][1:], uint32(value))
	}
	var index, bodies []byte
	count := 0
	for _, number := range numbers {
		if strings.HasSuffix(o[number], "endstream") {
			locate(number, 1, len(file))
			file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", number, o[number])
			continue
		}
		locate(number, 2, pack)
		index, bodies, count = fmt.Appendf(index, "%d %d ", number, len(bodies)), append(bodies, o[number]+"\n"...), count+1
	}
	locate(pack, 1, len(file))
	entries := fmt.Sprintf("/Type/ObjStm/N %d/First %d/Filter/FlateDecode", count, len(index))
	file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", pack, stream(entries, deflate(string(index)+string(bodies))))
	var table []byte
	for _, row := range rows {
		table = append(table, row[:]...)
	}
	return withXrefStream(file, fmt.Sprintf("/Size %d/W[1 4 0]/Info 9 0 R", len(rows)), string(table))
}

func withXrefStream(file []byte, entries, rows string) []byte {
	xref := stream("/Type/XRef/Root 1 0 R/Filter/FlateDecode"+entries, deflate(rows))
	return fmt.Appendf(file, "999999 0 obj\n%s\nendobj\nstartxref\n%d\n%%%%EOF\n", xref, len(file))
}

func replace(file []byte, old, with string) []byte {
	if !bytes.Contains(file, []byte(old)) {
		panic("the fixture does not hold " + old)
	}
	return bytes.Replace(file, []byte(old), []byte(with), 1)
}

// iccProfile is a version 2.1 profile that has only a description (ICC.1:2001-04, 6.5.17).
func iccProfile(name string) string {
	profile := make([]byte, 128)
	copy(profile[8:], "\x02\x10")
	copy(profile[36:], "acsp")
	profile = append(profile, "\x00\x00\x00\x01desc\x00\x00\x00\x90"...)
	profile = binary.BigEndian.AppendUint32(profile, uint32(13+len(name)))
	profile = binary.BigEndian.AppendUint32(append(profile, "desc\x00\x00\x00\x00"...), uint32(len(name)+1))
	profile = append(profile, name+"\x00"...)
	binary.BigEndian.PutUint32(profile, uint32(len(profile)))
	return string(profile)
}

func xmpPacket(description string) string {
	return stream("/Type/Metadata/Subtype/XML", `<x:xmpmeta xmlns:x="adobe:ns:meta/"><r:RDF xmlns:r="`+nsRDF+`">`+
		`<r:Description xmlns:a="`+nsPDFA+`" xmlns:p="`+nsPDF+`" xmlns:b="`+nsXMP+`" xmlns:d="`+nsDC+`" `+
		description+`</r:Description></r:RDF></x:xmpmeta>`)
}

// everything uses each property that Read reports.
func everything() objects {
	return onePage("/Contents 4 0 R/Thumb 13 0 R/Annots[14 0 R<</Subtype/Sound>><</Subtype/Movie>>]"+
		"/Resources<</XObject<</A 5 0 R/B 6 0 R>>/Font<</F1 10 0 R/F2 11 0 R>>/ExtGState<</G<</ca .5>>>>"+
		"/ColorSpace<</C[/Separation/Gold/DeviceCMYK 20 0 R]>>>>", objects{
		1: "<</Type/Catalog/Version/1.7/Pages 2 0 R/Lang(cs)/MarkInfo<</Marked true>>/Outlines<</First<</Title(1)>>>>" +
			"/Metadata 8 0 R/OCProperties<</OCGs[<<>>]>>/OpenAction<</S/JavaScript/JS(1)>>" +
			"/AcroForm<</Fields[<<>>]/DR<</Font<</Helv<</Subtype/Type1/BaseFont/Helvetica>>>>>>>>" +
			"/StructTreeRoot<</K[<</S/Table>><</S/Figure>><</S/Figure>>]>>" +
			"/Names<</EmbeddedFiles<</Names[(a)<</F(seal.png)/EF<</F 15 0 R>>>>(b)<</UF(data.csv)/EF<</F 16 0 R>>>>]>>>>>>",
		4:  stream("/Filter/FlateDecode", deflate("/A Do /B Do")),
		5:  stream("/Subtype/Image/Width 24/Height 16/BitsPerComponent 8/ColorSpace/DeviceGray/Filter[/FlateDecode/DCTDecode]", deflate(doctest.JPEG(24, 16))),
		6:  stream("/Subtype/Image/Width 2/Height 1/BitsPerComponent 4/ColorSpace[/Indexed[/ICCBased 7 0 R]0<000000>]", "\x00"),
		7:  stream("/N 3", iccProfile("Test RGB")),
		8:  xmpPacket(`a:part="2"><a:conformance>U</a:conformance><d:language><r:Bag><r:li>de</r:li></r:Bag></d:language>`),
		9:  "<</Title<FEFF010C00ED>/Producer(LuraDocument PDF v2.28)/CreationDate(D:20081110123746+01'00')>>",
		10: "<</Type/Font/Subtype/Type1/BaseFont/Times#20Roman>>",
		11: "<</Type/Font/Subtype/Type0/BaseFont/ABCDEF+Noto/DescendantFonts[<</Subtype/CIDFontType2/FontDescriptor<</FontFile2 12 0 R>>>>]>>",
		12: stream("", "font"),
		13: stream("/Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceRGB", "rgb"),
		14: "<</Subtype/Link/Rect[0 0 1 1]/P 3 0 R/A<</S/URI/URI(https://example.org/a)>>>>",
		15: stream("/Type/EmbeddedFile", doctest.PNG(3, 2)),
		16: stream("/Type/EmbeddedFile/Subtype/text#2Fcsv", "a,b\n"),
		17: "<</Type/Font/Subtype/Type1/BaseFont/Unused>>",
	})
}

// flushed is raw Deflate data that ends on a byte and is not final.
func flushed(data string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(data))
	_ = w.Flush()
	return out.String()[2:]
}
