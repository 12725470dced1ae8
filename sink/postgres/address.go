package postgres

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

const connectTimeout = 10 * time.Second

// errBadURL quotes nothing: where a URL does not parse, any part of it may be the password.
var errBadURL = errors.New("the catalogue's URL cannot be read: write postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"with any of @ / ? # % in the password percent-encoded")

func parse(address string) (*pgxpool.Config, error) {
	// A slash, question mark or hash in a password ends the host early, and the rest of the
	// password would then be shown as the name of a host or database.
	_, rest, _ := strings.Cut(address, "://")
	if end := strings.IndexAny(rest, "/?#"); end >= 0 && strings.Contains(rest[:end], ":") &&
		!strings.Contains(rest[:end], "@") && strings.Contains(rest[end:], "@") && !hasCredentialsInQuery(address) {
		return nil, errBadURL
	}
	if before, _, _ := strings.Cut(rest, "?"); strings.Count(before, "@") > 1 {
		return nil, errBadURL
	}
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		if certificate, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, fmt.Errorf("the catalogue's URL names a file that cannot be read: %w", certificate)
		}
		return nil, errBadURL
	}
	c := config.ConnConfig
	if c.ConnectTimeout == 0 {
		c.ConnectTimeout = connectTimeout
	}
	if _, set := c.RuntimeParams["application_name"]; !set {
		c.RuntimeParams["application_name"] = "rollcall"
	}
	return config, nil
}

func hasCredentialsInQuery(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Query().Has("user") || u.Query().Has("password"))
}
