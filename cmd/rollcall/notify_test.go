//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

const annLogsIn = "username = 'ann'\npassword = '" + noticeSecret + "'\n"

// notified is a machine with all three channels.
type notified struct {
	program
	mail *mailServer
	web  *webServer
	// folder has the configuration and the metrics, and is the data folder.
	folder string
}

func newNotified(t *testing.T, db string) notified {
	n := notified{mail: newMailServer(t, "starttls", "PLAIN"), web: newWebServer(t), program: program{t: t}}
	return n.otherMachine(db)
}

func (n notified) otherMachine(db string) notified {
	n.program, n.folder = newProgram(n.t, db), n.t.TempDir()
	n.env = append(n.env, "ROLLCALL_CONFIG="+filepath.Join(n.folder, "config.toml"), "XDG_DATA_HOME="+n.folder, "SSL_CERT_FILE="+n.mail.certificateFile)
	n.configure("", "to = 'ann@example.org'")
	return n
}

func (n notified) configure(general, recipients string) {
	n.write("config.toml", "organization = 'Stadtarchiv Köln'\n[notify]\n"+general+"\n"+n.mail.settings(annLogsIn+recipients)+n.web.settings())
}

func (n notified) write(name, content string) {
	check(n.t, os.WriteFile(filepath.Join(n.folder, name), []byte(content), 0o600))
}

// output demands an exit status and no secret, and returns both streams.
func (n notified) output(status int, args ...string) string {
	n.t.Helper()
	b := n.start(args...)
	if b.ends(n.t, status); strings.Contains(b.output(), noticeSecret) || strings.Contains(b.output(), pgtest.Password) {
		n.t.Fatalf("a secret is shown: %s", b.output())
	}
	return b.output()
}

// verify also demands that the metrics agree with the exit status.
func (n notified) verify(status int, args ...string) (output, metrics string) {
	n.t.Helper()
	file := filepath.Join(n.folder, "rollcall.prom")
	output = n.output(status, append([]string{"verify", "--metrics", file}, args...)...)
	written, err := os.ReadFile(file)
	check(n.t, err)
	mustContain(n.t, string(written), fmt.Sprintf("\nrollcall_sweep_exit_status %d\n", status))
	return output, string(written)
}

// sweepTells runs a sweep, and demands one message by each channel with that news.
func (n notified) sweepTells(status int, news string, args ...string) (letter, posted) {
	n.t.Helper()
	n.verify(status, args...)
	l, p := n.mail.expect(n.t, 1)[0], n.web.hooks.expect(n.t, 1)[0]
	if p.news() != news || strings.Contains(l.body+p.Body, pgtest.Password) {
		n.t.Fatalf("told %q, want %q:\n%s", p.news(), news, l.body)
	}
	return l, p
}

func (n notified) sweepIsQuiet(status int) {
	n.t.Helper()
	n.verify(status)
	n.mail.expect(n.t, 0)
	n.web.hooks.expect(n.t, 0)
}

func (n notified) expectPings(want ...string) {
	n.t.Helper()
	if got := n.web.pings.take(); !slices.Equal(got, want) {
		n.t.Fatalf("pings %q, want %q", got, want)
	}
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is not in:\n%s", part, text)
		}
	}
}

// spoil damages a frame of the first roll, and returns a function that puts it back.
func spoil(t *testing.T, root, frame string) (restore func()) {
	path := filepath.Join(root, "roll_001", frame)
	good, err := os.ReadFile(path)
	check(t, err)
	check(t, sampledrive.Rot(path))
	// A worker's sweep must not meet half a file.
	return func() {
		check(t, os.WriteFile(root+".good", good, 0o666))
		check(t, os.Rename(root+".good", path))
	}
}

