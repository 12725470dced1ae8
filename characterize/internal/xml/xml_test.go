package xml

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

var read = fixture.Parser(Read)

// everything uses each part of the grammar.
const everything = `<?xml version="1.0" encoding="UTF-8" standalone='no'?>
<!-- a - comment --><?style sheet="x"?>
<!DOCTYPE page [
 <!ELEMENT page (#PCDATA | line | b)*> <!ELEMENT line ((a, b?) | c+)*> <!ELEMENT c EMPTY>
 <!NOTATION tiff PUBLIC "-//x//TIFF"> <!ENTITY scan SYSTEM "1.tif" NDATA tiff>
 <!ENTITY year "1918"> <!ENTITY town "Plze&#x148;"> <!ENTITY title '<b>&town; &amp; kraj</b>'>
 <!ATTLIST line id ID #IMPLIED kind (a | 1b) "a" town CDATA #FIXED '&year;'>
]>
<page xml:lang="cs" řádek = '"1"'>
 <line id="l1" note="&year;&#60;>">&title; ]] > &lt;&#233; 𝔊 </line ><c/><![CDATA[<&]]]><?pi?><!---->
</page>`

func alto(lines int) []byte {
	var page bytes.Buffer
	page.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#">`)
	for i := range lines {
		fmt.Fprintf(&page, "\n\t\t<TextLine ID=\"TL%d\" HEIGHT=\"44\" WIDTH=\"1290\" HPOS=\"310\" VPOS=\"%d\">", i, 50*i)
		for j, word := range strings.Fields("Příliš mnoho zpráv &amp; the daily news of town") {
			fmt.Fprintf(&page, "\n\t\t\t<String ID=\"S%d_%d\" CONTENT=\"%s\" HEIGHT=\"40\" WIDTH=\"131\" HPOS=\"%d\" VPOS=\"%d\" WC=\"0.93\"/><SP WIDTH=\"20\"/>", i, j, word, 150*j, 50*i)
		}
		page.WriteString("\n\t\t</TextLine>")
	}
	return append(page.Bytes(), "\n</alto>"...)
}

func each(want premis.Validity, code string, documents ...string) (cases []fixture.Case) {
	for _, document := range documents {
		cases = append(cases, fixture.Is(fmt.Sprintf("%.50s", document), []byte(document), want, strings.Fields(code)...))
	}
	return cases
}

func attributes(n int) string {
	var all strings.Builder
	for i := range n {
		fmt.Fprintf(&all, ` a%d=""`, i)
	}
	return all.String()
}

func TestWellFormedDocuments(t *testing.T) {
	laughs := `<!DOCTYPE a [<!ENTITY e0 "ha">`
	for i := range 40 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	read.Check(t, false, each(premis.Valid, "", everything, string(alto(300)), "<a/>", "\uFEFF<a/>\r\n", "<?xml-stylesheet?><a/>",
		`<!DOCTYPE a SYSTEM "http://example.invalid/a.dtd"><a b="&nbsp;">&nbsp;</a>`,
		`<!DOCTYPE a [<!ENTITY % all SYSTEM "all.ent">%all;<!ENTITY e "<">]><a>&e;&other;</a>`,
		`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e 'x'>">%p;<!ENTITY c SYSTEM "c.xml"><!ENTITY unused "<">]><a>&e;&c;</a>`,
		laughs+`]><a b="&e40;">&e40;</a>`, "<?xml version='1.1'?><a\u0085b='&#1;'/>", "<a"+attributes(100)+"/>", "<a>\uFFFD\u007F</a>",
	)...)
}

