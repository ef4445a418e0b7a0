// Package postgres reads the result of a query, row by row, in a read-only transaction.
package postgres

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options says where to run a query, and for how long.
type Options struct {
	Connection string // may hold a password, so no message repeats any part of it
	Timeout    time.Duration
}

// Read runs the query. The sheet's hash is that of its result: the names, then the rows in order.
func Read(ctx context.Context, query Query, options Options, request *cells.Request) (*cells.Sheet, error) {
	config, err := pgconn.ParseConfig(options.Connection)
	if err != nil {
		return nil, errors.New("the connection string is not valid, or names a file that cannot be read; write " +
			"postgres://user:password@host:5432/database, with any @ / ? # % in the password percent-encoded")
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "gofreport"
	}
	deadline := time.Now().Add(options.Timeout)
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	sheet, err := run(ctx, config, query, options.Timeout, request)
	if err == nil {
		return sheet, nil
	}
	if time.Now().After(deadline) {
		return nil, fmt.Errorf(`it took longer than the limit of %v; "timeout" sets the limit in seconds`, options.Timeout)
	}
	pos, message := query.text.Pos, err.Error()
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		pos, message = query.pos(int(refusal.Position)),
			strings.TrimSpace("PostgreSQL says: "+refusal.Message+". "+refusal.Hint)
	}
	if config.Password != "" {
		message = strings.ReplaceAll(message, config.Password, "***")
	}
	return nil, source.Errorf(pos, "%s", message)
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

func run(
	ctx context.Context, config *pgconn.Config, query Query, timeout time.Duration, request *cells.Request,
) (*cells.Sheet, error) {
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, errors.New("cannot connect to PostgreSQL: " + whyNotConnected(err))
	}
	defer func() { _ = conn.Close(ctx) }() // which ends the transaction
	// The server keeps the limit too, and so stops even if this process is killed.
	setUp := fmt.Sprintf("BEGIN READ ONLY; SET LOCAL statement_timeout = %d; SET LOCAL DateStyle = ISO; SET LOCAL "+
		"extra_float_digits = 3", timeout.Milliseconds()+1)
	if err = conn.Exec(ctx, setUp).Close(); err != nil {
		return nil, err
	}
	// The extended protocol takes one statement only, so none can end the transaction and go on.
	return gather(conn.ExecParams(ctx, query.sql, query.values, nil, nil, nil), query, request)
}

func gather(rows *pgconn.ResultReader, query Query, request *cells.Request) (*cells.Sheet, error) {
	sheet := &cells.Sheet{ProblemAt: func(row int, _, message string) source.Problem {
		return source.Errorf(query.text.Pos, "row %d of the result: %s", row+1, message)
	}}
	hash := sha256.New()
	var line []byte
	fields := rows.FieldDescriptions()
	for _, field := range fields {
		sheet.Header, line = append(sheet.Header, field.Name), appendCell(line, []byte(field.Name))
	}
	hash.Write(line)
	places, err := sheet.Select(request)
	if err != nil {
		return nil, err
	}
	builders := sheet.Builders(places)
	for rows.NextRow() {
		values := rows.Values()
		line = line[:0]
		for _, value := range values {
			line = appendCell(line, value)
		}
		hash.Write(line)
		for i, place := range places {
			add(&builders[i], fields[place].DataTypeOID, values[place])
		}
		sheet.Rows++
		if err = cells.CheckSize(int64(sheet.Rows), len(places)); err != nil {
			return nil, err
		}
	}
	if _, err = rows.Close(); err != nil {
		return nil, err
	}
	sheet.AddTyped(builders, request)
	sheet.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return sheet, nil
}

// appendCell writes a cell after its length, so that different rows give different bytes.
func appendCell(line, cell []byte) []byte {
	if cell == nil {
		return append(line, 0)
	}
	return append(binary.AppendUvarint(line, uint64(len(cell))+1), cell...)
}

func add(column *cells.Builder, oid uint32, cell []byte) {
	if cell == nil {
		column.Missing()
		return
	}
	switch oid {
	case pgtype.BoolOID:
		column.Logical(string(cell) == "t")
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.NumericOID, pgtype.Float4OID, pgtype.Float8OID:
		whole := oid == pgtype.Int8OID || oid == pgtype.NumericOID
		if value, err := strconv.ParseFloat(string(cell), 64); err != nil ||
			whole && len(cell) > 15 && !strings.Contains(string(cell), ".") {
			column.Digits(cell)
		} else {
			column.Value(table.Number, value)
		}
	default: // dates and times come in ISO form, which Convert reads
		column.Text(cell)
	}
}
