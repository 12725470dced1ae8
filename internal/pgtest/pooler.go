package pgtest

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Pooler starts PgBouncer in front of the cluster, as it comes but for the given lines of its
// configuration. It returns the URL that leads through it to the database at a URL.
func (c *Cluster) Pooler(t testing.TB, url string, settings ...string) string {
	t.Helper()
	onPath, _ := exec.LookPath("pgbouncer") // Debian's is not on a user's PATH
	program, err := exec.LookPath(cmp.Or(onPath, "/usr/sbin/pgbouncer"))
	if err != nil {
		t.Skip("PgBouncer is not installed: apt-get install pgbouncer")
	}
	address, err := freeAddress()
	require(t, err)
	_, port, _ := net.SplitHostPort(address)
	_, serverPort, _ := net.SplitHostPort(c.Address)
	users, ini := filepath.Join(c.home, port+".users"), filepath.Join(c.home, port+".ini")
	require(t, errors.Join(
		os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", "archivist", Password), 0o644),
		os.WriteFile(ini, fmt.Appendf(nil, `[databases]
* = host=127.0.0.1 port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = md5
auth_file = %s
%s
`, serverPort, port, users, strings.Join(settings, "\n")), 0o644)))
	pooler := exec.Command(program, ini)
	pooler.Dir = c.home
	dropRoot(pooler)
	require(t, pooler.Start())
	t.Cleanup(func() {
		_ = pooler.Process.Kill()
		_ = pooler.Wait() // its exit status says only that it was killed
	})
	pooled := strings.Replace(url, c.Address, address, 1)
	require(t, await(pooled))
	return pooled
}