func TestBrokenRules(t *testing.T) {
	read.Check(t, false, each(premis.Malformed, "xml-malformed",
		`<a b="1" b="2"/>`, "<a"+attributes(100)+` a70=""/>`, "<a"+attributes(100)+` a3=""/>`, `<a b="1"c="2"/>`, "<a b=1/>", "<a b/>", `<a b="<"/>`,
		"<a/><a/>", "<a/>text", "text<a/>", "<a/>\x00\x00", "\x00\x00\x00\x00", "<a></b>", "<a><b></a></b>", "<1a/>", "<a×/>", "<\u0301/>",
		"<a>\x0C</a>", "<a>\xE9</a>", "<a>\uFFFE</a>", "<a>\xED\xA0\x80</a>", "<a>&#1;</a>", "<a>&#xD800;</a>", "<a>&#4294967361;</a>", "<a>&#X41;</a>",
		"<a>&nbsp;</a>", "<a>A & B</a>", "<a>]]></a>", "<a><!-- -- --></a>", "<a/><![CDATA[]]>", "<a><!DOCTYPE a></a>",
		` <?xml version="1.0"?><a/>`, `<?xml encoding="UTF-8"?><a/>`, `<?xml version="2.0"?><a/>`, "<?xml version='1.1'?><a>\u0080</a>",
		`<?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>`,
		`<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "&e;">]><a>&e;</a>`, `<!DOCTYPE a [<!ENTITY e "<b>">]><a>&e;</a>`,
		`<!DOCTYPE a [<!ENTITY e "<b/>">]><a>&e;<c d="&e;"/></a>`, `<!DOCTYPE a [<!ELEMENT a (b,c|d)>]><a/>`,
	)...)
}

