package epub

import (
	"archive/zip"
	"bytes"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

func frame(pixels []byte) string {
	return string(fixture.JPEG(doctest.FrameWidth, doctest.FrameHeight, pixels))
}

func TestZeroedTailsAndBlocksAreNoticed(t *testing.T) {
	b := soundBook().with(cover, frame(doctest.Frame(1, 60))).with(song, string(fixture.Noise(1, 200<<10)))
	t.Run("deflated", func(t *testing.T) { read.ExpectZerosNoticed(t, b.file()) })
	t.Run("stored", func(t *testing.T) { read.ExpectZerosNoticed(t, b.stored()) })
}

func TestBlankPagesAndSilenceAreNotDamage(t *testing.T) {
	for _, shade := range []byte{0, 255} {
		pixels := bytes.Repeat([]byte{shade}, doctest.FrameWidth*doctest.FrameHeight)
		b := soundBook().with(cover, frame(pixels)).with(song, string(make([]byte, 1<<20)))
		doctest.Expect(t, read.Bytes(t, b.file(), false), premis.Valid)
		doctest.Expect(t, read.Bytes(t, b.stored(), false), premis.Valid)
	}
}

func TestImageThatWasZeroedBeforeItWasPacked(t *testing.T) {
	image := doctest.Zeroed([]byte(frame(doctest.Frame(1, 0))), 2*docscan.Block, docscan.Block)
	doctest.Expect(t, read.Bytes(t, soundBook().with(cover, string(image)).file(), false), premis.Invalid, "epub-image-damaged")
}

func TestZerosInAnEntryUnderAPassword(t *testing.T) {
	b := soundBook().with(song, string(fixture.Noise(1, 10*docscan.Block)))
	file := b.zip(b.names(), func(h *zip.FileHeader) {
		if h.Name == song {
			h.Flags |= zipEncrypted
		}
	})
	doctest.Expect(t, read.Bytes(t, file, false), premis.Unchecked, "epub-locked")
	doctest.Expect(t, read.Bytes(t, doctest.Zeroed(file, 4*docscan.Block, docscan.Block), false), premis.Unchecked, "epub-locked", "document-zeros")
}
