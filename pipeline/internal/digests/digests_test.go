package digests

import (
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/premis"
)

// The order is that of "verify" in docs/commands.md.
func TestTheCheapestStrongDigestIsChosen(t *testing.T) {
	for recorded, want := range map[string]string{
		"MD5 SHA-256 BLAKE3": "blake3", "SHA-512 SHA-256": "sha256", "MD5 SHA-512": "sha512", "MD5 SHA-1": "md5,sha1", "CRC32 Whirlpool": "",
	} {
		var fixity []premis.Fixity
		for algorithm := range strings.FieldsSeq(recorded) {
			fixity = append(fixity, premis.Fixity{Algorithm: algorithm, Digest: "AB"})
		}
		if got := Cheapest(Of(fixity)).String(); got != want {
			t.Errorf("of %s: %q, want %q", recorded, got, want)
		}
	}
}
