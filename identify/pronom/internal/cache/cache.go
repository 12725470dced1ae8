// Package cache keeps parsed releases on disk, because reading the XML takes longer than most runs on one file.
package cache

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/codec"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
	"github.com/rollcall-archive/rollcall/internal/atomicfile"
)

// magic must change whenever the encoding does, or the meaning that the parser gives to a file.
const magic = "rollcall signatures 3\n"

// Entry is the place of one release in the cache. The zero value holds nothing and keeps nothing.
type Entry struct {
	path string
	// header ties the file to the content of its sources, whatever their names and times.
	header []byte
}

// For returns the entry, in dir, of the release with this name and these source files.
func For(dir, name string, sources ...Fingerprint) Entry {
	if dir == "" {
		return Entry{}
	}
	header := []byte(magic)
	for _, source := range sources {
		header = append(header, source[:]...)
	}
	return Entry{filepath.Join(dir, fmt.Sprintf("pronom-%08x.bin", crc32.ChecksumIEEE([]byte(name)))), header}
}

// Read returns the release, or nil if the entry is absent, stale or damaged.
func (e Entry) Read() *signature.Release {
	const largest = 64 << 20
	if info, err := os.Stat(e.path); err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return nil
	}
	data, err := os.ReadFile(e.path)
	rest, fresh := bytes.CutPrefix(data, e.header)
	const sumLen = len(Fingerprint{})
	if err != nil || !fresh || len(rest) < sumLen || Fingerprint(rest) != Sum(rest[sumLen:]) {
		return nil
	}
	return decode(string(rest[sumLen:]))
}

// Write replaces the entry in one step.
func (e Entry) Write(release *signature.Release) error {
	if e.path == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(e.path), 0o755); err != nil {
		return err
	}
	body := codec.Encode(release, releaseLayout)
	sum := Sum(body)
	return atomicfile.WriteBytes(e.path, slices.Concat(e.header, sum[:], body))
}

// Fingerprint stands for the bytes written to it: their count and two different CRCs. It guards
// against accident, not attack, and is quick on every processor.
type Fingerprint [16]byte

// Sum returns the fingerprint of data.
func Sum(data []byte) Fingerprint {
	var f Fingerprint
	_, _ = f.Write(data)
	return f
}

// Write adds bytes. It never fails.
func (f *Fingerprint) Write(p []byte) (int, error) {
	order := binary.LittleEndian
	order.PutUint64(f[:], order.Uint64(f[:])+uint64(len(p)))
	order.PutUint32(f[8:], crc32.Update(order.Uint32(f[8:]), crc32.IEEETable, p))
	order.PutUint32(f[12:], crc32.Update(order.Uint32(f[12:]), crc32.MakeTable(crc32.Castagnoli), p))
	return len(p), nil
}

// decode returns nil unless data is a whole release.
func decode(data string) *signature.Release {
	r := new(signature.Release)
	if !codec.Decode(data, r, releaseLayout) || !referencesHold(r) {
		return nil
	}
	return r
}

func referencesHold(r *signature.Release) bool {
	absent := func(format int) bool { return format < 0 || format >= len(r.Formats) }
	return !slices.ContainsFunc(r.Formats, func(f signature.Format) bool { return slices.ContainsFunc(f.Outranks, absent) }) &&
		!slices.ContainsFunc(r.Containers, func(c signature.Container) bool { return absent(c.Format) }) &&
		!slices.ContainsFunc(r.Triggers, func(t signature.Trigger) bool { return absent(t.Format) })
}

func releaseLayout(c *codec.Codec, r *signature.Release) {
	codec.Text(c, &r.Version)
	codec.Text(c, &r.ContainerVersion)
	codec.List(c, &r.Formats, formatLayout)
	codec.List(c, &r.Containers, containerLayout)
	codec.List(c, &r.Triggers, func(c *codec.Codec, t *signature.Trigger) {
		codec.Number(c, &t.Kind)
		codec.Number(c, &t.Format)
	})
}

func formatLayout(c *codec.Codec, f *signature.Format) {
	codec.Text(c, &f.PUID)
	codec.Text(c, &f.Name)
	codec.Text(c, &f.Version)
	codec.Text(c, &f.MIME)
	codec.List(c, &f.Extensions, codec.Text)
	codec.List(c, &f.Signatures, packedLayout)
	codec.List(c, &f.Outranks, codec.Number)
}

func containerLayout(c *codec.Codec, k *signature.Container) {
	codec.Number(c, &k.Kind)
	codec.Number(c, &k.Format)
	codec.List(c, &k.Entries, func(c *codec.Codec, e *signature.Entry) {
		codec.Text(c, &e.Path)
		codec.List(c, &e.Signatures, packedLayout)
	})
}

func packedLayout(c *codec.Codec, p *signature.Packed) {
	codec.Number(c, &p.Gate.Offset)
	codec.Number(c, &p.Gate.Mask)
	codec.Number(c, &p.Gate.Value)
	codec.Text(c, &p.Data)
}
