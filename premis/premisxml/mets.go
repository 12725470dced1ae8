package premisxml

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/internal/markup"
)

// Package says what a METS document is of and who made it. It has no date, so that the same
// records give the same document.
type Package struct {
	Label, Program, Organization string
	// NDK selects PREMIS 2.2 and the NDK's rules. It describes only files and bitstreams.
	NDK bool
}

// mets has one amdSec, whose techMD goes out at once. All that follows it is set aside.
type mets struct {
	out                             units
	rights, provenance, files, divs spool
	fileCount                       int
	// depths are those of the objects whose divs are open.
	depths []int
}

// NewMETS returns an encoder of METS 1.12.
func NewMETS(w io.Writer, scratch Scratch, p Package) (Encoder, error) {
	m := &mets{out: units{Writer: markup.NewWriter(w, 0), ndk: p.NDK}}
	for i, s := range []*spool{&m.rights, &m.provenance, &m.files, &m.divs} {
		var err error
		if *s, err = newSpool(scratch, 2+i/2, p.NDK); err != nil {
			return nil, err
		}
	}
	m.out.begin("mets:mets", metsSpace+" http://www.loc.gov/standards/mets/mets.xsd ",
		"LABEL", p.Label, "xmlns:mets", metsSpace, "xmlns:xlink", "http://www.w3.org/1999/xlink")
	agent := func(name string, attributes ...string) {
		m.out.Open("mets:agent", attributes...)
		m.out.Text("mets:name", name)
		m.out.Close()
	}
	m.out.Within("mets:metsHdr", func() {
		agent(p.Program, "ROLE", "CREATOR", "TYPE", "OTHER", "OTHERTYPE", "SOFTWARE")
		agent(p.Organization, "ROLE", "ARCHIVIST", "TYPE", "ORGANIZATION")
	})
	m.out.Open("mets:amdSec")
	return m, nil
}

// sectionID makes an XML ID of an identifier, which may be any text.
func sectionID(kind, idType, value string) string {
	return fmt.Sprintf("%s_%.12x", kind, sha256.Sum256([]byte(idType+"\x00"+value)))
}

func (u units) section(name, id, entity string, content func()) error {
	version := "3.0"
	if u.ndk {
		version = "2.2"
	}
	u.Open(name, "ID", id)
	u.Open("mets:mdWrap", "MDTYPE", "PREMIS:"+entity, "MDTYPEVERSION", version, "MIMETYPE", "text/xml")
	u.Within("mets:xmlData", content)
	u.Close()
	u.Close()
	return u.Err()
}

func (m *mets) Object(d *premis.Dossier) (err error) {
	var written error
	// The NDK has no intellectual entities, so they only shape the structMap.
	if !m.out.ndk || d.Object.Category == premis.File || d.Object.Category == premis.Bitstream {
		written = m.out.section("mets:techMD", "OBJ_"+d.ID, "OBJECT", func() { err = m.out.object(d) })
	}
	for i := range d.Events {
		err = errors.Join(err, m.Event(&d.Events[i]))
	}
	if d.Object.Category == premis.File {
		m.file(d)
	}
	if d.Object.Category != premis.Bitstream {
		m.div(d)
	}
	return errors.Join(err, written, m.files.Err(), m.divs.Err())
}

func (m *mets) Event(e *premis.Event) error {
	return m.provenance.section("mets:digiprovMD", sectionID("EVT", e.Identifier.Type, e.Identifier.Value), "EVENT",
		func() { m.provenance.event(e) })
}

func (m *mets) Agent(a *premis.Agent) error {
	return m.provenance.section("mets:digiprovMD", sectionID("AGENT", a.Identifiers[0].Type, a.Identifiers[0].Value), "AGENT",
		func() { m.provenance.agent(a) })
}

