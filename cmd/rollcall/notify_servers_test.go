//go:build linux

package main

import (
	"bytes"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"net/textproto"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// noticeSecret is part of every password, token and address, and must never be seen again.
const noticeSecret = "s3cr3t"

// inbox holds what a server has taken, and the fault that it is to show.
type inbox[T any] struct {
	mu    sync.Mutex
	items []T
	fault string
}

func (b *inbox[T]) put(item T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.items = append(b.items, item)
}

func (b *inbox[T]) take() (items []T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	items, b.items = b.items, nil
	return items
}

func (b *inbox[T]) setFault(fault string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.fault = fault
}

func (b *inbox[T]) has(fault string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.fault == fault
}

// expect takes the items, and demands their number.
func (b *inbox[T]) expect(t *testing.T, n int) []T {
	t.Helper()
	items := b.take()
	if len(items) != n {
		t.Fatalf("%d arrived, want %d: %+v", len(items), n, items)
	}
	return items
}

type letter struct {
	to, subject, body string
	header            mail.Header
	encrypted         bool
}

// mailServer speaks enough SMTP, and demands a login unless its mechanism is empty.
type mailServer struct {
	inbox[letter]
	t                   *testing.T
	security, mechanism string
	tls                 *tls.Config
	port                int
	// certificateFile is for SSL_CERT_FILE.
	certificateFile string
}

func newMailServer(t *testing.T, security, mechanism string) *mailServer {
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	s := &mailServer{t: t, security: security, mechanism: mechanism, port: listener.Addr().(*net.TCPAddr).Port,
		tls: &tls.Config{Certificates: donor.TLS.Certificates}, certificateFile: filepath.Join(t.TempDir(), "ca.pem")}
	check(t, os.WriteFile(s.certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), 0o666))
	var serving sync.WaitGroup
	serving.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			serving.Go(func() { s.serve(conn) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		serving.Wait()
	})
	return s
}

func (s *mailServer) settings(more string) string {
	return fmt.Sprintf("[notify.mail]\nhost = '127.0.0.1'\nport = %d\nsecurity = '%s'\nfrom = 'Nightly <rollcall@example.org>'\n%s\n", s.port, s.security, more)
}

func (s *mailServer) serve(conn net.Conn) {
	defer conn.Close()
	if s.has("silent") {
		_, _ = io.Copy(io.Discard, conn)
		return
	}
	l, admitted := letter{encrypted: s.security == "tls"}, s.mechanism == ""
	if l.encrypted {
		conn = tls.Server(conn, s.tls)
	}
	c := textproto.NewConn(conn)
	for answer := "220 ready"; c.PrintfLine("%s", answer) == nil; {
		line, err := c.ReadLine()
		verb, rest, _ := strings.Cut(line, " ")
		switch answer = "250 ok"; {
		case err != nil, verb == "RSET" && s.has("rude"):
			return
		case verb == "EHLO" && s.security == "starttls" && !l.encrypted:
			answer = "250-hello\r\n250 STARTTLS"
		case verb == "EHLO":
			answer = "250-hello\r\n250 AUTH " + s.mechanism
		case verb == "STARTTLS":
			_ = c.PrintfLine("220 go on")
			c, l.encrypted = textproto.NewConn(tls.Server(conn, s.tls)), true
			_, _ = c.ReadLine()
			answer = "250-hello\r\n250 AUTH " + s.mechanism
		case verb == "AUTH":
			login := readLogin(c, rest)
			if answer, admitted = "235 welcome", login == " ann "+noticeSecret; !admitted {
				answer = "535 not" + login
			}
		case verb == "MAIL" && (!admitted || s.has("down")):
			answer = "451 not now, " + noticeSecret
		case verb == "RCPT":
			if l.to = strings.Trim(strings.TrimPrefix(rest, "TO:"), "<>"); s.has(l.to) {
				answer = "550 no such mailbox"
			}
		case verb == "DATA":
			_ = c.PrintfLine("354 go on")
			s.receive(c, l)
		case verb == "QUIT":
			answer = "221 bye"
		}
	}
}

