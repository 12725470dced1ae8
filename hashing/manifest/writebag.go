package manifest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Tag is one element of bag-info.txt.
type Tag struct{ Label, Value string }

// BagWriter writes the tag files of a BagIt 1.0 bag. The caller puts the payload in data/.
type BagWriter struct {
	create       func(name string) (io.WriteCloser, error)
	algorithms   hashing.Set
	manifests    []*tagFile // in the order of algorithms
	escaper      *strings.Replacer
	bytes, files int64
}

// tagFile is a tag file being written, and hashed for the tag manifests.
type tagFile struct {
	*bufio.Writer
	name    string
	file    io.Closer // nil once closed
	digests *hashing.Stream
}

// NewBagWriter starts a manifest for each of algs, from MD5, SHA-1, SHA-256 and SHA-512.
// It calls create with the name of each tag file. The caller must call Close.
func NewBagWriter(create func(name string) (io.WriteCloser, error), algs hashing.Set) (*BagWriter, error) {
	known := hashing.SetOf(hashing.MD5, hashing.SHA1, hashing.SHA256, hashing.SHA512)
	if algs == 0 || algs&^known != 0 {
		return nil, fmt.Errorf("other tools cannot check a bag in %q: choose from %s", algs&^known, known)
	}
	w := &BagWriter{create: create, algorithms: algs, escaper: strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")}
	for a := range algs.Each() {
		f, err := w.start("manifest-" + a.String() + ".txt")
		if err != nil {
			return nil, errors.Join(err, w.Close())
		}
		w.manifests = append(w.manifests, f)
	}
	return w, nil
}

// Add lists one payload file, by its slash-separated path under data/.
func (w *BagWriter) Add(path string, size int64, digests hashing.Digests) error {
	if err := checkWritable(path, digests, w.algorithms); err != nil {
		return err
	}
	if !utf8.ValidString(path) {
		return fmt.Errorf("a bag cannot hold the name %q, which is not UTF-8: export as sha256sum", path)
	}
	if !fs.ValidPath(path) || path == "." || size < 0 {
		return fmt.Errorf("%q is not a clean relative path with a size, which a bag needs", path)
	}
	i := 0
	for a := range w.algorithms.Each() {
		if _, err := fmt.Fprintf(w.manifests[i], "%s  %s/%s\n", digests.Get(a), payloadFolder, w.escaper.Replace(path)); err != nil {
			return err
		}
		i++
	}
	w.bytes, w.files = w.bytes+size, w.files+1
	return nil
}

// Finish completes the bag: bag-info.txt with info and the Payload-Oxum, the declaration,
// and the tag manifests. Without it, what was written is not a valid bag.
func (w *BagWriter) Finish(info ...Tag) error {
	metadata, err := formatTags(info)
	if err := errors.Join(err, w.Close()); err != nil {
		return err
	}
	written := w.manifests
	for _, file := range [...]struct{ name, text string }{
		{"bag-info.txt", fmt.Sprintf("%sPayload-Oxum: %d.%d\n", metadata, w.bytes, w.files)},
		{declarationFile, "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"},
	} {
		f, err := w.writeWhole(file.name, file.text)
		if err != nil {
			return err
		}
		written = append(written, f)
	}
	for a := range w.algorithms.Each() {
		var text strings.Builder
		for _, f := range written {
			fmt.Fprintf(&text, "%s  %s\n", f.digests.Sum().Get(a), f.name)
		}
		if _, err := w.writeWhole("tagmanifest-"+a.String()+".txt", text.String()); err != nil {
			return err
		}
	}
	return nil
}

// Close closes the manifests. It does nothing after Finish, so it may be deferred.
func (w *BagWriter) Close() error {
	var err error
	for _, f := range w.manifests {
		err = errors.Join(err, f.close())
	}
	return err
}

func formatTags(info []Tag) (string, error) {
	var text strings.Builder
	for _, tag := range info {
		if tag.Label == "" || tag.Label != strings.TrimFunc(tag.Label, unicode.IsSpace) || strings.ContainsAny(tag.Label, ":\r\n") ||
			strings.EqualFold(tag.Label, "Payload-Oxum") || !utf8.ValidString(tag.Label+tag.Value) {
			return "", fmt.Errorf("bag-info.txt cannot hold %q: %q", tag.Label, tag.Value)
		}
		fmt.Fprintf(&text, "%s: %s\n", tag.Label, strings.NewReplacer("\r\n", "\n  ", "\r", "\n  ", "\n", "\n  ").Replace(tag.Value))
	}
	return text.String(), nil
}

func (w *BagWriter) start(name string) (*tagFile, error) {
	file, err := w.create(name)
	if err != nil {
		return nil, err
	}
	digests := hashing.NewStream(w.algorithms)
	return &tagFile{Writer: bufio.NewWriter(io.MultiWriter(file, digests)), name: name, file: file, digests: digests}, nil
}

func (w *BagWriter) writeWhole(name, text string) (*tagFile, error) {
	f, err := w.start(name)
	if err != nil {
		return nil, err
	}
	_, err = f.WriteString(text)
	return f, errors.Join(err, f.close())
}

func (f *tagFile) close() error {
	err := f.Flush() // repeats an earlier failure
	if f.file != nil {
		err, f.file = errors.Join(err, f.file.Close()), nil
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", f.name, err)
	}
	return nil
}
