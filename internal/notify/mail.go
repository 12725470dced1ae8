package notify

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	netmail "net/mail"
	"net/textproto"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"

	"github.com/rollcall-archive/rollcall/internal/config"
)

func sendMail(ctx context.Context, settings *config.Mail, to *netmail.Address, m message) error {
	password, err := settings.Password.Read()
	if err != nil {
		return err
	}
	letter := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := errors.Join(letter.From(settings.From), letter.To(to.String())); err != nil {
		return err
	}
	letter.Subject(m.subject())
	letter.SetGenHeader("Auto-Submitted", "auto-generated") // RFC 3834: no out-of-office replies
	letter.SetBodyString(mail.TypeTextPlain, m.body())

	server := net.JoinHostPort(settings.Host, strconv.Itoa(settings.Port))
	// The library's own limit is renewed at each step, so it is put out of the way of ctx's.
	deadline, _ := ctx.Deadline()
	options := []mail.Option{mail.WithTimeout(time.Until(deadline) + time.Minute), mail.WithDialContextFunc(dialer(ctx, settings, server))}
	if settings.Security != config.StartTLS {
		options = append(options, mail.WithTLSPolicy(mail.NoTLS))
	}
	if settings.Username != "" {
		options = append(options, mail.WithUsername(settings.Username), mail.WithPassword(password),
			mail.WithOpportunisticSMTPAuth(mail.SMTPAuthPlain, mail.SMTPAuthLogin))
	}
	client, err := mail.NewClient(settings.Host, options...)
	if err != nil {
		return err
	}
	// Once the server has taken the message, it does not matter how it says goodbye.
	if err = client.DialAndSendWithContext(ctx, letter); err == nil || letter.IsDelivered() {
		return nil
	}
	return fmt.Errorf("%s: %s", server, clip(mailCause(err, settings.Username, password)))
}

// dialer ties the connection to ctx. The library heeds a context only while it dials, and leaves
// the connection open after some failures.
func dialer(ctx context.Context, settings *config.Mail, server string) mail.DialContextFunc {
	return func(context.Context, string, string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", server)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		bounded := boundedConn{Conn: conn, reader: io.LimitReader(conn, maxAnswer)}
		if settings.Security == config.TLS {
			return tls.Client(bounded, &tls.Config{ServerName: settings.Host}), nil
		}
		return bounded, nil
	}
}

// maxAnswer, in bytes, keeps a server that never ends its answer from filling the memory.
const maxAnswer = 1 << 20

type boundedConn struct {
	net.Conn
	reader io.Reader
}

func (c boundedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// mailCause words an error without the password, which a server may repeat in its answer.
func mailCause(err error, username, password string) string {
	cause := strings.TrimPrefix(strings.TrimPrefix(err.Error(), "dial failed: "), "send failed: ")
	if strings.HasPrefix(cause, "SMTP AUTH failed") {
		if answer, ok := errors.AsType[*textproto.Error](err); ok {
			return fmt.Sprintf("the server refused the username or password, with code %d", answer.Code)
		}
		return "logging in failed"
	}
	if password == "" {
		return cause
	}
	encode := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }
	quoted := strconv.Quote(password)
	for _, form := range []string{encode("\x00" + username + "\x00" + password), encode(password), quoted[1 : len(quoted)-1], password} {
		cause = strings.ReplaceAll(cause, form, "[password]")
	}
	return cause
}
