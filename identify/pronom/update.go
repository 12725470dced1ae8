package pronom

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/droid"
)

// DefaultURL is where The National Archives publishes PRONOM.
const DefaultURL = "https://pronom.nationalarchives.gov.uk"

const downloadTimeout = 5 * time.Minute

// listing is the part of the site's signatures.json that names the newest files.
type listing struct {
	Formats    listedFile `json:"latest_signature"`
	Containers listedFile `json:"latest_container_signature"`
}

type listedFile struct {
	Location string `json:"location"`
	// Version is a container file's date. It is raw so that a mirror may write it as a number.
	Version json.RawMessage `json:"version"`
}

// Update installs the newest release that the site at baseURL lists, and reports whether that
// changed anything. It never goes back to an older file. On any error the store is as it was.
func (s Store) Update(ctx context.Context, baseURL string) (info Info, changed bool, err error) {
	site, err := url.Parse(baseURL)
	if err != nil || site.Host == "" || site.Scheme != "https" && site.Scheme != "http" {
		return Info{}, false, errors.New("the address for signature updates is not an http or https URL")
	}
	index := site.JoinPath("signatures.json")
	body, err := download(ctx, index)
	if err != nil {
		return Info{}, false, err
	}
	var latest listing
	if err := json.Unmarshal(body, &latest); err != nil {
		return Info{}, false, fmt.Errorf("%s is not a list of releases: %w", index.Redacted(), err)
	}
	files := s.installed()
	newFormats, err := refresh(ctx, &files.formats, false, index, latest.Formats)
	if err != nil {
		return Info{}, false, err
	}
	newContainers, err := refresh(ctx, &files.containers, true, index, latest.Containers)
	if err != nil {
		return Info{}, false, err
	}
	if newFormats || newContainers {
		info, err = s.install(files)
		return info, err == nil, err
	}
	engine, err := s.Current()
	if err != nil {
		return Info{}, false, err
	}
	return engine.Info(), false, nil
}

// refresh replaces held with the listed file, unless that is the same or older.
func refresh(ctx context.Context, held *releaseFile, container bool, index *url.URL, listed listedFile) (bool, error) {
	address, err := index.Parse(listed.Location)
	if err != nil || address.Host != index.Host || address.Scheme != index.Scheme {
		return false, fmt.Errorf("%s lists %q, which is not on that site", index.Redacted(), listed.Location)
	}
	file := releaseFile{name: path.Base(address.Path), origin: address.Redacted()}
	if !strings.HasSuffix(file.name, ".xml") || !filepath.IsLocal(file.name) || strings.Contains(file.name, `\`) {
		return false, fmt.Errorf("%s does not name the newest signature files", index.Redacted())
	}
	// The name is all that keeps the date once the file is installed.
	if date := dateIn(string(listed.Version)); container && date != "" && date != dateIn(file.name) {
		file.name = "container-signature-" + date + ".xml"
	}
	// A name with a number in it always means the same file.
	if file.name == held.name && strings.ContainsAny(file.name, "0123456789") {
		return false, nil
	}
	if file.data, err = download(ctx, address); err != nil {
		return false, err
	}
	if file.Header, err = droid.ParseHeader(file.data[:min(len(file.data), headerSize)]); err != nil {
		return false, fmt.Errorf("%s: %w", file.origin, err)
	}
	if file.Container != container {
		return false, fmt.Errorf("%s is the wrong kind of signature file", file.origin)
	}
	older := file.Version < held.Version
	if container {
		older = file.date() != "" && file.date() < held.date()
	}
	if older || bytes.Equal(file.data, held.data) {
		return false, nil
	}
	*held = file
	return true, nil
}

func download(ctx context.Context, address *url.URL) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	client := http.Client{Timeout: downloadTimeout, CheckRedirect: checkRedirect}
	response, err := client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("fetching signatures: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("fetching %s: the server answered %s", address.Redacted(), response.Status)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxFileSize+1))
	if err == nil && len(body) > maxFileSize {
		err = errFileTooLarge
	}
	if err != nil {
		return nil, fmt.Errorf("fetching %s: %w", address.Redacted(), err)
	}
	return body, nil
}

// checkRedirect keeps a download on TLS, which is all that vouches for it: the site publishes no digests.
func checkRedirect(next *http.Request, earlier []*http.Request) error {
	if earlier[0].URL.Scheme == "https" && next.URL.Scheme != "https" {
		return errors.New("redirected from https to plain http")
	}
	if len(earlier) >= 10 {
		return errors.New("too many redirects")
	}
	return nil
}
