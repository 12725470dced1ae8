// Package clamd has ClamAV's daemon scan files, as streams.
package clamd

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

// Client talks to one daemon, from any number of goroutines.
type Client struct {
	config Config
	// limit is how long the daemon may take to accept bytes or to answer, beyond its time for a scan.
	limit time.Duration
	// hung is set once it has not even told its version in time. Each further file would wait as long.
	hung atomic.Bool
}

// New returns a client. It does not connect.
func New(config Config, limit time.Duration) *Client { return &Client{config: config, limit: limit} }

// Version names the engine and the signatures behind a scan.
type Version struct {
	Engine string
	// Database has the number and date of the official signatures. It is empty without those.
	Database string
}

// Version asks the daemon, which may load new signatures at any time.
func (c *Client) Version(ctx context.Context) (Version, error) {
	if c.hung.Load() {
		return Version{}, c.explain(os.ErrDeadlineExceeded)
	}
	conn, err := c.send(ctx, "VERSION")
	var reply string
	if err == nil {
		defer conn.Close()
		reply, err = conn.reply(c.limit)
	}
	if err != nil {
		if errors.Is(err, os.ErrDeadlineExceeded) {
			c.hung.Store(true)
		}
		return Version{}, c.explain(err)
	}
	rest, ours := strings.CutPrefix(reply, "ClamAV ")
	if !ours {
		return Version{}, fmt.Errorf("clamd at %s does not tell its version, but says %.80q: set EnableVersionCommand", c.config.Address, reply)
	}
	engine, database, _ := strings.Cut(rest, "/")
	return Version{Engine: engine, Database: strings.Replace(database, "/", ", ", 1)}, nil
}

func (c *Client) explain(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		err = call.Err
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("clamd at %s gave no answer in time", c.config.Address)
	case errors.Is(err, io.EOF):
		return fmt.Errorf("clamd at %s hung up without an answer", c.config.Address)
	}
	return fmt.Errorf("clamd at %s cannot be reached: %w", c.config.Address, err)
}

// connection ends with its context.
type connection struct {
	net.Conn
	stop func() bool
}

func (c *connection) Close() {
	c.stop()
	_ = c.Conn.Close() // the reply is all that counts
}

func (c *Client) send(ctx context.Context, command string) (*connection, error) {
	dialer := net.Dialer{Deadline: time.Now().Add(c.limit)}
	raw, err := dialer.DialContext(ctx, c.config.Network, c.config.Address)
	// A local socket refuses at once while its queue, of 15 on Debian, is full.
	for errors.Is(err, syscall.EAGAIN) {
		time.Sleep(5 * time.Millisecond)
		raw, err = dialer.DialContext(ctx, c.config.Network, c.config.Address)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = os.ErrDeadlineExceeded
	}
	if err != nil {
		return nil, err
	}
	conn := &connection{Conn: raw, stop: context.AfterFunc(ctx, func() { _ = raw.Close() })}
	if err := conn.write(c.limit, []byte("z"+command+"\x00")); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

func (c *connection) write(limit time.Duration, parts ...[]byte) error {
	_ = c.SetWriteDeadline(time.Now().Add(limit)) // fails only where the write does too
	_, err := (*net.Buffers)(&parts).WriteTo(c.Conn)
	return err
}

// maxReply leaves room for any signature's name.
const maxReply = 4096

func (c *connection) reply(limit time.Duration) (string, error) {
	_ = c.SetReadDeadline(time.Now().Add(limit)) // fails only where the read does too
	reply, err := bufio.NewReader(io.LimitReader(c.Conn, maxReply)).ReadString(0)
	return strings.TrimSuffix(reply, "\x00"), err
}

// Verdict is what became of one file. With neither a virus nor an error, none was found.
type Verdict struct {
	Version
	Virus string
	// Err says why the file was not scanned, or not all of it.
	Err error
}

// Scan is one file on its way to the daemon: write its bytes, call Finish, and in any case Close.
type Scan struct {
	client  *Client
	conn    *connection
	verdict Verdict
}

// Begin starts the scan of a file of a size.
func (c *Client) Begin(ctx context.Context, size int64) *Scan {
	s := &Scan{client: c}
	if size > engineLimit {
		s.verdict.Err = errors.New("ClamAV scans no file of 2 GiB or more")
	} else if size > c.config.MaxSize {
		s.verdict.Err = c.tooLarge()
	} else if s.verdict.Version, s.verdict.Err = c.Version(ctx); s.verdict.Err == nil {
		var err error
		if s.conn, err = c.send(ctx, "INSTREAM"); err != nil {
			s.verdict.Err = c.explain(err)
		}
	}
	return s
}

func (c *Client) tooLarge() error {
	return fmt.Errorf("it is too large for clamd: raise StreamMaxLength, MaxFileSize and MaxScanSize in %s, and restart clamd", c.config.Path)
}

// Write never fails: Finish tells what went wrong.
func (s *Scan) Write(p []byte) (int, error) {
	if len(p) > 0 { // an empty chunk would end the stream
		s.chunk(p)
	}
	return len(p), nil
}

func (s *Scan) chunk(p []byte) {
	if s.verdict.Err != nil {
		return
	}
	if err := s.conn.write(s.client.limit, binary.BigEndian.AppendUint32(nil, uint32(len(p))), p); err != nil {
		s.verdict.Err = s.client.explain(err)
		// The daemon says why before it hangs up.
		if reply, err := s.conn.reply(time.Second); err == nil {
			s.verdict.Err = s.client.refusal(reply)
		}
	}
}

func (c *Client) refusal(reply string) error {
	if strings.Contains(reply, "size limit exceeded") {
		return c.tooLarge()
	}
	return fmt.Errorf("clamd said %.200q", reply)
}

// Finish ends the stream, and waits for the verdict.
func (s *Scan) Finish() Verdict {
	if s.chunk(nil); s.verdict.Err != nil {
		return s.verdict
	}
	c, began := s.client, time.Now()
	reply, err := s.conn.reply(c.config.MaxTime + c.limit)
	name, found := strings.CutSuffix(strings.TrimPrefix(reply, "stream: "), " FOUND")
	limit, exceeded := strings.CutPrefix(name, "Heuristics.Limits.Exceeded")
	switch {
	case err != nil:
		s.verdict.Err = c.explain(err)
	case found && exceeded:
		s.verdict.Err = fmt.Errorf("clamd stopped at one of its limits: raise %s in %s, and restart clamd", cmp.Or(strings.TrimPrefix(limit, "."), "it"), c.config.Path)
	case found:
		s.verdict.Virus = name
	case reply != "stream: OK":
		s.verdict.Err = c.refusal(reply)
	case !c.config.Alerts && c.config.MaxTime > 0 && time.Since(began) >= c.config.MaxTime:
		s.verdict.Err = fmt.Errorf("clamd may have run out of time: raise MaxScanTime in %s, and restart clamd", c.config.Path)
	}
	return s.verdict
}

// Close lets go of the connection. A nil scan has none.
func (s *Scan) Close() {
	if s != nil && s.conn != nil {
		s.conn.Close()
	}
}
