package policy

import (
	"reflect"
	"strings"
	"testing"
)

func TestEveryRuleIsPutIntoWords(t *testing.T) {
	const text = `name = "all"
include = ["*.tif"]
ignore = ["targets/**"]
puids = ["fmt/353", "x-fmt/387", "x-fmt/388", "fmt/95"]
name_pattern = '[0-9]{5}\.tif'
bits_per_sample = [8, 16]
samples_per_pixel = [1]
color_spaces = ["grey"]
compression = ["none", "LZW"]
min_ppi = 3500
max_ppi = 5000
measured_on = "film"
reduction_ratio = 12
max_pages = 2
required_tags = ["Artist"]
recommended_tags = [306]
`
	p, err := Parse(text, "")
	if keys := reflect.TypeFor[rules]().NumField(); err != nil || strings.Count(text, "\n") != keys {
		t.Fatalf("the policy should have all %d keys: %v", keys, err)
	}
	words := strings.Join(p.Rules(), "\n")
	for _, want := range []string{"only for *.tif", "not hold for targets/**", "TIFF (fmt/353) or TIFF with Exif (x-fmt/387, x-fmt/388) or", "fmt/95", `[0-9]{5}\.tif`,
		"8 or 16 bits", "pixel must be 1", "grey", "none or LZW", "3500 to 5000 ppi, measured on the film", "12:1", "at most 2 pages",
		"must have these tags: Artist (315)", "should have these tags: DateTime (306)"} {
		if !strings.Contains(words, want) {
			t.Errorf("no %q in\n%s", want, words)
		}
	}
}
