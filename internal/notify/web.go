package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"

	"github.com/rollcall-archive/rollcall/internal/config"
)

func postMessage(ctx context.Context, settings *config.Webhook, m message) error {
	address, err := settings.URL.ReadURL()
	if err != nil {
		return err
	}
	token, err := settings.Token.Read()
	if err != nil {
		return err
	}
	body, err := json.Marshal(struct {
		// Chat services show a field of this name.
		Text string `json:"text"`
		Body string `json:"body"`
		message
	}{m.subject(), m.body(), m})
	if err != nil {
		return err
	}
	header := http.Header{"Content-Type": {"application/json"}}
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	}
	_, err = request(ctx, http.MethodPost, address, header, body)
	return err
}

// statusError is an answer other than success.
type statusError int

func (e statusError) Error() string {
	words := fmt.Sprintf("it answered %d %s", int(e), http.StatusText(int(e)))
	if e/100 == 3 {
		words += "; give the address that it leads to"
	}
	return words
}

// request returns the start of the answer. Of the address, its errors name only the host.
func request(ctx context.Context, method string, address *url.URL, header http.Header, body []byte) (string, error) {
	r, err := http.NewRequestWithContext(ctx, method, address.String(), bytes.NewReader(body))
	if err != nil {
		return "", errors.New("the address cannot be used")
	}
	r.Header = header
	r.Header.Set("User-Agent", "rollcall")
	client := http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, MaxResponseHeaderBytes: maxAnswer},
		// A redirect would drop the message and pass for success, or take the secrets elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(r)
	if err != nil {
		return "", fmt.Errorf("%s: %w", address.Host, webCause(err))
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return "", fmt.Errorf("%s: %w", address.Host, statusError(response.StatusCode))
	}
	answer, _ := io.ReadAll(io.LimitReader(response.Body, 64)) // the status has said that it arrived
	return string(answer), nil
}

// webCause passes on only those errors that quote neither the address nor the server's answer.
func webCause(err error) error {
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network
	}
	if certificate, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return certificate
	}
	switch {
	case errors.Is(err, http.ErrSchemeMismatch):
		return http.ErrSchemeMismatch
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it hung up without an answer")
	}
	return errors.New("it gave no valid HTTP answer")
}