func TestNoticesTellEachProblemOnceAsItOpensAndCloses(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		root, db := smallDrive(t, 1, 5), fresh()
		n := newNotified(t, db)
		n.run(0, "ingest", root)
		n.sweepIsQuiet(0)

		restore := spoil(t, root, "00001.tif")
		l, _ := n.sweepTells(3, "changed+1-0")
		mustContain(t, l.subject, "rollcall at Stadtarchiv Köln: DAMAGE; 1 problem opened")
		mustContain(t, l.body, "changed on HD01", "roll_001/00001.tif", "Next: rollcall accept deaccession HD01/roll_001/00001.tif")
		n.otherMachine(db).sweepIsQuiet(3)
		n.expectPings("", "/3", "/3")

		restore()
		restore = spoil(t, root, "00003.tif")
		l, _ = n.sweepTells(3, "changed+1-1")
		mustContain(t, l.body, "00003.tif")

		n.configure("remind = '1ns'", "to = 'ann@example.org'")
		l, p := n.sweepTells(3, "")
		mustContain(t, p.Kind+l.subject+l.body, "reminder", "1 problem still open", "00003.tif")

		restore()
		l, _ = n.sweepTells(0, "changed+0-1")
		mustContain(t, l.subject, "all good; 1 problem closed")
		n.sweepIsQuiet(0)

		check(t, os.Rename(root, root+".away"))
		l, _ = n.sweepTells(4, "drive-absent+1-0")
		mustContain(t, l.subject+l.body, "INCOMPLETE", "Next: rollcall verify --drive HD01")
		check(t, os.Rename(root+".away", root))
		n.sweepTells(0, "drive-absent+0-1")

		n.sweepTells(1, "sweep-failed+1-0", "--drive", "HD99")
		n.otherMachine(db).sweepTells(0, "sweep-failed+0-1")

		catalogue, err := openCatalogue(t.Context(), db, false)
		check(t, err)
		unlock, err := catalogue.Lock(t.Context(), locks.Drive("HD01"))
		check(t, err)
		n.sweepTells(4, "sweep-incomplete+1-0", "--wait", "1ms")
		unlock()
		check(t, catalogue.Close())
		n.sweepTells(0, "sweep-incomplete+0-1")

		n.configure("summary = 'Monday'", "to = 'ann@example.org'")
		l, p = n.sweepTells(0, "")
		mustContain(t, p.Kind+l.subject+l.body, "summary", "HD01: 4 copies", "4 checked")
		n.sweepIsQuiet(0)
	})
}

func TestNoticesTellOfDamageThatComesBackAfterARepair(t *testing.T) {
	root, n := smallDrive(t, 1, 5), newNotified(t, filepath.Join(t.TempDir(), "catalogue.db"))
	n.run(0, "ingest", root, "--copy-to", filepath.Join(t.TempDir(), "vault"))
	spoil(t, root, "00001.tif")
	n.sweepTells(3, "changed+1-0")
	n.run(0, "repair")
	spoil(t, root, "00001.tif")
	n.sweepTells(3, "changed+1-1")
}

func TestNoticesTellWhatAnIngestFound(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		root, n := smallDrive(t, 1, 3), newNotified(t, fresh())
		check(t, os.Truncate(filepath.Join(root, "roll_001/00001.tif"), 200))
		n.write("list.md5", strings.Repeat("a", 32)+"  roll_001/00002.tif\n")
		n.run(3, "ingest", root, "--manifest", filepath.Join(n.folder, "list.md5"))
		_ = n.start("verify").Wait()
		mustContain(t, n.mail.expect(t, 1)[0].body, "faulty on HD01", "accept fault HD01/roll_001/00001.tif", "not-delivered on HD01", "00002.tif")
	})
}

func TestNoticesThatFailAreShownAndKeptForTheirChannel(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		root, db := smallDrive(t, 1, 5), fresh()
		n := newNotified(t, db)
		n.configure("", "to = ['ann@example.org', 'Bo <bo@example.org>']")
		n.run(0, "ingest", root)
		n.mail.setFault("ann@example.org")
		n.web.hooks.setFault("down")
		restore := spoil(t, root, "00001.tif")
		output, _ := n.verify(3)
		mustContain(t, output, "mail to ann@example.org failed", "550", "webhook failed", "503")
		mustContain(t, n.mail.expect(t, 1)[0].to, "bo@")

		// The problem closes before Ann or the webhook has heard of it.
		restore()
		_, metrics := n.verify(1)
		mustContain(t, metrics, "rollcall_collection_status 0")
		mustContain(t, n.mail.expect(t, 1)[0].subject, "1 problem closed")
		n.mail.setFault("")
		n.web.hooks.setFault("")
		l, _ := n.sweepTells(0, "changed+1-0 changed+0-1")
		mustContain(t, l.to+l.body, "ann@", "00001.tif", "1 problem opened", "1 problem closed")
		n.sweepIsQuiet(0)
		n.expectPings("/3", "/1", "", "")

		n.web.pings.setFault("unknown")
		output, _ = n.verify(1)
		mustContain(t, output, "the ping failed", "not found")
		n.web.pings.setFault("down once")
		n.verify(0)
		n.expectPings("")

		if isPostgres(db) {
			if count(t, db, "notices WHERE told::text LIKE '%"+noticeSecret+"%'") > 0 {
				t.Error("a secret is on record")
			}
		} else if stored, err := os.ReadFile(db); err != nil || strings.Contains(string(stored), noticeSecret) {
			t.Error("a secret is on record, or ", err)
		}
	})
}