func TestEveryCutShows(t *testing.T) {
	read.CheckEveryCut(t, []byte(everything))
	read.CheckEveryCut(t, encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16", "𝔊"))
	read.Check(t, false, each(premis.Malformed, "xml-truncated", "<alto><Layout><Pa", "<alto><Layout></Lay", `<a b="c`, "<a><![CDA", "<a>&am", "\n")...)
}

func TestAFaultHasItsLineAndOffset(t *testing.T) {
	page := alto(300)
	at := bytes.LastIndex(page, []byte("<SP"))
	found := read.Run(t, fixture.Patch(page, at, 0), false).Findings[0]
	if line := fmt.Sprintf("line %d:", bytes.Count(page[:at], []byte("\n"))+1); *found.Offset != int64(at) || !strings.HasPrefix(found.Message, line) {
		t.Errorf("got %q at %d, want %s at %d", found.Message, *found.Offset, line, at)
	}
}

func encode(t *testing.T, to encoding.Encoding, label, word string) []byte {
	data, err := to.NewEncoder().Bytes(fmt.Appendf(nil, `<?xml version="1.0" encoding="%s"?><%s>%[2]s</%[2]s>`, label, word))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEncodings(t *testing.T) {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	declared := func(label, text string) []byte {
		return []byte(`<?xml version="1.0" encoding="` + label + `"?><a>` + text + "</a>")
	}
	read.Check(t, false,
		fixture.Is("UTF-16LE", encode(t, little, "UTF-16", "ř𝔊\uFFFD"), premis.Valid),
		fixture.Is("UTF-16BE", encode(t, big, "UTF-16BE", "ř𝔊"), premis.Valid),
		fixture.Is("marked UTF-16", encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "utf-16", "ř"), premis.Valid),
		fixture.Is("UTF-32", encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32", "𝔊"), premis.Valid),
		fixture.Is("Latin-2", encode(t, charmap.ISO8859_2, "ISO-8859-2", "žluťoučký"), premis.Valid),
		fixture.Is("windows-1250", encode(t, charmap.Windows1250, "cp1250", "žluťoučký"), premis.Valid),
		fixture.Is("Shift_JIS", encode(t, japanese.ShiftJIS, "Shift_JIS", "新聞ゾ表"), premis.Valid),
		fixture.Is("as Python says", encode(t, charmap.ISO8859_1, "latin-1", "été"), premis.Valid),
		fixture.Is("as Java says", encode(t, charmap.ISO8859_2, "ISO8859_2", "žluť"), premis.Valid),
		fixture.Is("as iconv says", encode(t, charmap.MacintoshCyrillic, "MacCyrillic", "газета"), premis.Valid),
		fixture.Is("controls of ISO 8859", declared("iso-8859-2", "\x81"), premis.Valid),
		fixture.Is("a gap in a code page", declared("windows-1250", "\x81"), premis.Malformed, "xml-malformed"),
		fixture.Is("not ASCII", declared("US-ASCII", "é"), premis.Malformed, "xml-malformed"),
		fixture.Is("half of Shift_JIS", declared("Shift_JIS", "\x90"), premis.Malformed, "xml-malformed"),
		fixture.Is("half a surrogate pair", bytes.ReplaceAll(encode(t, big, "UTF-16", "a𝔊"), []byte{0xDD, 0x0A}, []byte{0, 'b'}), premis.Malformed, "xml-malformed"),
		fixture.Is("unknown", declared("x-kamenicky", ""), premis.Unchecked, "xml-encoding-unknown"),
		fixture.Is("EBCDIC", encode(t, charmap.CodePage037, "IBM037", "a"), premis.Unchecked, "xml-encoding-unknown"),
		fixture.Is("labelled UTF-16", declared("utf-16", ""), premis.Invalid, "xml-encoding-mismatch"),
		fixture.Is("saved as UTF-16", encode(t, little, "UTF-8", "a"), premis.Valid, "xml-encoding-mismatch"),
	)
}

func TestLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("<a>", n) + strings.Repeat("</a>", n) }
	named := func(n int) string { return "<" + strings.Repeat("n", n) + "/>" }
	chain := `<!DOCTYPE a [<!ENTITY e0 "">`
	for i := range maxNesting {
		chain += fmt.Sprintf(`<!ENTITY e%d "&e%d;">`, i+1, i)
	}
	read.Check(t, false, each(premis.Valid, "", nested(maxDepth), named(maxName), "<a"+attributes(maxAttributes)+"/>")...)
	read.Check(t, false, each(premis.Unchecked, "xml-limit", nested(maxDepth+1), named(maxName+1), named(1<<20), "<a"+attributes(maxAttributes+1)+"/>",
		strings.Repeat("<"+strings.Repeat("n", 1000)+">", 2000), chain+fmt.Sprintf("]><a>&e%d;</a>", maxNesting),
		`<!DOCTYPE a [<!ENTITY e "`+strings.Repeat("e", 2*maxHeld)+`">]><a/>`, "<!DOCTYPE a [<!ELEMENT a "+strings.Repeat("(", 1000))...)
}

func TestHugePartsTakeNoMemory(t *testing.T) {
	huge := strings.Repeat("é ", 2<<20)
	data := []byte(`<a b="` + huge + `">` + huge + "<!--" + huge + "--><![CDATA[" + huge + "]]><?p " + huge + "?></a>")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	report := read.Run(t, data, false)
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; report.Validity != premis.Valid || spent > 1<<20 {
		t.Errorf("%d bytes gave %+v", spent, report)
	}
}

func mutations(seed []byte, n int) (all [][]byte) {
	random := rand.New(rand.NewPCG(uint64(len(seed)), 1))
	pieces := strings.Split("<|>|&|;|\"|'|/|=| |-|--|]]>|?|!|#|%|(|)|*|,|1|x|é|\xFF|\x01|<a>|</a>|&#0;|&town;", "|")
	// libxml2 is lenient about a few faults in the XML declaration and just after "<!DOCTYPE".
	from := max(bytes.Index(seed, []byte("?>"))+2, bytes.Index(seed, []byte("<!DOCTYPE "))+len("<!DOCTYPE "))
	for range n {
		at := from + random.IntN(len(seed)-from)
		var piece string
		if random.IntN(4) > 0 {
			piece = pieces[random.IntN(len(pieces))]
		}
		all = append(all, slices.Concat(seed[:at], []byte(piece), seed[min(len(seed), at+random.IntN(3)):]))
	}
	return all
}

