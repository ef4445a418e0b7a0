// Package postgres reads the result of a query, row by row, in a read-only transaction.
package postgres

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options says where to run a query, and for how long.
type Options struct {
	Connection string // may hold a password, so no message repeats any part of it
	Timeout    time.Duration
}

// Read runs the query. The sheet's hash is that of its result: the names, then the rows in order.
func Read(ctx context.Context, query Query, options Options, request *cells.Request) (*cells.Sheet, error) {
	config, err := parseConnection(options.Connection)
	if err != nil {
		return nil, err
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
		"IntervalStyle = postgres; SET LOCAL extra_float_digits = 3", timeout.Milliseconds()+1)
	if err = conn.Exec(ctx, setUp).Close(); err != nil {
		return nil, err
	}
	// The extended protocol takes one statement only, so none can end the transaction and go on.
	rows := conn.ExecParams(ctx, query.sql, query.values, nil, nil, nil)
	fields := slices.Clone(rows.FieldDescriptions())
	sheet, err := gather(rows, query, request)
	if err != nil {
		return nil, err
	}
	return sheet, orderEnums(ctx, conn, fields, sheet)
}

// orderEnums gives the columns of an enum type the order of its labels.
func orderEnums(ctx context.Context, conn *pgconn.PgConn, fields []pgconn.FieldDescription, sheet *cells.Sheet) error {
	const firstUserType = 16384
	const labels = "SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid = $1 ORDER BY enumsortorder"
	for place, field := range fields {
		name := sheet.Header[place]
		if field.DataTypeOID < firstUserType || !slices.Contains(sheet.Declared, name) {
			continue
		}
		found := conn.ExecParams(ctx, labels, [][]byte{fmt.Append(nil, field.DataTypeOID)}, nil, nil, nil).Read()
		if found.Err != nil {
			return found.Err
		}
		for _, row := range found.Rows {
			sheet.Levels[name] = append(sheet.Levels[name], string(row[0]))
		}
	}
	return nil
}

func gather(rows *pgconn.ResultReader, query Query, request *cells.Request) (*cells.Sheet, error) {
	sheet := cells.NewSheet("", nil)
	sheet.ProblemAt = func(row int, _, message string) source.Problem {
		return source.Errorf(query.text.Pos, "row %d of the result: %s", row+1, message)
	}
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
	types := make([]uint32, len(places))
	for i, place := range places {
		if types[i], err = typeToRead(fields[place].DataTypeOID, builders[i].Name, request); err != nil {
			return nil, err
		}
		if types[i] == pgtype.IntervalOID {
			sheet.Labels[builders[i].Name] = "in days"
			sheet.Warnf("interval_unit", "Column %s is an interval, and is read in days: a month is 30 and a year 365.25.",
				cells.Quote(builders[i].Name))
		}
	}
	for rows.NextRow() {
		values := rows.Values()
		line = line[:0]
		for _, value := range values {
			line = appendCell(line, value)
		}
		hash.Write(line)
		for i, place := range places {
			if err = add(&builders[i], types[i], values[place], request); err != nil {
				return nil, fmt.Errorf("row %d of the result: %w", sheet.Rows+1, err)
			}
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
