//go:build linux

package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// call is a system call on a file, which the program is waiting in.
type call struct {
	number uint32
	// path opens the file or folder, whatever its name is by now.
	path string
}

// reply is what becomes of a call.
type reply int

const (
	proceed reply = iota
	hold
	wouldBlock
	kill
)

var syncCalls = []uint32{unix.SYS_FSYNC, unix.SYS_FDATASYNC, unix.SYS_SYNCFS}

// notification and answer are the kernel's seccomp_notif and seccomp_notif_resp.
type (
	notification struct {
		id        uint64
		thread, _ uint32
		call, _   uint32
		_         uint64
		args      [6]uint64
	}
	answer struct {
		id, _ uint64
		errno int32
		flags uint32
	}
)

// startWatched starts a process whose calls with the given numbers each wait for onCall. stop is
// for when the process has ended.
func startWatched(process *exec.Cmd, numbers []uint32, onCall func(call) reply) (stop func() error, err error) {
	var listener int
	started := make(chan error)
	go func() {
		// A filter belongs to one thread and its children. Left locked, the thread is not used again.
		runtime.LockOSThread()
		var err error
		if listener, err = filterCalls(numbers); err == nil {
			if err = process.Start(); err != nil {
				_ = unix.Close(listener)
			}
		}
		started <- err
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	ended, end, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, process.Process.Kill(), process.Wait(), unix.Close(listener))
	}
	served := make(chan error, 1)
	go func() {
		err := serveCalls(listener, int(ended.Fd()), onCall)
		_ = process.Process.Kill() // it may have ended
		served <- err
	}()
	return func() error { return cmp.Or(end.Close(), <-served, ended.Close(), unix.Close(listener)) }, nil
}

func filterCalls(numbers []uint32) (listener int, err error) {
	filter := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}} // the call's number
	for i, number := range numbers {
		filter = append(filter, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: number, Jt: uint8(len(numbers) - i)})
	}
	filter = append(filter, unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW}, unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_USER_NOTIF})
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return 0, err
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	fd, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_NEW_LISTENER, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return 0, errno
	}
	return int(fd), nil
}

// serveCalls returns when the process has ended, or is to be killed.
func serveCalls(listener, ended int, onCall func(call) reply) error {
	for {
		ready := []unix.PollFd{{Fd: int32(listener), Events: unix.POLLIN}, {Fd: int32(ended), Events: unix.POLLIN}}
		if _, err := unix.Poll(ready, -1); errors.Is(err, unix.EINTR) {
			continue
		} else if err != nil || ready[0].Revents&unix.POLLIN == 0 {
			return err
		}
		var n notification
		errno := ioctl(listener, unix.SECCOMP_IOCTL_NOTIF_RECV, unsafe.Pointer(&n))
		if errno == 0 {
			a := answer{id: n.id}
			switch onCall(call{n.call, fmt.Sprintf("/proc/%d/fd/%d", n.thread, int32(n.args[0]))}) {
			case proceed:
				a.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
			case wouldBlock:
				a.errno = -int32(unix.EAGAIN)
			case hold:
				continue
			case kill:
				return nil
			}
			for errno = unix.EINTR; errno == unix.EINTR; {
				errno = ioctl(listener, unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&a))
			}
		}
		// With ENOENT a signal has interrupted the call, and it will be made again.
		if errno != 0 && errno != unix.ENOENT && errno != unix.EINTR {
			return errno
		}
	}
}

func ioctl(fd int, request uintptr, argument unsafe.Pointer) syscall.Errno {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), request, uintptr(argument))
	return errno
}

// probeCallWatch fails on a kernel before 5.5, and in a container that keeps root from looking
// into another user's process.
func probeCallWatch() error {
	process := exec.Command("sync", "/")
	process.SysProcAttr = &syscall.SysProcAttr{Credential: unprivileged()}
	seen := errors.New("no sync was seen")
	stop, err := startWatched(process, syncCalls, func(c call) reply {
		_, seen = os.Stat(c.path)
		return proceed
	})
	if err != nil {
		return err
	}
	err = process.Wait()
	return cmp.Or(stop(), seen, err)
}
