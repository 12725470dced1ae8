package main

import (
	"bytes"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

// stallingServer serves a folder through FUSE. A call that it stalls ends with the caller's
// process, as on a hard NFS mount.
type stallingServer struct {
	fuse.RawFileSystem
	// stallRead stalls the next read. With thenDie, every call after that read stalls too.
	stallRead, thenDie, dead atomic.Bool
	stalled                  chan struct{}
	ended                    <-chan struct{}
}

func mountStalling(t *testing.T, folder, mount string) *stallingServer {
	root, err := fs.NewLoopbackRoot(folder)
	check(t, err)
	options := fuse.MountOptions{DirectMountStrict: true, DisabledCapabilities: fuse.CAP_PASSTHROUGH | fuse.CAP_ASYNC_DIO}
	s := &stallingServer{RawFileSystem: fs.NewNodeFS(root, &fs.Options{}), stalled: make(chan struct{}, 1), ended: t.Context().Done()}
	server, err := fuse.NewServer(s, mount, &options)
	if err != nil {
		t.Skipf("a FUSE mount needs root and /dev/fuse: %v", err)
	}
	go server.Serve()
	t.Cleanup(func() { check(t, unix.Unmount(mount, unix.MNT_DETACH)) })
	check(t, server.WaitMount())
	return s
}

func (s *stallingServer) stall(cancel <-chan struct{}) fuse.Status {
	select {
	case s.stalled <- struct{}{}:
	default:
	}
	select {
	case <-cancel:
	case <-s.ended:
	}
	return fuse.EINTR
}

func (s *stallingServer) Read(cancel <-chan struct{}, in *fuse.ReadIn, p []byte) (fuse.ReadResult, fuse.Status) {
	if s.stallRead.Swap(false) || s.dead.Load() {
		s.dead.Store(s.thenDie.Load())
		return nil, s.stall(cancel)
	}
	return s.RawFileSystem.Read(cancel, in, p)
}

func (s *stallingServer) GetAttr(cancel <-chan struct{}, in *fuse.GetAttrIn, out *fuse.AttrOut) fuse.Status {
	if s.dead.Load() {
		return s.stall(cancel)
	}
	return s.RawFileSystem.GetAttr(cancel, in, out)
}

func (s *stallingServer) OpenDir(cancel <-chan struct{}, in *fuse.OpenIn, out *fuse.OpenOut) fuse.Status {
	if s.dead.Load() {
		return s.stall(cancel)
	}
	return s.RawFileSystem.OpenDir(cancel, in, out)
}

func TestAFileServerThatHangs(t *testing.T) {
	nas, metrics := t.TempDir(), filepath.Join(t.TempDir(), "sweep.prom")
	server := mountStalling(t, smallDrive(t, 1, 10), nas)
	p := newProgram(t, filepath.Join(t.TempDir(), "catalogue.db"))
	p.run(0, "ingest", nas, "--drive", "nas")
	p.run(0, "ingest", smallDrive(t, 1, 5), "--drive", "sound")
	type totals struct{ OK, Unreadable, Offline int }
	sweep := func(want totals, message string) {
		t.Helper()
		output := p.run(4, "verify", "--io-timeout", "2s", "--readers", "1", "--json", "--metrics", metrics)
		lines := decodeLines[summaryOf[totals]](t, output)
		written, err := os.ReadFile(metrics)
		check(t, err)
		check(t, os.Remove(metrics))
		if lines[len(lines)-1].Summary != want || !bytes.Contains(output, []byte(message)) || !bytes.Contains(written, []byte("rollcall_sweep_exit_status 4")) {
			t.Fatalf("want %+v and %q:\n%s\n%s", want, message, output, written)
		}
	}

	server.stallRead.Store(true)
	sweep(totals{OK: 12, Unreadable: 1}, "no answer within 2s (--io-timeout)")
	<-server.stalled

	server.stallRead.Store(true)
	command := p.command("verify", "--io-timeout", "24h")
	check(t, command.Start())
	<-server.stalled
	check(t, command.Process.Signal(os.Interrupt))
	if err := command.Wait(); command.ProcessState.ExitCode() != exitInterrupted {
		t.Fatalf("after Ctrl-C: %v", err)
	}
	p.run(0, "verify")

	server.thenDie.Store(true)
	server.stallRead.Store(true)
	sweep(totals{OK: 4, Offline: 1}, "offline")
	sweep(totals{OK: 4, Offline: 1}, "no answer within 2s (--io-timeout)")
}