func (m *mets) Rights(r *premis.RightsStatement) error {
	return m.rights.section("mets:rightsMD", sectionID("RIGHTS", r.Identifier.Type, r.Identifier.Value), "RIGHTS",
		func() { m.rights.rights(r) })
}

func (m *mets) Close() error {
	w := m.out.Writer
	err := errors.Join(m.rights.spliceInto(w), m.provenance.spliceInto(w))
	w.Close()
	within := func(outer, inner string, s spool, attributes ...string) {
		w.Open(outer, attributes...)
		w.Open(inner)
		err = errors.Join(err, s.spliceInto(w))
		w.Close()
		w.Close()
	}
	if m.fileCount > 0 {
		within("mets:fileSec", "mets:fileGrp", m.files)
	}
	m.closeDivs(0)
	within("mets:structMap", "mets:div", m.divs, "TYPE", "PHYSICAL")
	w.Close()
	return errors.Join(err, w.Flush())
}

// checksumTypes are those that METS and rollcall share. MD5 is first because the NDK wants it.
var checksumTypes = []string{"MD5", "SHA-256", "SHA-512", "SHA-384", "SHA-1"}

func checksum(c *premis.Characteristics) premis.Fixity {
	for _, algorithm := range checksumTypes {
		if i := slices.IndexFunc(c.Fixity, func(f premis.Fixity) bool { return f.Algorithm == algorithm }); i >= 0 {
			return c.Fixity[i]
		}
	}
	return premis.Fixity{}
}

// sections returns the IDs of all that describes an object.
func sections(d *premis.Dossier) string {
	ids := []string{"OBJ_" + d.ID}
	add := func(kind, idType, value string) {
		if !slices.Contains(d.Unresolved, value) {
			ids = append(ids, sectionID(kind, idType, value))
		}
	}
	for _, link := range d.Object.Rights {
		add("RIGHTS", link.Type, link.Value)
	}
	for _, link := range d.Object.Events {
		add("EVT", link.Type, link.Value)
	}
	return strings.Join(ids, " ")
}

func ordinal(sequence int) string {
	if sequence <= 0 {
		return ""
	}
	return strconv.Itoa(sequence)
}

func (m *mets) file(d *premis.Dossier) {
	m.fileCount++
	var size string
	var sum premis.Fixity
	if len(d.Object.Characteristics) > 0 {
		c := &d.Object.Characteristics[0]
		if sum = checksum(c); c.Size != nil {
			size = strconv.FormatInt(*c.Size, 10)
		}
	}
	m.files.Open("mets:file", "ID", "FILE_"+d.ID, "SEQ", ordinal(d.Sequence), "MIMETYPE", d.Object.MIME(), "SIZE", size,
		"CHECKSUMTYPE", sum.Algorithm, "CHECKSUM", sum.Digest, "ADMID", sections(d))
	m.files.Keep()
	for _, path := range d.Locations {
		m.files.Empty("mets:FLocat", "LOCTYPE", "URL", "xlink:href", premis.Path(path).URL())
	}
	m.files.Close()
}

// div leaves the object's div open for its parts.
func (m *mets) div(d *premis.Dossier) {
	m.closeDivs(d.Depth)
	name, described := d.Object.Name(), ""
	if !m.out.ndk || d.Object.Category == premis.File {
		described = sections(d)
	}
	m.divs.Open("mets:div", "TYPE", string(d.Object.Category), "ORDER", ordinal(d.Sequence),
		"LABEL", name[strings.LastIndexByte(name, '/')+1:], "ADMID", described)
	m.divs.Keep()
	m.depths = append(m.depths, d.Depth)
	if d.Object.Category == premis.File {
		m.divs.Empty("mets:fptr", "FILEID", "FILE_"+d.ID)
	}
}

func (m *mets) closeDivs(depth int) {
	for len(m.depths) > 0 && m.depths[len(m.depths)-1] >= depth {
		m.divs.Close()
		m.depths = m.depths[:len(m.depths)-1]
	}
}
