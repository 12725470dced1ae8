package manifest_test

import (
	"testing"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
)

func TestAnExpectedDigestIsCheckedWithoutItsList(t *testing.T) {
	const abc = "900150983cd24fb0d6963f7d28e17f72" // RFC 1321
	right, wrong := hashing.Digests{MD5: abc}, hashing.Digests{MD5: "d41d8cd98f00b204e9800998ecf8427e"}
	for text, otherwise := range map[string]manifest.Outcome{"md5=" + abc: manifest.Mismatch, "md5?" + abc: manifest.Undecided} {
		e, err := manifest.Expecting(text)
		if err != nil || e.Expected() != text || e.Check(right, 3).Outcome != manifest.Match || e.Check(wrong, 0).Outcome != otherwise {
			t.Errorf("%s: %q, %v", text, e.Expected(), err)
		}
	}
	for _, text := range []string{"md5", "md5=", "md5=abc", "md9=" + abc, "=" + abc} {
		if _, err := manifest.Expecting(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}
