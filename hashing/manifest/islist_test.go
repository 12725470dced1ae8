package manifest_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/hashing/manifest"
)

func TestIsListAgreesWithOpen(t *testing.T) {
	list := fill("{md5:a}  a.tif\n")
	lists := files{"all.md5": list, "delivery.txt": list, "r/a.tif.md5": "", "r/roll manifest.csv": list}
	others := files{"a.tif": "a", "README": "Thank you.\n", "r/0001.txt": list, "r/0001.xml": list, "._all.md5": list}
	root := drive(t, lists)
	write(t, root, others)
	opened := open(t, root, manifest.Options{})
	for want, group := range map[bool]files{true: lists, false: others} {
		for name := range group {
			if manifest.IsList(filepath.Join(root, name), !strings.Contains(name, "/")) != want || slices.Contains(opened.Sources, name) != want {
				t.Errorf("%s should be a list: %t", name, want)
			}
		}
	}
}
