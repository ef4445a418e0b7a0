package postgres

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// unsupportedKeys are the keys of libpq that cannot be honoured, each with the values that ask for nothing.
var unsupportedKeys = []struct{ key, harmless string }{
	{"gssencmode", "disable prefer"}, {"gsslib", "gssapi sspi"}, {"gssdelegation", "0"}, {"sslcompression", "0 1"},
	{"requiressl", "0"}, {"load_balance_hosts", "disable"}, {"replication", "0 false off no"}, {"requirepeer", ""},
	{"sslcrl", ""}, {"sslcrldir", ""}, {"sslkeylogfile", ""}, {"scram_client_key", ""}, {"scram_server_key", ""},
	{"oauth_issuer", ""}, {"oauth_client_id", ""}, {"oauth_client_secret", ""}, {"oauth_scope", ""},
}

// clientKeys are the keys of a connection string that the driver does not know. It would send them
// to the server as settings, and the server would refuse the connection.
type clientKeys map[string]string

// take removes a key, and returns its value or else that of libpq's environment variable for it.
func (k clientKeys) take(key string) string {
	defer delete(k, key)
	return cmp.Or(k[key], os.Getenv("PG"+strings.ToUpper(strings.ReplaceAll(key, "_", ""))))
}

// parseConnection reads a connection string. Its errors name keys, but never a value.
func parseConnection(connection string) (*pgconn.Config, error) {
	config, err := pgconn.ParseConfig(connection)
	if err != nil {
		return nil, errors.New("the connection string is not valid, or names a file that cannot be read; write " +
			"postgres://user:password@host:5432/database, with any @ / ? # % in the password percent-encoded")
	}
	keys := clientKeys(config.RuntimeParams)
	if address := keys.take("hostaddr"); address != "" {
		if _, err := netip.ParseAddr(address); err != nil {
			return nil, errors.New("hostaddr in the connection string must be one numeric address")
		}
		if network, _ := pgconn.NetworkAddress(config.Host, config.Port); network == "unix" { // no host is named
			return parseConnection(withHost(connection, address))
		}
		config.LookupFunc = func(context.Context, string) ([]string, error) { return []string{address}, nil }
	}
	for _, u := range unsupportedKeys {
		if value := keys.take(u.key); value != "" && !slices.Contains(strings.Fields(u.harmless), value) {
			return nil, fmt.Errorf("the connection string's %s is not supported with that value; take it out", u.key)
		}
	}
	keys["client_encoding"] = "UTF8"
	keys["application_name"] = cmp.Or(keys["application_name"], keys.take("fallback_application_name"), "gofreport")
	return config, errors.Join(setKeepAlive(config, keys), setTLSVersions(config, keys))
}

func withHost(connection, host string) string {
	switch {
	case !strings.HasPrefix(connection, "postgres://") && !strings.HasPrefix(connection, "postgresql://"):
		return connection + " host=" + host
	case strings.Contains(connection, "?"):
		return connection + "&host=" + url.QueryEscape(host)
	}
	return connection + "?host=" + url.QueryEscape(host)
}

func setKeepAlive(config *pgconn.Config, keys clientKeys) (err error) {
	number := func(key, fallback string) int {
		value, failure := strconv.Atoi(cmp.Or(keys.take(key), fallback))
		if failure != nil {
			err = fmt.Errorf("%s in the connection string must be a whole number", key)
		}
		return value
	}
	dialer := net.Dialer{Timeout: config.ConnectTimeout, KeepAlive: -1, KeepAliveConfig: net.KeepAliveConfig{
		Enable:   number("keepalives", "1") != 0,
		Idle:     time.Duration(number("keepalives_idle", "0")) * time.Second,
		Interval: time.Duration(number("keepalives_interval", "0")) * time.Second,
		Count:    number("keepalives_count", "0"),
	}}
	config.DialFunc = dialer.DialContext
	return err
}

func setTLSVersions(config *pgconn.Config, keys clientKeys) error {
	versions := map[string]uint16{
		"": 0, "TLSv1": tls.VersionTLS10, "TLSv1.1": tls.VersionTLS11, "TLSv1.2": tls.VersionTLS12,
		"TLSv1.3": tls.VersionTLS13,
	}
	least, knownLeast := versions[keys.take("ssl_min_protocol_version")]
	most, knownMost := versions[keys.take("ssl_max_protocol_version")]
	if !knownLeast || !knownMost {
		return errors.New("ssl_min_protocol_version and ssl_max_protocol_version take a version such as TLSv1.2")
	}
	for _, host := range append(config.Fallbacks, &pgconn.FallbackConfig{TLSConfig: config.TLSConfig}) {
		if host.TLSConfig != nil {
			host.TLSConfig.MinVersion, host.TLSConfig.MaxVersion = least, most
		}
	}
	return nil
}

// whyNotConnected leaves out the host, user and database: a password that was written wrongly ends up in those.
func whyNotConnected(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch refusal.Code {
		case "28P01":
			return "the user or the password is wrong"
		case "28000":
			return "the server does not admit this user from here"
		case "3D000":
			return "the database does not exist"
		case "42704":
			return "the connection string has a key that is neither libpq's nor a setting of the server"
		case "53300":
			return "the server has too many connections"
		case "57P03":
			return "the server is starting or stopping"
		}
		return "the server refuses, with SQLSTATE " + refusal.Code
	}
	if failed, ok := errors.AsType[*os.SyscallError](err); ok {
		return failed.Err.Error()
	}
	switch {
	case errors.As(err, new(*net.DNSError)):
		return "the host's name cannot be resolved"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "the server's certificate cannot be verified"
	case strings.Contains(err.Error(), "refused TLS"):
		return "the server does not offer TLS"
	}
	return "the server does not answer as PostgreSQL; check the host, the port and sslmode"
}