func TestNoticesTellOfACatalogueThatCannotBeOpened(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		root, db := smallDrive(t, 1, 5), fresh()
		n := newNotified(t, db)
		n.run(0, "ingest", root)
		reachable := func(yes bool) {
			switch {
			case !isPostgres(db) && yes:
				check(t, os.Rename(db+".away", db))
			case !isPostgres(db):
				check(t, os.Rename(db, db+".away"))
			case yes:
				n.env = append(n.env, "ROLLCALL_DB="+db)
			default:
				n.env = append(n.env, "ROLLCALL_DB="+strings.Replace(db, "archivist", "nobody", 1))
			}
		}
		reachable(false)
		l, _ := n.sweepTells(1, "catalogue-unavailable+1-0")
		mustContain(t, l.subject, "COULD NOT RUN")
		n.sweepIsQuiet(1)
		n.expectPings("/1", "/1")

		reachable(true)
		spoil(t, root, "00001.tif")
		n.sweepTells(3, "changed+1-0 catalogue-unavailable+0-1")
		n.sweepIsQuiet(3)

		// With nowhere to keep what was told, it is still told.
		reachable(false)
		n.env = append(n.env, "XDG_DATA_HOME="+filepath.Join(n.folder, "config.toml"))
		n.sweepTells(1, "catalogue-unavailable+1-0")
	})
}

func TestNoticesKeepNamesAsText(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		root, n := smallDrive(t, 1, 3), newNotified(t, fresh())
		names := []string{"a\r\nBcc: eve@example.org\r\n.\r\nQUIT", ".\xff\xfe.txt", "=?utf-8?q?x?= <b>é%s"}
		for _, name := range names {
			check(t, os.WriteFile(filepath.Join(root, name), []byte(name), 0o666))
		}
		n.run(0, "ingest", root, "--keep-litter")
		for _, name := range names {
			check(t, os.Remove(filepath.Join(root, name)))
		}
		l, p := n.sweepTells(3, "missing+3-0")
		mustContain(t, l.body, `a\r\nBcc: eve@example.org\r\n.\r\nQUIT`, `.\xff\xfe.txt`, names[2], "Sent from")
		for _, e := range p.Changes[0].Examples {
			if !slices.Contains(names, e.Path) && !slices.Contains(names, string(e.PathBase64)) || l.header.Get("Bcc") != "" {
				t.Errorf("%+v, with the header %v", e, l.header)
			}
		}
		n.sweepIsQuiet(3)
	})
}

func TestNoticesComeOnceFromScheduledWorkers(t *testing.T) {
	root, db := smallDrive(t, 1, 5), pgtest.Shared(t).NewDatabase(t)
	n := newNotified(t, db)
	n.run(0, "ingest", root)
	var news []string
	await := func(want ...string) {
		t.Helper()
		eventually(t, "a message", func() bool {
			for _, p := range n.web.hooks.take() {
				news = append(news, p.news())
			}
			return len(news) >= len(want)
		})
		if !slices.Equal(news, want) {
			t.Fatalf("told %q, want %q", news, want)
		}
		news = nil
	}
	awaitPing := func(want string) {
		n.web.pings.take()
		eventually(t, "a ping "+want, func() bool { return slices.Contains(n.web.pings.take(), want) })
	}
	// A service is started again and again.
	for range 2 {
		n.output(1, "worker", "--schedule=@every 1s", "--db", strings.Replace(db, "archivist", "nobody", 1))
	}
	await("catalogue-unavailable+1-0")
	// No sweep falls to this worker, and yet it tells of the recovery.
	idle := n.startWorker(root, "--schedule=0 0 29 2 *")
	await("catalogue-unavailable+0-1")

	metrics := filepath.Join(n.folder, "rollcall.prom")
	workers := []background{idle, n.otherMachine(db).startWorker(root, "--schedule=@every 2s"), n.startWorker(root, "--schedule=@every 2s", "--metrics", metrics)}
	awaitPing("")
	restore := spoil(t, root, "00001.tif")
	for range 3 {
		awaitPing("/3")
	}
	await("changed+1-0")
	n.web.hooks.setFault("down")
	restore()
	sameMetrics(t, "1", metrics)
	n.web.hooks.setFault("")
	await("changed+0-1")
	sameMetrics(t, "0", metrics)
	n.mail.expect(t, 4)
	var logs string
	for _, w := range workers {
		check(t, w.Process.Signal(syscall.SIGTERM))
		w.ends(t, exitInterrupted)
		logs += w.output()
	}
	if mustContain(t, logs, "webhook failed"); strings.Contains(logs, noticeSecret) {
		t.Errorf("a secret is shown: %s", logs)
	}
}

