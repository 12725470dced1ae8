package pronom_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func reply(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

func listingOf(formats, containers string) string {
	return fmt.Sprintf(`{"latest_signature":{"name":"n","location":%q,"version":"1"},`+
		`"latest_container_signature":{"name":"n","location":%q,"version":"1"},"signatures":[]}`, formats, containers)
}

// site publishes a release as PRONOM's site does. If path is not empty, fault answers for the paths that start with it.
func site(t *testing.T, version int, path string, fault http.HandlerFunc) (url string, requests *atomic.Int32) {
	formats := fmt.Sprintf("/signatures/DROID_SignatureFile_V%d.xml", version)
	containers := fmt.Sprintf("/container-signatures/container-signature-2026010%d.xml", version)
	mux := http.NewServeMux()
	mux.Handle("/signatures.json", reply(listingOf(formats, containers)))
	mux.Handle(formats, reply(numberedRelease(version)))
	mux.Handle(containers, reply(numberedContainers(version)))
	requests = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); path != "" && strings.HasPrefix(r.URL.Path, path) {
			fault(w, r)
			return
		}
		mux.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, requests
}

func TestUpdateGoesOnlyForwards(t *testing.T) {
	store := newStore(t)
	for _, step := range []struct {
		published int
		changed   bool
		requests  int32
		want      string
	}{{2, true, 3, "2+2"}, {2, false, 1, "2+2"}, {1, false, 3, "2+2"}, {3, true, 3, "3+3"}} {
		url, requests := site(t, step.published, "", nil)
		info, changed, err := store.Update(t.Context(), url+"/")
		if err != nil || changed != step.changed || requests.Load() != step.requests || inUse(t, store) != step.want {
			t.Fatalf("%+v: changed %v after %d requests, error %v", step, changed, requests.Load(), err)
		}
		if info != must(store.Current())(t).Info() {
			t.Errorf("%+v: Update reported %+v", step, info)
		}
	}
}

func TestTheDateOfAContainerFileDecidesAnUpdate(t *testing.T) {
	const january, august, undated = "container-signature-20260119.xml", "container-signature-20260801.xml", "container-signatures.xml"
	for _, c := range []struct {
		held, listed, version string
		number                int
		want                  string
	}{
		{january, august, `"20260801"`, 38, august},
		{january, august, `null`, 38, august},
		{august, january, `"20260119"`, 41, august},
		{january, undated, `"20260801"`, 38, august},
		{august, undated, `20260119`, 41, august},
		{undated, august, `"20260801"`, 38, august},
		{january, undated, `"latest"`, 38, undated},
	} {
		store, dir := newStore(t), t.TempDir()
		must(store.Import(write(t, dir, "V1.xml", numberedRelease(1)), write(t, dir, c.held, numberedContainers(40))))(t)
		write(t, dir, c.listed, numberedContainers(c.number))
		write(t, dir, "signatures.json", fmt.Sprintf(`{"latest_signature":{"location":"/V1.xml"},`+
			`"latest_container_signature":{"location":%q,"version":%s}}`, c.listed, c.version))
		server := httptest.NewServer(http.FileServer(http.Dir(dir)))
		t.Cleanup(server.Close)
		info, changed, err := store.Update(t.Context(), server.URL)
		if err != nil || info.ContainerFile != c.want || changed != (c.want != c.held) {
			t.Errorf("%+v: got %s, changed %v, error %v", c, info.ContainerFile, changed, err)
		}
	}
}

func TestAFailedUpdateChangesNothing(t *testing.T) {
	store := newStore(t)
	url, _ := site(t, 1, "", nil)
	if _, _, err := store.Update(t.Context(), url); err != nil {
		t.Fatal(err)
	}
	faults := map[string]http.HandlerFunc{
		"error":     func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"redirects": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path, http.StatusFound) },
		"cut off": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Length", "100000")
			reply(numberedRelease(2))(w, r)
		},
		"half a signature file": reply(numberedRelease(2)[:200]),
		"half a container file": reply(numberedContainers(2)[:200]),
		"empty":                 reply(""),
		"garbage":               reply("\x00\xFF\x13"),
		"a web page":            reply("<html><body>Sign in</body></html>"),
		"other JSON":            reply(`{}`),
	}
	try := func(name, path string, fault http.HandlerFunc) {
		url, _ := site(t, 2, path, fault)
		if _, changed, err := store.Update(t.Context(), url); err == nil || changed || inUse(t, store) != "1+1" {
			t.Errorf("%s at %s: changed %v, error %v", name, path, changed, err)
		}
	}
	for name, fault := range faults {
		for _, path := range []string{"/signatures.json", "/signatures/", "/container-signatures/"} {
			try(name, path, fault)
		}
	}
	try("the wrong kind", "/signatures/", reply(numberedContainers(2)))
	try("too large", "/signatures/", reply(numberedRelease(2)+strings.Repeat(" ", 64<<20)))

	other, requests := site(t, 2, "", nil)
	try("another site", "/signatures.json", reply(listingOf(other+"/signatures/DROID_SignatureFile_V2.xml", "/c.xml")))
	if requests.Load() > 0 {
		t.Error("a file was fetched from another site")
	}
}

func TestUpdateCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	url, _ := site(t, 1, "/container-signatures/", func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	})
	store := newStore(t)
	if _, _, err := store.Update(ctx, url); !errors.Is(err, context.Canceled) || inUse(t, store) != "core" {
		t.Errorf("got %v", err)
	}
}

func TestUpdateNeedsAWebAddress(t *testing.T) {
	if _, _, err := newStore(t).Update(t.Context(), "signatures"); err == nil || !strings.Contains(err.Error(), "URL") {
		t.Errorf("got %v", err)
	}
}
