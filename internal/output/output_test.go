package output

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/sink"
)

func TestOutputsStayOffTheDrivesAndTheCatalogue(t *testing.T) {
	top := t.TempDir()
	at := func(name string) string { return top + "/" + name }
	if err := errors.Join(os.MkdirAll(at("HD01/roll"), 0o777), os.WriteFile(at("1.tif"), []byte("II*\x00"), 0o666),
		os.WriteFile(at("c.db"), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.Symlink("HD01", at("alias")), os.Symlink("c.db", at("link.db")),
		os.Symlink("HD01/new", at("dangling")), os.Symlink("HD01/roll", at("roll")), os.Symlink("loop", at("loop"))); err != nil {
		t.Skip("this needs symbolic links")
	}
	for name, want := range map[string]string{
		"report.html": "", "HD01-report.html": "", "c.db.html": "",
		"HD01/new/r.html": "on drive HD01", "alias/r.html": "on drive HD01", "other/../HD01/r.html": "on drive HD01",
		"dangling": "on drive HD01", "roll/../r.html": "on drive HD01", "loop": "", "1.tif": "not a text file",
		"c.db": "the catalogue", "link.db": "the catalogue", "c.db-wal": "the catalogue", "c.db-locks/1": "the catalogue",
	} {
		err := CheckApart(at(name), at("link.db"), sink.Drive{Name: "imported"}, sink.Drive{Name: "HD01", Root: at("HD01")})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", name, err, want)
		}
	}
	if CheckCatalogue(at("alias/c.db"), at("HD01")) == nil || CheckCatalogue("postgres://host/db", ".") != nil {
		t.Error("a catalogue's place was misjudged")
	}
}
