package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/notify"
)

// deliveryLine is the JSON line of notify test.
type deliveryLine struct {
	Channel string `json:"channel"`
	Sent    bool   `json:"sent"`
	Error   string `json:"error,omitempty"`
}

const notifyHelp = `"verify" and scheduled workers send a message when a problem opens or closes,
a reminder while it stays open, and if asked a weekly summary. After each sweep
they can ping a service that notices silence.

The settings are in the configuration file: $ROLLCALL_CONFIG, or else
rollcall/config.toml in your configuration folder. Each section is optional.

  [notify]
  remind = "7d"
  summary = "Monday"

  [notify.mail]
  host = "smtp.example.org"
  from = "rollcall@example.org"
  to = ["archivist@example.org"]
  username = "rollcall"
  password_file = "smtp-password"

  [notify.webhook]
  url = "https://example.org/hooks/KEY"

  [notify.ping]
  url = "https://hc-ping.com/UUID"`

func (a *app) notify() *cobra.Command {
	command := &cobra.Command{
		Use:   "notify",
		Short: "Be told of problems by mail or webhook",
		Long:  notifyHelp,
		RunE:  func(*cobra.Command, []string) error { return usagef("notify takes a command: test") },
	}
	command.AddCommand(&cobra.Command{
		Use:   "test",
		Short: "Send a test message by every channel",
		Long: `Sends a test message to each recipient and to the webhook, and tries the ping.
It needs no catalogue. The exit status is 1 unless all of them were taken.`,
		Args: needs(0, 0, "no argument"),
		RunE: func(command *cobra.Command, _ []string) error { return a.testNotices(command.Context()) },
	})
	return command
}

func (a *app) testNotices(ctx context.Context) error {
	deliveries, failed := a.notifier().Test(ctx), 0
	if len(deliveries) == 0 {
		return errors.New("the configuration names nobody to tell: `rollcall notify --help` shows how")
	}
	for _, d := range deliveries {
		if d.Err == nil {
			printLine(a.out, deliveryLine{Channel: d.Channel, Sent: true}, "sent    "+d.Channel)
			continue
		}
		failed++
		printLine(a.out, deliveryLine{Channel: d.Channel, Error: d.Err.Error()}, "failed  "+d.Channel+": "+d.Err.Error())
	}
	if failed > 0 {
		return cmp.Or(ctx.Err(), fmt.Errorf("%d of %d could not be sent", failed, len(deliveries)))
	}
	return nil
}

func (a *app) notifier() notify.Notifier {
	return notify.Notifier{Settings: a.settings.Notify, Organization: a.organization, OutageFile: a.outageFile(),
		LoadStatus: a.loadStatus, CommandLine: func(command string) string { return commandLine(command, a.db) }}
}

// outageFile is named after the catalogue, without its user and password: correcting those must
// end the same outage.
func (a *app) outageFile() string {
	folder, err := dataFolder()
	if err != nil {
		return ""
	}
	address, _ := a.address() // there is one, given a data folder
	if isPostgres(address) {
		address, _, _ = strings.Cut(address, "?")
		address = address[strings.LastIndexByte(address, '@')+1:]
	} else if absolute, err := filepath.Abs(address); err == nil {
		address = absolute
	}
	sum := sha256.Sum256([]byte(address))
	return filepath.Join(folder, "outages", fmt.Sprintf("%x.json", sum[:8]))
}
