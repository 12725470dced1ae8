//go:build linux

package campaign

import (
	"bytes"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// relay carries the program's connections to PostgreSQL, and springs a trap at a chosen request.
type relay struct {
	listener net.Listener
	cluster  *pgtest.Cluster
	sessions sync.WaitGroup

	mu      sync.Mutex
	clients map[net.Conn]bool
	ended   sync.Cond
	trap    trap
	traffic traffic
}

// trap says at which request the connections are lost. The zero value never springs.
type trap struct {
	// request counts from 1: all requests or, with commits set, only the COMMITs.
	request int
	commits bool
	// delivered lets the server have the request, so that only the answer is lost.
	delivered bool
	restart   bool
}

// traffic is what the relay saw of one run.
type traffic struct {
	counted int
	// opened is set once the program has its catalogue open, and retries what fails.
	opened, sprung, sprungWhileOpening bool
	err                                error
}

func newRelay(t *testing.T, cluster *pgtest.Cluster) *relay {
	r := &relay{listener: need(net.Listen("tcp", "127.0.0.1:0"))(t), cluster: cluster, clients: map[net.Conn]bool{}}
	r.ended.L = &r.mu
	var accepting sync.WaitGroup
	accepting.Go(func() {
		for {
			client, err := r.listener.Accept()
			if err != nil {
				return
			}
			r.mu.Lock()
			r.clients[client] = true
			r.sessions.Go(func() { r.carry(client) })
			r.mu.Unlock()
		}
	})
	t.Cleanup(func() {
		must(t, r.listener.Close())
		accepting.Wait()
		r.sessions.Wait()
	})
	return r
}

func (r *relay) set(trap trap) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.trap = trap
}

// settle waits until the server has ended the run's sessions: a dead program's COMMIT may
// still be on its way.
func (r *relay) settle() (seen traffic) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.clients) > 0 {
		r.ended.Wait()
	}
	seen, r.traffic, r.trap = r.traffic, traffic{}, trap{}
	return seen
}

func (r *relay) carry(client net.Conn) {
	defer func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		_ = client.Close()
		delete(r.clients, client)
		r.ended.Broadcast()
	}()
	server, err := net.Dial("tcp", r.cluster.Address)
	if err != nil {
		return
	}
	defer server.Close()
	var answers sync.WaitGroup
	answers.Go(func() {
		_, _ = io.Copy(client, server)
		_ = client.Close()
		_, _ = io.Copy(io.Discard, server)
	})
	for buffer := make([]byte, 64<<10); ; {
		n, err := client.Read(buffer)
		if err != nil || !r.forward(server, buffer[:n]) {
			break
		}
	}
	_ = server.(*net.TCPConn).CloseWrite()
	answers.Wait()
}

// forward reports whether the connection lives on.
func (r *relay) forward(server net.Conn, request []byte) bool {
	sprung := r.spring(request)
	if sprung == (trap{}) || sprung.delivered {
		if _, err := server.Write(request); err != nil {
			return false
		}
	}
	if sprung.restart {
		err := r.cluster.Restart()
		r.mu.Lock()
		defer r.mu.Unlock()
		r.traffic.err = err
	}
	return sprung == trap{} || sprung.restart
}

// spring returns the trap if this is its request. A cut takes all of the program's connections.
func (r *relay) spring(request []byte) trap {
	r.mu.Lock()
	defer r.mu.Unlock()
	const goodbye = "X\x00\x00\x00\x04"
	// A migration reads the drives too, but is part of opening.
	r.traffic.opened = r.traffic.opened || bytes.Contains(request, []byte("FROM drives")) && !bytes.Contains(request, []byte("CREATE "))
	if string(request) == goodbye || r.trap.commits && !bytes.HasSuffix(request, []byte("commit\x00")) {
		return trap{}
	}
	if r.traffic.counted++; r.traffic.counted != r.trap.request {
		return trap{}
	}
	r.traffic.sprung, r.traffic.sprungWhileOpening = true, !r.traffic.opened
	if !r.trap.restart {
		for client := range r.clients {
			_ = client.Close()
		}
	}
	return r.trap
}
