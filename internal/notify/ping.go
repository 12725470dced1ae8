package notify

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/rollcall-archive/rollcall/internal/config"
)

// A ping is tried again at once: after the next sweep it would come too late.
const (
	pingTries = 3
	pingPause = 500 * time.Millisecond
)

// ignoredPings are what Healthchecks answers, with status 200, to a ping that it has not counted.
var ignoredPings = map[string]bool{"OK (not found)": true, "OK (rate limited)": true}

// Ping says that a sweep has ended with an exit status.
func (n Notifier) Ping(ctx context.Context, status int) error {
	settings, suffix := n.Settings.Ping, ""
	switch {
	case settings == nil || status != 0 && settings.OnFailure == config.StaySilent:
		return nil
	case status != 0 && settings.OnFailure == config.AppendStatus:
		suffix = strconv.Itoa(status)
	}
	if err := n.ping(ctx, suffix); err != nil {
		return fmt.Errorf("the ping failed: %w", err)
	}
	return nil
}

// testPing uses Healthchecks' log where it can, so that a test does not pass for a good sweep.
func (n Notifier) testPing(ctx context.Context) error {
	if n.Settings.Ping.OnFailure == config.AppendStatus {
		return n.ping(ctx, "log")
	}
	return n.ping(ctx, "")
}

func (n Notifier) ping(ctx context.Context, suffix string) error {
	address, err := n.Settings.Ping.URL.ReadURL()
	if err != nil {
		return err
	}
	if suffix != "" {
		address = address.JoinPath(suffix)
	}
	for try := 1; ; try++ {
		err := n.withinLimit(ctx, func(ctx context.Context) error {
			answer, err := request(ctx, http.MethodGet, address, http.Header{}, nil)
			if ignoredPings[answer] {
				return fmt.Errorf("%s: it answered %q, and has not counted the ping", address.Host, answer)
			}
			return err
		})
		status, answered := errors.AsType[statusError](err)
		if err == nil || try == pingTries || answered && status < 500 && status != http.StatusTooManyRequests {
			return err
		}
		select {
		case <-time.After(pingPause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
