package dataset

import (
	"context"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/postgres"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

var variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

// refuseSecrets catches a connection string written in the spec. Its problem has no line, since
// a problem's line is shown, and that would copy the password into logs.
func (o *Options) refuseSecrets() error {
	switch {
	case o.Connection.Given() && !variableName.MatchString(o.Connection.Value):
		return source.Errorf(source.Pos{File: o.Connection.Pos.File},
			`line %d: "connection" must be the bare name of an environment variable, such as DATABASE_URL; `+
				`put the connection string in that variable`, o.Connection.Pos.Line)
	case strings.Contains(o.Path.Value, "://"):
		return source.Errorf(source.Pos{File: o.Path.Pos.File},
			`line %d: "path" must be a file, not an address; for PostgreSQL, use "query" and "connection"`, o.Path.Pos.Line)
	}
	return nil
}

func (l *loader) openQuery() (*origin, error) {
	var problems source.Problems
	problems.Add(l.Query.Pos, l.checkKeys(query))
	bound, err := postgres.Bind(l.Query, l.need.Params)
	problems.Add(l.Query.Pos, err)
	connection := os.Getenv(l.Connection.Value)
	if strings.TrimSpace(connection) == "" {
		problems.Addf(l.Connection.Pos,
			"the environment variable %s is not set; it must hold a connection string such as postgres://user@host/database",
			l.Connection.Value)
	}
	options := postgres.Options{
		Connection: connection, Timeout: time.Duration(l.Timeout.Value * float64(time.Second)),
	}
	return &origin{
		key: l.Query, shown: "the query on " + l.Connection.Value, described: strings.TrimSpace(l.Query.Value),
		close: func() error { return nil },
		read: func(ctx context.Context, request *cells.Request) (*cells.Sheet, error) {
			return postgres.Read(ctx, bound, options, request)
		},
	}, problems.Err()
}
