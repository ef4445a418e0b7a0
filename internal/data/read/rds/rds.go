// Package rds reads a data frame that R's saveRDS wrote. It is data only: functions, calls and environments
// in the file are stepped over, and nothing is ever evaluated.
//
// A data frame's names follow its columns. So one pass checks the file and finds the names, and a second
// reads the columns in use.
package rds

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/read/records"
	"github.com/gofreport/gofreport/internal/data/table"
)

// Read reads the requested columns. An encoding other than "" is that of the strings that R has not marked.
func Read(ctx context.Context, file cells.File, encoding string, request *cells.Request) (*cells.Sheet, error) {
	p, err := newParser(ctx, file, encoding)
	if err != nil {
		return nil, err
	}
	frame := p.object(keepOutline)
	if _, err = io.Copy(io.Discard, p.from); p.err != nil || err != nil { // the checksum is at the end
		return nil, cmp.Or(p.err, err)
	}
	sheet, err := outline(frame, file.Path)
	if err != nil {
		return nil, err
	}
	places, err := sheet.Select(request)
	if err = cmp.Or(err, cells.CheckSize(int64(sheet.Rows), len(places))); err != nil {
		return nil, err
	}
	if p, err = newParser(ctx, file, encoding); err != nil {
		return nil, err
	}
	p.integer() // the list's flags
	p.length()
	labels := cmp.Or(frame.attributes["variable.labels"], frame.attribute("var.labels")).strings() // from package foreign
	next := 0
	for _, place := range places {
		name, column := sheet.Header[place], frame.attribute("row.names")
		if place < len(frame.elements) {
			p.skipObjects(int64(place - next))
			column, next = p.object(keepAll), place+1
		}
		if len(labels) == len(frame.elements) && place < len(labels) {
			sheet.Labels[name] = labels[place]
		}
		if err = cmp.Or(p.err, addColumn(sheet, name, column, request)); err != nil {
			return nil, err
		}
	}
	sheet.SHA256, err = file.Hash()
	return sheet, err
}

// newParser starts a pass, and reads the stream's header.
func newParser(ctx context.Context, file cells.File, encoding string) (*parser, error) {
	from, err := file.Open(io.Discard)
	if err != nil {
		return nil, err
	}
	p := &parser{
		ctx: ctx, from: bufio.NewReaderSize(from, 64<<10), order: binary.BigEndian, sequenceRoom: file.MostUnpacked() / 8,
	}
	switch string(p.next(2)) {
	case "X\n":
	case "B\n":
		p.order = binary.LittleEndian
	default:
		return nil, cmp.Or(p.err, errors.New("the R file was saved as text; save it without ascii = TRUE"))
	}
	version := p.integer()
	p.skip(2, 4) // the versions of R that wrote it and that can read it
	native := ""
	if version == 3 {
		native = string(p.next(min(max(p.integer(), 0), 64)))
	} else if version != 2 {
		p.failf("it has the format %d, and 2 and 3 are known", version)
	}
	if strings.Contains(native, "ASCII") || strings.HasPrefix(native, "ANSI") { // R in the C locale passes any bytes on
		native = ""
	}
	p.native, err = records.NewCharset(encoding, native)
	return p, cmp.Or(p.err, err)
}

// outline checks that an object is a data frame, and starts its sheet. Row names that are text are one more column.
func outline(frame *object, path string) (*cells.Sheet, error) {
	if frame.kind != typeList || !frame.inherits("data.frame") {
		return nil, fmt.Errorf("it holds an R object of class %s, not a data frame; save the data with saveRDS(data, file)",
			cells.Quote(frame.class()))
	}
	names, rowNames := frame.attribute("names").strings(), frame.attribute("row.names")
	rows := float64(rowNames.length)
	if len(rowNames.numbers) == 2 && math.IsNaN(rowNames.numbers[0]) { // R's short form of 1:n is c(NA, -n)
		rows = math.Abs(rowNames.numbers[1])
	}
	if int64(len(names)) != frame.length || !(rows <= math.MaxInt32) {
		return nil, errors.New("the R file is damaged: the data frame lacks its names")
	}
	named := rowNames.kind == typeCharacter && !slices.Contains(names, cells.RowNames)
	if named {
		names = append(names, cells.RowNames)
	}
	sheet := cells.NewSheet(path, names)
	sheet.Rows, sheet.OwnNA, sheet.NamedRows = int(rows), true, named && cells.AreNames(rowNames.levels)
	return sheet, nil
}

