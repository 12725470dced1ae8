// Command rollcall takes in drives of scanned microfilm and proves, night after night, that
// every copy is still what it was.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
)

// version goes into every event. The Makefile reads it from this line.
var version = "0.1.0"

// Linux gives a signal to the main thread even if that hangs in a read, and Ctrl-C would be lost.
// So the main goroutine keeps that thread to itself, and does nothing.
func init() { runtime.LockOSThread() }

func main() {
	status := make(chan int)
	go func() { status <- run() }()
	os.Exit(<-status)
}

func run() int {
	defer runtime.KeepAlive(tuneCollector())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal then ends the program at once.
	context.AfterFunc(ctx, stop)

	a := &app{out: newConsole(os.Stdout, os.Stderr)}
	command, err := a.root().ExecuteContextC(ctx)
	return a.exit(ctx, command, err)
}

// tuneCollector lets garbage reach 32 MiB plus a fifth of the live heap. By default Go would
// collect a small heap all the time, and let a large one double. The ballast is never
// touched, so it takes no memory. Go's own variables override this.
func tuneCollector() (ballast []byte) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(-1)
	defer debug.SetGCPercent(20)
	return make([]byte, 160<<20)
}
