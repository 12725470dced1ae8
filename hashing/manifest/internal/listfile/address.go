package listfile

import (
	"net/url"
	"regexp"
	"strings"
)

var percentEscape = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)

// fromAddress turns a file: address (RFC 8089) into a path, and leaves any other name alone. A
// host becomes a leading folder. Unlike url.Parse, it keeps a stray %, ? or # as part of the name.
func fromAddress(name string) string {
	const scheme = "file:"
	if len(name) <= len(scheme) || !strings.EqualFold(name[:len(scheme)], scheme) || !strings.ContainsAny(name, `/\`) {
		return name
	}
	name = strings.TrimPrefix(name[len(scheme):], "//localhost")
	if rest := strings.TrimLeft(name, `/\`); rest != name {
		name = "/" + rest
	}
	return percentEscape.ReplaceAllStringFunc(name, func(escape string) string {
		char, _ := url.PathUnescape(escape) // the pattern has checked it
		return char
	})
}
