// Package pgtest runs throw-away PostgreSQL clusters for tests, as root or not.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Password is that of every cluster's one user. Tests look for it in output.
const Password = "s3cret-of-the-test"

// Cluster is one server on a loopback port.
type Cluster struct {
	// Address is the server's host and port.
	Address   string
	bin, home string
	server    *exec.Cmd
	databases atomic.Int64
}

var (
	errNotInstalled = errors.New("PostgreSQL is not installed: `make test` installs it")
	shared          *Cluster
	startShared     = sync.OnceValue(func() (err error) {
		shared, err = create()
		return err
	})
)

// Shared returns the test binary's common cluster. TestMain must call Stop.
func Shared(t testing.TB) *Cluster {
	t.Helper()
	require(t, startShared())
	return shared
}

// Stop removes the common cluster, if a test started it.
func Stop() {
	if shared != nil {
		shared.remove()
	}
}

// Own returns a cluster that the test may restart.
func Own(t testing.TB) *Cluster {
	t.Helper()
	c, err := create()
	require(t, err)
	t.Cleanup(c.remove)
	return c
}

func require(t testing.TB, err error) {
	t.Helper()
	if errors.Is(err, errNotInstalled) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// NewDatabase creates an empty database and returns its URL.
func (c *Cluster) NewDatabase(t testing.TB) string {
	t.Helper()
	name := fmt.Sprint("test", c.databases.Add(1))
	require(t, Exec(c.url("postgres"), "CREATE DATABASE "+name))
	return c.url(name)
}

// Exec runs SQL in the database at a URL.
func Exec(url, sql string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, sql)
	return errors.Join(err, conn.Close(ctx))
}

// NewRole creates a role that can log in, and returns its name and its URL of the database at a URL.
func (c *Cluster) NewRole(t testing.TB, url string) (name, roleURL string) {
	t.Helper()
	name = fmt.Sprint("role", c.databases.Add(1))
	require(t, Exec(url, "CREATE ROLE "+name+" LOGIN PASSWORD '"+Password+"'"))
	return name, strings.Replace(url, "archivist", name, 1)
}

// Restart stops the server without a checkpoint, as a crash would, and starts it again.
func (c *Cluster) Restart() error {
	c.halt()
	return c.start()
}

func (c *Cluster) url(database string) string {
	return "postgres://archivist:" + Password + "@" + c.Address + "/" + database + "?sslmode=disable"
}

func binaries() (string, error) {
	if path, err := exec.LookPath("initdb"); err == nil {
		return filepath.Dir(path), nil
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*/bin/initdb", "/usr/pgsql-*/bin/initdb", "/opt/homebrew/opt/postgresql*/bin/initdb"} {
		if found, _ := filepath.Glob(pattern); len(found) > 0 {
			return filepath.Dir(found[len(found)-1]), nil
		}
	}
	return "", errNotInstalled
}

func create() (c *Cluster, err error) {
	c = new(Cluster)
	if c.bin, err = binaries(); err != nil {
		return nil, err
	}
	if c.home, err = os.MkdirTemp("", "rollcall-pg-"); err != nil {
		return nil, err
	}
	if err := c.initialize(); err != nil {
		c.remove()
		return nil, err
	}
	return c, nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (c *Cluster) initialize() (err error) {
	if c.Address, err = freeAddress(); err != nil {
		return err
	}
	secret := filepath.Join(c.home, "password")
	if err := errors.Join(os.WriteFile(secret, []byte(Password), 0o644), handOver(c.home)); err != nil {
		return err
	}
	initdb := c.command("initdb", "-D", "data", "-U", "archivist", "--pwfile", secret, "-A", "md5", "-E", "UTF8", "--locale=C", "--no-sync")
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, out)
	}
	return c.start()
}

func (c *Cluster) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(c.bin, program), args...)
	cmd.Dir = c.home
	dropRoot(cmd)
	return cmd
}

func (c *Cluster) start() error {
	host, port, _ := net.SplitHostPort(c.Address)
	c.server = c.command("postgres", "-D", "data", "-h", host, "-p", port, "-k", "", "-F", "-N", "200")
	if err := c.server.Start(); err != nil {
		return err
	}
	return await(c.url("postgres"))
}

func await(url string) (err error) {
	for range 1200 {
		if err = Exec(url, "SELECT"); err == nil {
			return nil
		}
		time.Sleep(50 * time.Millisecond)
	}
	return fmt.Errorf("the server did not start: %w", err)
}

func (c *Cluster) halt() {
	if c.server != nil && c.server.Process != nil {
		_ = c.command("pg_ctl", "stop", "-D", "data", "-m", "immediate", "-W").Run()
		_ = c.server.Wait() // its exit status says only that it was stopped
		c.server = nil
	}
}

func (c *Cluster) remove() {
	c.halt()
	_ = os.RemoveAll(c.home)
}
