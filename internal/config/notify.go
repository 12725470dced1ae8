package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/mail"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/units"
)

// Notify says who is told of problems, and how. A channel that is nil is not used.
type Notify struct {
	Remind  string `toml:"remind"`
	Summary string `toml:"summary"`
	Timeout string `toml:"timeout"`

	Mail    *Mail    `toml:"mail"`
	Webhook *Webhook `toml:"webhook"`
	Ping    *Ping    `toml:"ping"`

	// These are the first three, parsed. Zero and nil stand for never.
	RemindAfter time.Duration `toml:"-"`
	SummaryDay  *time.Weekday `toml:"-"`
	TimeLimit   time.Duration `toml:"-"`
}

const never = "never"

// complete checks the settings and fills in the defaults. No error quotes a value, since a secret
// may have been put in the wrong place.
func (n *Notify) complete(path string) (err error) {
	if !strings.EqualFold(n.Remind, never) {
		if n.RemindAfter, err = units.ParseDuration(cmp.Or(n.Remind, "7d")); err != nil || n.RemindAfter == 0 {
			return errors.New(`notify.remind must be a length of time such as "7d", or "never"`)
		}
	}
	if n.TimeLimit, err = units.ParseDuration(cmp.Or(n.Timeout, "30s")); err != nil || n.TimeLimit == 0 {
		return errors.New(`notify.timeout must be a length of time such as "30s"`)
	}
	for day := range time.Weekday(7) {
		if strings.EqualFold(n.Summary, day.String()) {
			n.SummaryDay = &day
		}
	}
	if n.SummaryDay == nil && !strings.EqualFold(cmp.Or(n.Summary, never), never) {
		return errors.New(`notify.summary must be a day of the week such as "Monday", or "never"`)
	}
	if n.Mail == nil && n.Webhook == nil && n.SummaryDay != nil {
		return errors.New("notify.summary needs [notify.mail] or [notify.webhook]")
	}
	return cmp.Or(n.Mail.complete(path), n.Webhook.complete(path), n.Ping.complete(path))
}

// The values of Mail.Security.
const (
	StartTLS    = "starttls"
	TLS         = "tls"
	Unencrypted = "none"
)

var (
	mailPorts = map[string]int{StartTLS: 587, TLS: 465, Unencrypted: 25}
	hostName  = regexp.MustCompile(`^[\w.-]+$`)
)

// Mail is an SMTP server and the people to write to.
type Mail struct {
	Host         string    `toml:"host"`
	Port         int       `toml:"port"`
	Security     string    `toml:"security"`
	From         string    `toml:"from"`
	To           addresses `toml:"to"`
	Username     string    `toml:"username"`
	PasswordText string    `toml:"password"`
	PasswordFile string    `toml:"password_file"`
	PasswordEnv  string    `toml:"password_env"`

	Password   Secret          `toml:"-"`
	Recipients []*mail.Address `toml:"-"`
}

// addresses is a list as a mail header has it. The file may also give an array.
type addresses string

// UnmarshalTOML leaves it to Mail.complete to refuse what is no address.
func (a *addresses) UnmarshalTOML(value any) error {
	items, ok := value.([]any)
	if !ok {
		items = []any{value}
	}
	for _, item := range items {
		*a += addresses(fmt.Sprint(item, ","))
	}
	return nil
}

func (m *Mail) complete(path string) (err error) {
	if m == nil {
		return nil
	}
	if m.Security == "" && m.Port == mailPorts[TLS] {
		m.Security = TLS
	}
	m.Security = cmp.Or(strings.ToLower(m.Security), StartTLS)
	m.Host, m.Port = strings.TrimSpace(m.Host), cmp.Or(m.Port, mailPorts[m.Security])
	ip, _ := netip.ParseAddr(m.Host) // a name gives the invalid address
	_, badSender := mail.ParseAddress(m.From)
	m.Recipients, _ = mail.ParseAddressList(string(m.To)) // a bad list gives none
	switch m.Password, err = newSecret(path, "notify.mail.password", m.PasswordText, m.PasswordFile, m.PasswordEnv); {
	case !ip.IsValid() && !hostName.MatchString(m.Host):
		return errors.New(`notify.mail.host must be a server's name alone, such as "smtp.example.org"; the port has a setting of its own`)
	case mailPorts[m.Security] == 0:
		return errors.New(`notify.mail.security must be "starttls", "tls" or "none"`)
	case m.Port < 1 || m.Port > 65535:
		return errors.New("notify.mail.port must be from 1 to 65535")
	case badSender != nil:
		return errors.New(`notify.mail.from must be one address, such as "rollcall@example.org"`)
	case len(m.Recipients) == 0:
		return errors.New(`notify.mail.to must be addresses, such as ["ann@example.org", "bo@example.org"]`)
	case err != nil:
		return err
	case m.Password.IsSet() != (m.Username != ""):
		return errors.New("notify.mail needs a username together with a password, password_file or password_env, or neither")
	case m.Username != "" && m.Security == Unencrypted && m.Host != "localhost" && !ip.IsLoopback():
		return errors.New(`notify.mail.security is "none", so the password would cross the network unencrypted: use "starttls" or "tls"`)
	}
	return nil
}

// Webhook is where messages are posted as JSON.
type Webhook struct {
	URLText   string `toml:"url"`
	URLFile   string `toml:"url_file"`
	URLEnv    string `toml:"url_env"`
	TokenText string `toml:"token"`
	TokenFile string `toml:"token_file"`
	TokenEnv  string `toml:"token_env"`

	URL   Secret `toml:"-"`
	Token Secret `toml:"-"`
}

func (w *Webhook) complete(path string) (err error) {
	if w == nil {
		return nil
	}
	if w.URL, err = newURL(path, "notify.webhook.url", w.URLText, w.URLFile, w.URLEnv); err != nil {
		return err
	}
	w.Token, err = newSecret(path, "notify.webhook.token", w.TokenText, w.TokenFile, w.TokenEnv)
	return err
}

// The values of Ping.OnFailure.
const (
	AppendStatus = "status"
	StaySilent   = "silence"
	PingAnyway   = "ping"
)

// Ping is a service that notices when sweeps stop.
type Ping struct {
	URLText string `toml:"url"`
	URLFile string `toml:"url_file"`
	URLEnv  string `toml:"url_env"`
	// OnFailure is what to do after a sweep whose status is not 0.
	OnFailure string `toml:"on_failure"`

	URL Secret `toml:"-"`
}

func (p *Ping) complete(path string) (err error) {
	if p == nil {
		return nil
	}
	p.OnFailure = cmp.Or(strings.ToLower(p.OnFailure), AppendStatus)
	if !slices.Contains([]string{AppendStatus, StaySilent, PingAnyway}, p.OnFailure) {
		return errors.New(`notify.ping.on_failure must be "status", "silence" or "ping"`)
	}
	p.URL, err = newURL(path, "notify.ping.url", p.URLText, p.URLFile, p.URLEnv)
	return err
}