// agreeWithXmllint lets one process judge all documents. It names a file in each fatal error.
func agreeWithXmllint(t *testing.T, documents [][]byte) {
	command := exec.CommandContext(t.Context(), corpus.Tool(t, "xmllint"), "--noout", "--nonet")
	command.Dir = t.TempDir()
	for i, document := range documents {
		command.Args = append(command.Args, fmt.Sprint(i, ".xml"))
		if err := os.WriteFile(filepath.Join(command.Dir, fmt.Sprint(i, ".xml")), document, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	output, _ := command.CombinedOutput()
	rejected, oddAddress := map[string]string{}, map[string]bool{}
	for line := range strings.Lines(string(output)) {
		name, _, _ := strings.Cut(line, ":")
		// libxml2 stumbles over a system identifier that is not a plain URI, which is no fault of form.
		if strings.Contains(line, "Invalid URI") || strings.Contains(line, "Fragment not allowed") {
			oddAddress[name] = true
		} else if strings.Contains(line, " parser error : ") {
			rejected[name] = line
		}
	}
	for i, document := range documents {
		name := fmt.Sprint(i, ".xml")
		if report, complaint := read.Run(t, document, false), rejected[name]; !oddAddress[name] && report.Validity.Damaged() != (complaint != "") {
			t.Errorf("xmllint says %q, and we %+v, of\n%.700s", complaint, report.Findings, document)
		}
	}
	t.Logf("xmllint rejects %d of %d", len(rejected), len(documents))
}

func TestMutationsAgreeWithXmllint(t *testing.T) {
	agreeWithXmllint(t, slices.Concat(mutations([]byte(everything), 1500), mutations(alto(1), 500)))
}

func TestTheCorpusAgreesWithXmllint(t *testing.T) {
	var documents [][]byte
	for _, pattern := range []string{"*/*.x[ms][ld]", "*/*/*.xml"} {
		paths, _ := filepath.Glob(filepath.Join(corpus.Path(t), pattern))
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if documents = append(documents, data); len(data) < 50<<10 {
				documents = append(documents, mutations(data, 10)...)
			}
		}
	}
	if len(documents) == 0 {
		t.Fatal("the corpus has no XML")
	}
	agreeWithXmllint(t, documents)
}

// FuzzRead also demands that the verdict does not depend on where the reads end.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{everything, string(alto(1)), "\xFF\xFE<\x00a\x00/\x00>\x00", `<?xml version="1.1" encoding="Shift_JIS"?><a/>`,
		`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e '&#60;b/>'>">%p;]><a>&e;</a>`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if report := read.Run(t, data, false); report.Validity != premis.Valid && len(report.Findings) == 0 {
			t.Errorf("%s without a finding", report.Validity)
		}
		check := func(r io.Reader) error {
			window := windows.Get().(*[4 * maxName]byte)
			defer windows.Put(window)
			p := parser{scanner: scanner{src: r, window: window[:0]}, dtd: &dtd{}}
			p.document()
			return p.err
		}
		if whole, bytewise := check(bytes.NewReader(data)), check(iotest.OneByteReader(bytes.NewReader(data))); (whole == nil) != (bytewise == nil) {
			t.Errorf("%v at once, but %v byte by byte", whole, bytewise)
		}
	})
}

func BenchmarkALTO(b *testing.B) {
	page := alto(400)
	b.SetBytes(int64(len(page)))
	b.ReportAllocs()
	for b.Loop() {
		report := probe.Report{Validity: premis.Valid}
		if err := Read(b.Context(), probe.Source{ReaderAt: bytes.NewReader(page), Size: int64(len(page))}, &report); err != nil || report.Findings != nil {
			b.Fatal(err, report.Findings)
		}
	}
}
