package premisxml

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/internal/markup"
)

type decoder struct {
	*markup.Reader
	to      premis.Receiver
	section premis.Section
	groups  int
	// start is the offset of the entity being read, and extras its fields from rollcall's extension.
	start  int64
	extras *extras
	// own is set in a document of rollcall's, whose METS says nothing that its PREMIS does not.
	own bool
	// packageID tells the files of one METS document from those of another.
	packageID string
}

// Decode reads PREMIS 2 or 3, alone or in METS. Unless it is known to be UTF-8, it may be in the
// code page that it declares.
func Decode(r io.Reader, isUTF8 bool, to premis.Receiver) error {
	d := &decoder{Reader: markup.NewReader(r, isUTF8), to: to}
	found := false
	for root := range d.Children(markup.Element{}, func(string) { d.Fail(errors.New("there is text outside the XML")) }) {
		switch found = true; {
		case root.Space == metsSpace && root.Name == "mets":
			d.mets(root)
		case isPremis(root):
			d.entity(root)
		default:
			d.Fail(fmt.Errorf("<%s> in the namespace %q is not PREMIS 2, PREMIS 3 or METS 1", root.Name, root.Space))
		}
	}
	if !found {
		d.Fail(errors.New("the XML has no element"))
	}
	return d.Err()
}

func isPremis(e markup.Element) bool { return e.Space == premis3Space || e.Space == premis2Space }

func (d *decoder) children(e markup.Element) func(func(markup.Element) bool) {
	return d.Children(e, func(string) { d.to.Skipped("text in " + e.Name) })
}

func (d *decoder) newGroup() {
	d.groups++
	d.section.Group = d.groups
}

// entity reads an entity or a container of them.
func (d *decoder) entity(e markup.Element) {
	d.start = d.Offset()
	switch {
	case !isPremis(e):
		d.to.Skipped(e.Name)
	case e.Name == "premis" || e.Name == "rights":
		if len(d.section.IDs) == 0 && e.Name == "premis" {
			d.newGroup()
		}
		for child := range d.children(e) {
			d.entity(child)
		}
	case e.Name == "object":
		d.object(e)
	case e.Name == "event":
		deliver(d, e, func(event *premis.Event) error { return d.to.Event(event, d.section) })
	case e.Name == "agent":
		deliver(d, e, d.to.Agent)
	case e.Name == "rightsStatement":
		deliver(d, e, d.to.Rights)
	default:
		d.to.Skipped(e.Name)
	}
}

func deliver[T any](d *decoder, e markup.Element, to func(*T) error) {
	var entity T
	if d.fill(e, reflect.ValueOf(&entity).Elem()); d.Err() == nil {
		d.Fail(to(&entity))
	}
}

func (d *decoder) object(e markup.Element) {
	d.extras = nil
	deliver(d, e, func(o *premis.Object) error {
		kind := cmp.Or(e.Attribute("type"), string(o.Category))
		var known bool
		if o.Category, known = premis.ParseCategory(kind[strings.IndexByte(kind, ':')+1:]); !known {
			return fmt.Errorf("an object's xsi:type is %.40q: it must be file, bitstream, representation or intellectualEntity", kind)
		}
		o.SetName(o.OriginalName)
		if d.extras != nil {
			d.own = true
			d.extras.restore(o)
		}
		return d.to.Object(o, d.section)
	})
}

func (d *decoder) mets(root markup.Element) {
	d.packageID = root.Attribute("OBJID")
	for e := range d.children(root) {
		switch {
		case e.Name == "amdSec" || e.Name == "dmdSec":
			d.newGroup()
			d.metadata(e)
		case e.Name == "fileSec" && !d.own:
			d.fileGroup(e)
		case e.Name != "metsHdr" && !d.own:
			d.to.Skipped("METS " + e.Name)
		}
	}
}

// metadata looks for PREMIS in a METS section.
func (d *decoder) metadata(e markup.Element) {
	around := d.section.IDs
	d.section.IDs = append(slices.Clip(around), e.Attribute("ID"))
	for child := range d.children(e) {
		switch {
		case isPremis(child):
			d.entity(child)
		case child.Space != metsSpace:
			d.to.Skipped("metadata that is not PREMIS: " + child.Name)
		case child.Name == "mdRef" || child.Name == "binData":
			d.to.Skipped("METS " + child.Name)
		default:
			d.metadata(child)
		}
	}
	d.section.IDs = around
}

func (d *decoder) fileGroup(group markup.Element) {
	for e := range d.children(group) {
		if e.Name == "file" {
			d.file(e)
		} else {
			d.fileGroup(e)
		}
	}
}

func (d *decoder) file(e markup.Element) {
	var c premis.Characteristics
	sum := e.Attribute("CHECKSUM")
	if sum != "" {
		c.Fixity = []premis.Fixity{{Algorithm: cmp.Or(e.Attribute("CHECKSUMTYPE"), "unknown"), Digest: sum}}
	}
	if size, err := strconv.ParseInt(strings.TrimSpace(e.Attribute("SIZE")), 10, 64); err == nil && size >= 0 {
		c.Size = &size
	}
	if mime := e.Attribute("MIMETYPE"); mime != "" {
		c.Formats = []premis.Format{{Designation: premis.FormatDesignation{Name: mime}}}
	}
	o := premis.Object{Category: premis.File, Characteristics: []premis.Characteristics{c}}
	for child := range d.children(e) {
		if href := child.Attribute("href"); child.Name == "FLocat" && href != "" {
			location := locationOf(child.Attribute("LOCTYPE"), href)
			o.Storage = append(o.Storage, premis.Storage{Location: location})
			o.SetName(cmp.Or(o.Name(), location.Value))
		} else {
			d.to.Skipped("METS " + child.Name + " in a file")
		}
	}
	// A file's ID is unique only in its document. Without an OBJID, the digest tells them apart.
	o.Identifiers = []premis.ObjectIdentifier{{Type: "METS file", Value: cmp.Or(d.packageID, sum, o.OriginalName) + "#" + e.Attribute("ID")}}
	if d.Err() == nil {
		d.Fail(d.to.Listed(&premis.ListedFile{Object: o, Sections: strings.Fields(e.Attribute("ADMID"))}))
	}
}

func locationOf(kind, href string) premis.ContentLocation {
	if kind != "URL" && kind != "OTHER" && kind != "" || strings.Contains(href, "://") || strings.HasPrefix(href, "file:") {
		return premis.ContentLocation{Type: cmp.Or(kind, "URL"), Value: href}
	}
	if path, err := url.PathUnescape(href); err == nil && kind == "URL" {
		href = path
	}
	return premis.ContentLocation{Type: premis.FilePath, Value: href}
}