func readLogin(c *textproto.Conn, command string) (login string) {
	if plain, ok := strings.CutPrefix(command, "PLAIN "); ok {
		decoded, _ := base64.StdEncoding.DecodeString(plain)
		return strings.ReplaceAll(string(decoded), "\x00", " ")
	}
	for _, prompt := range []string{"Username:", "Password:"} {
		_ = c.PrintfLine("334 %s", base64.StdEncoding.EncodeToString([]byte(prompt)))
		line, _ := c.ReadLine()
		decoded, _ := base64.StdEncoding.DecodeString(line)
		login += " " + string(decoded)
	}
	return login
}

func (s *mailServer) receive(c *textproto.Conn, l letter) {
	raw, err := c.ReadDotBytes()
	if err != nil {
		return // the sender was stopped
	}
	m, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		s.t.Errorf("%v: %s", err, raw)
		return
	}
	body, _ := io.ReadAll(quotedprintable.NewReader(m.Body))
	l.subject, _ = new(mime.WordDecoder).DecodeHeader(m.Header.Get("Subject"))
	l.header, l.body = m.Header, string(body)
	s.put(l)
}

// posted is a webhook's JSON.
type posted struct {
	Text, Body, Kind, State string
	OpenCount               int
	Changes                 []struct {
		Drive, Problem        string
		Count, Opened, Closed int
		Examples              []struct {
			Path, Command string
			PathBase64    []byte
		}
	}
	Summary *struct{ Copies, Checked int }
}

// news words the changes, such as "changed+1-0".
func (p posted) news() string {
	var words []string
	for _, c := range p.Changes {
		words = append(words, fmt.Sprintf("%s+%d-%d", c.Problem, c.Opened, c.Closed))
	}
	return strings.Join(words, " ")
}

// webServer is a webhook, and a service to ping. Of a ping it keeps what follows the key.
type webServer struct {
	hooks inbox[posted]
	pings inbox[string]
	url   string
}

func newWebServer(t *testing.T) *webServer {
	s := &webServer{}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /hook/"+noticeSecret, func(w http.ResponseWriter, r *http.Request) {
		var p posted
		body, _ := io.ReadAll(r.Body)
		switch {
		case s.hooks.has("silent"):
			<-r.Context().Done()
		case s.hooks.has("moved"):
			http.Redirect(w, r, "/ping/"+noticeSecret, http.StatusFound)
		case s.hooks.has("echo"):
			conn, _, _ := http.NewResponseController(w).Hijack()
			fmt.Fprintf(conn, "%s\r\n\r\n", r.RequestURI)
			_ = conn.Close()
		case s.hooks.has("down"), r.Header.Get("Authorization") != "Bearer "+noticeSecret, json.Unmarshal(body, &p) != nil:
			http.Error(w, r.RequestURI, http.StatusServiceUnavailable)
		default:
			s.hooks.put(p)
		}
	})
	routes.HandleFunc("GET /ping/", func(w http.ResponseWriter, r *http.Request) {
		switch {
		case s.pings.has("unknown"):
			fmt.Fprint(w, "OK (not found)")
		case s.pings.has("down once"):
			s.pings.setFault("")
			http.Error(w, "", http.StatusBadGateway)
		default:
			s.pings.put(strings.TrimSuffix(strings.TrimPrefix(r.RequestURI, "/ping/"+noticeSecret), "?key="+noticeSecret))
		}
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *webServer) settings() string {
	return fmt.Sprintf("[notify.webhook]\nurl = '%s/hook/%s?key=%[2]s'\ntoken = '%[2]s'\n[notify.ping]\nurl = '%[3]s/ping/%[2]s?key=%[2]s'\n",
		s.url, noticeSecret, strings.Replace(s.url, "//", "//ann:"+noticeSecret+"@", 1))
}