func addColumn(sheet *cells.Sheet, name string, o *object, request *cells.Request) error {
	if !slices.Contains([]int{typeLogical, typeInteger, typeDouble, typeCharacter}, o.kind) ||
		len(o.numbers)+len(o.codes) != sheet.Rows {
		return fmt.Errorf("column %s is of class %s, and not one number, logical, date or text a row", cells.Quote(name),
			cells.Quote(o.class()))
	}
	column := &table.Column{Name: name, Values: o.numbers}
	if label := slices.Concat(o.attribute("label").strings(), o.attribute("units").strings()); len(label) > 0 {
		sheet.Labels[name] = strings.Join(label, ", ")
	}
	dropDeclaredMissing(o)
	switch {
	case o.kind == typeCharacter:
		column.Kind, column.Codes, column.Levels = table.Text, o.codes, o.levels
		sheet.Declared = append(sheet.Declared, name)
	case o.inherits("factor"):
		if err := setFactor(column, o); err != nil {
			return err
		}
		sheet.Levels[name], column.Ordered = column.Levels, o.inherits("ordered")
	case o.kind == typeLogical:
		column.Kind = table.Logical
	case o.inherits("Date"):
		column.Kind = table.Date
	case o.inherits("POSIXct"):
		column.Kind = table.Date
		for row := range column.Values {
			column.Values[row] /= 86400
		}
	case o.inherits("integer64"):
		addInteger64(sheet, column, request)
		return nil
	}
	sheet.Columns, sheet.ValueLabels[name] = append(sheet.Columns, column), valueLabels(o)
	return nil
}

func setFactor(column *table.Column, o *object) error {
	levels := o.attribute("levels")
	column.Kind, column.Values, column.Codes = table.Text, nil, make([]int32, len(o.numbers))
	column.Levels = append([]string{}, levels.levels...)
	for row, code := range o.numbers {
		switch {
		case math.IsNaN(code):
			column.Codes[row] = table.Missing
		case code < 1 || code > float64(len(levels.codes)):
			return fmt.Errorf("the R file is damaged: the factor %s has a code without a level", cells.Quote(column.Name))
		case levels.codes[int(code)-1] == table.Missing: // addNA() has made it a level, which R's models keep
			if !slices.Contains(column.Levels, "NA") {
				column.Levels = append(column.Levels, "NA")
			}
			column.Codes[row] = int32(slices.Index(column.Levels, "NA"))
		default:
			column.Codes[row] = levels.codes[int(code)-1]
		}
	}
	return nil
}

// addInteger64 reads a column of package bit64, which keeps each integer in the bits of a double.
func addInteger64(sheet *cells.Sheet, column *table.Column, request *cells.Request) {
	builder := cells.Builder{Name: column.Name}
	for _, value := range column.Values {
		if whole := int64(math.Float64bits(value)); whole == math.MinInt64 {
			builder.Missing()
		} else {
			builder.Whole(whole)
		}
	}
	builder.Finish(sheet, request)
}

// valueLabels reads the labels that package haven leaves on a column: its codes, named.
func valueLabels(o *object) (labels []cells.ValueLabel) {
	codes := o.attribute("labels")
	names, texts := codes.attribute("names").strings(), codes.strings()
	for i, name := range names {
		if i < len(codes.numbers) {
			labels = append(labels, cells.ValueLabel{Number: codes.numbers[i], Label: name})
		} else if i < len(texts) {
			labels = append(labels, cells.ValueLabel{Text: texts[i], Label: name})
		}
	}
	return labels
}

// dropDeclaredMissing applies the missing values that haven keeps from SPSS.
func dropDeclaredMissing(o *object) {
	listed, bounds := o.attribute("na_values"), o.attribute("na_range").numbers
	if listed.length == 0 && len(bounds) != 2 {
		return
	}
	for row, value := range o.numbers {
		if slices.Contains(listed.numbers, value) || len(bounds) == 2 && value >= bounds[0] && value <= bounds[1] {
			o.numbers[row] = math.NaN()
		}
	}
	for row, code := range o.codes {
		if code != table.Missing && slices.Contains(listed.levels, o.levels[code]) {
			o.codes[row] = table.Missing
		}
	}
}
