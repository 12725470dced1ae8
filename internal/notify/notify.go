// Package notify tells people what sweeps find, by mail and webhook, and pings a service that
// notices when sweeps stop.
//
// News is put on record before it is sent, and struck off for each channel once that has taken it.
// So a failure or a kill can repeat a message, but not lose one.
package notify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/rollcall-archive/rollcall/internal/config"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// Notifier sends the notices of one catalogue.
type Notifier struct {
	Settings     config.Notify
	Organization string
	// OutageFile keeps what was told while the catalogue could not. It is empty if there is no place for it.
	OutageFile string
	LoadStatus func(context.Context, sink.Catalogue) (query.Status, error)
	// CommandLine turns a problem's command into one that can be pasted.
	CommandLine func(command string) string
}

// Sweep is how a sweep ended.
type Sweep struct {
	ExitStatus int   `json:"exitStatus"`
	Files      int64 `json:"files"`
	Bytes      int64 `json:"bytes"`
	// Busy counts the drives that another run kept it from.
	Busy int64 `json:"-"`
	// Failure is why it could not run.
	Failure error `json:"-"`
}

// channel is one receiver of messages. Its name is shown and recorded, and so holds no secret.
type channel struct {
	name string
	send func(context.Context, message) error
}

func (n Notifier) channels() (all []channel) {
	if settings := n.Settings.Mail; settings != nil {
		// Each recipient is a channel, so that one whom the server refuses holds up no other.
		for _, to := range settings.Recipients {
			all = append(all, channel{"mail to " + to.Address, func(ctx context.Context, m message) error {
				return sendMail(ctx, settings, to, m)
			}})
		}
	}
	if settings := n.Settings.Webhook; settings != nil {
		all = append(all, channel{"webhook", func(ctx context.Context, m message) error { return postMessage(ctx, settings, m) }})
	}
	return all
}

// Tell sends each channel at most one message, with all that it has not been told. The catalogue
// is nil if the sweep could not open it, and the sweep is nil between sweeps.
func (n Notifier) Tell(ctx context.Context, catalogue sink.Catalogue, sweep *Sweep) error {
	if len(n.channels()) == 0 {
		return nil
	}
	var outage error
	if sweep != nil {
		outage = sweep.Failure
	}
	r := round{Notifier: n, sweep: sweep}
	if catalogue != nil {
		unlock, err := r.readCatalogue(ctx, catalogue)
		defer unlock()
		if ctx.Err() != nil || errors.Is(err, sink.ErrBusy) {
			return fmt.Errorf("no message was sent: %w", cmp.Or(ctx.Err(), err))
		}
		if err != nil && outage == nil {
			r.errs = append(r.errs, fmt.Errorf("cannot tell what is new: %w", err))
		}
		outage = err
	}
	if outage != nil || n.hasOutage() {
		defer r.readOutage(ctx, outage)()
	}
	r.sendAll(ctx)
	return errors.Join(r.errs...)
}

// CatchUp is Tell between sweeps, if this machine has more to tell of an outage.
func (n Notifier) CatchUp(ctx context.Context, catalogue sink.Catalogue) error {
	if !n.hasOutage() {
		return nil
	}
	return n.Tell(ctx, catalogue, nil)
}

func (n Notifier) hasOutage() bool {
	_, err := os.Stat(n.OutageFile)
	return err == nil
}

// round is one call of Tell.
type round struct {
	Notifier
	sweep *Sweep
	// records are the catalogue's, the outage file's, or both.
	records []*record
	// location and summary are empty without a catalogue.
	location string
	summary  *summary
	errs     []error
}

func (r *round) sendAll(ctx context.Context) {
	now := time.Now()
	for _, c := range r.channels() {
		m := r.compose(c.name, now)
		if m.Kind == "" {
			continue
		}
		if err := r.deliver(ctx, c, m); err != nil {
			r.errs = append(r.errs, fmt.Errorf("%s failed, and will be tried again after the next sweep: %w", c.name, err))
			continue
		}
		for _, record := range r.records {
			record.Channels[c.name].markTold(m)
		}
	}
	// An interrupt must not have what was sent be sent again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveLimit)
	defer cancel()
	for _, record := range r.records {
		if err := record.save(ctx); err != nil {
			r.errs = append(r.errs, fmt.Errorf("cannot record what was told, so it may be told again: %w", err))
		}
	}
}

func (n Notifier) deliver(ctx context.Context, c channel, m message) error {
	return n.withinLimit(ctx, func(ctx context.Context) error { return c.send(ctx, m) })
}

// withinLimit bounds a whole exchange with a server, from finding it to its last word.
func (n Notifier) withinLimit(ctx context.Context, exchange func(context.Context) error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, n.Settings.TimeLimit, fmt.Errorf("no answer within %s", n.Settings.TimeLimit))
	defer cancel()
	if err := exchange(ctx); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

// Delivery is the outcome of a test of one channel.
type Delivery struct {
	Channel string
	Err     error
}

// Test tries every channel and the ping. It neither reads nor changes what has been told.
func (n Notifier) Test(ctx context.Context) (all []Delivery) {
	m := n.newMessage(time.Now())
	m.Kind = kindTest
	for _, c := range n.channels() {
		all = append(all, Delivery{c.name, n.deliver(ctx, c, m)})
	}
	if n.Settings.Ping != nil {
		all = append(all, Delivery{"ping", n.testPing(ctx)})
	}
	return all
}
