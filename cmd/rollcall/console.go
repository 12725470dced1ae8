package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cheggaaa/pb/v3"
	"golang.org/x/term"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// console sends results to standard output and messages to standard error, and keeps both
// clear of the progress bar.
type console struct {
	json bool

	mu      sync.Mutex
	results *bufio.Writer
	stderr  *os.File
	// live is set when results go to a terminal, where each should show at once.
	live bool
	// barShown is set while the last line of standard error is the bar.
	barShown bool
}

func newConsole(stdout, stderr *os.File) *console {
	return &console{results: bufio.NewWriter(stdout), stderr: stderr, live: isTerminal(stdout)}
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" }

// Write takes results. The first error sticks, and flush returns it.
func (c *console) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	n, err := c.results.Write(p)
	if c.live && err == nil {
		c.clearBar()
		err = c.results.Flush()
	}
	return n, err
}

func (c *console) line(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// emit prints one JSON line.
func emit[T any](c *console, record T) error {
	encoder := json.NewEncoder(c)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(record)
}

func (c *console) flush() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.results.Flush()
}

// say prints a message, after the results so far: both may be going to one log.
func (c *console) say(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearBar()
	_ = c.results.Flush() // the error sticks
	fmt.Fprintf(c.stderr, format+"\n", args...)
}

func (c *console) showBar(bar string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearBar()
	fmt.Fprint(c.stderr, bar)
	c.barShown = bar != ""
}

func (c *console) clearBar() {
	if c.barShown {
		fmt.Fprint(c.stderr, "\r\x1b[K")
		c.barShown = false
	}
}

// name returns a file name as it is or, if a terminal would not show it so, quoted as in Go.
func name(s string) string {
	if text(s) != s || strings.HasPrefix(s, `"`) {
		return strconv.Quote(s)
	}
	return s
}

// text escapes what a terminal would act on in words that come from a file or a user.
func text(s string) string { return page.Visible(s) }

// lines is text for a message that has line breaks of its own.
func lines(s string) string {
	parts := strings.Split(strings.TrimRight(s, "\n"), "\n")
	for i, part := range parts {
		parts[i] = text(strings.ReplaceAll(part, "\t", "  "))
	}
	return strings.Join(parts, "\n")
}

// word returns a string as one argument of a command that the user can paste into a shell.
func word(s string) string { return page.ShellWord(text(s)) }

const (
	refresh = 200 * time.Millisecond
	// Until the totals are known there is nothing to fill a bar with.
	openTemplate = `{{string . "files"}}  {{string . "bytes"}}  {{speed . "%s/s" ""}}`
	barTemplate  = `{{string . "files"}}  {{string . "bytes"}} {{bar . "[" "=" ">" " " "]"}} {{speed . "%s/s" ""}}  {{rtime . "%s left" "%s" ""}}`
)

// watch shows a job's progress on a terminal, and passes on its results to a log, until the
// function returned is called.
func (c *console) watch(job *pipeline.Job) (stop func()) {
	onTerminal := isTerminal(c.stderr)
	bar := pb.New(0).Set(pb.Static, true).Set(pb.Bytes, true).Set(pb.SIBytesPrefix, true).Set(pb.Terminal, true)
	bar.Start()
	done, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		tick := time.NewTicker(refresh)
		defer tick.Stop()
		for {
			select {
			case <-done:
				c.showBar("")
				return
			case <-tick.C:
			}
			_ = c.flush() // the error sticks
			if onTerminal {
				c.showBar(c.draw(bar, job.Progress()))
			}
		}
	}()
	return func() {
		close(done)
		<-stopped
	}
}

func (c *console) draw(bar *pb.ProgressBar, p pipeline.Progress) string {
	if width, _, err := term.GetSize(int(c.stderr.Fd())); err == nil && width > 1 {
		bar.SetWidth(min(width-1, 110))
	}
	files, bytes, template := units.Plural(p.Files, "file"), units.Bytes(p.Bytes), openTemplate
	if p.TotalFiles > 0 {
		files = units.Count(p.Files) + "/" + units.Plural(max(p.Files, p.TotalFiles), "file")
	}
	if p.TotalBytes > 0 {
		bytes, template = bytes+"/"+units.Bytes(max(p.Bytes, p.TotalBytes)), barTemplate
	}
	return bar.SetTemplateString(template).Set("files", files).Set("bytes", bytes).
		SetTotal(max(p.Bytes, p.TotalBytes)).SetCurrent(p.Bytes).String()
}