func TestNotifyTestLogsInByEveryWay(t *testing.T) {
	n := newNotified(t, filepath.Join(t.TempDir(), "absent.db"))
	n.write("password", "\ufeff"+noticeSecret+"\r\n")
	n.env = append(n.env, "SMTP_PASSWORD="+noticeSecret)
	for _, way := range []struct{ security, mechanism, login string }{
		{"starttls", "LOGIN", "username = 'ann'\npassword_file = 'password'"},
		{"tls", "PLAIN", "username = 'ann'\npassword_env = 'SMTP_PASSWORD'"},
		{"none", "PLAIN", annLogsIn},
		{"none", "", ""},
	} {
		server := newMailServer(t, way.security, way.mechanism)
		n.write("config.toml", server.settings("to = 'ann@example.org'\n"+way.login))
		mustContain(t, n.output(0, "notify", "test"), "sent    mail to ann@example.org")
		if l := server.expect(t, 1)[0]; l.encrypted == (way.security == "none") || l.header.Get("Message-Id") == "" {
			t.Errorf("%+v: %+v", way, l)
		}
	}
	n.configure("", "to = 'ann@example.org'")
	n.mail.setFault("rude")
	mustContain(t, n.output(0, "notify", "test", "--json"), `{"channel":"webhook","sent":true}`, `{"channel":"ping","sent":true}`)
	n.expectPings("/log")
	n.output(2, "notify")
	n.output(2, "notify", "tset")
	n.write("config.toml", "")
	mustContain(t, n.output(1, "notify", "test"), "nobody to tell")
}

func TestNotifyTestGivesCausesAndNoSecrets(t *testing.T) {
	n := newNotified(t, filepath.Join(t.TempDir(), "absent.db"))
	fails := func(settings string, causes ...string) {
		t.Helper()
		n.write("config.toml", settings)
		mustContain(t, n.output(1, "notify", "test"), causes...)
	}
	const ann = "to = 'ann@example.org'\nusername = 'ann'\n"
	fails(n.mail.settings(ann+"password = '"+noticeSecret+"?'"), "refused the username or password", "535")
	fails(n.mail.settings(ann+"password_env = '"+noticeSecret+"'"), "config.toml", "password_env", "no value")
	fails(n.mail.settings(ann+"password_file = '"+noticeSecret+"'"), "config.toml", "password_file", "no such file")
	fails(n.mail.settings(ann+"password = "+noticeSecret), "config.toml", "line 8")
	working := n.mail.settings(annLogsIn + "to = 'ann@example.org'")
	n.mail.setFault("down")
	fails(working, "451", "[password]")
	n.mail.setFault("silent")
	n.web.hooks.setFault("silent")
	fails("[notify]\ntimeout = '50ms'\n"+working+n.web.settings(), "example.org: no answer within 50ms", "webhook: no answer within 50ms")
	n.mail.setFault("")
	n.web.hooks.setFault("moved")
	fails(n.web.settings(), "302")
	n.web.hooks.setFault("echo")
	fails(n.web.settings(), "no valid HTTP answer")
	fails(strings.Replace(n.web.settings(), "http:", "https:", 1), "HTTP response to HTTPS client")

	plain := newMailServer(t, "none", "PLAIN")
	fails(strings.Replace(plain.settings(annLogsIn+"to = 'ann@example.org'"), "none", "starttls", 1), "does not support STARTTLS")
	n.env = append(n.env, "SSL_CERT_FILE=")
	fails(working, "certificate")
	n.mail.expect(t, 0)
	plain.expect(t, 0)
}

func TestNoticesPingAFailureAsConfigured(t *testing.T) {
	n := newNotified(t, filepath.Join(t.TempDir(), "absent.db"))
	for onFailure, want := range map[string][]string{"status": {"/1"}, "silence": nil, "ping": {""}} {
		n.write("config.toml", n.web.settings()+"on_failure = '"+onFailure+"'")
		n.verify(1)
		n.expectPings(want...)
	}
}
