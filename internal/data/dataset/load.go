package dataset

import (
	"context"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// loader carries one data set through the steps of Load.
type loader struct {
	*Options
	need     Need
	derived  []*formula.Expr
	filter   *formula.Expr
	sheet    *cells.Sheet
	table    *table.Table
	problems source.Problems
}

// Load reads a data set. Of the source's columns it reads only those that the options or need name.
func Load(ctx context.Context, name source.Text, options *Options, need Need) (*table.Table, result.Data, error) {
	l := &loader{Options: options, need: need}
	if err := options.refuseSecrets(); err != nil {
		return nil, result.Data{}, err
	}
	options.check(name, &l.problems)
	request := options.request(l.parseExpressions(), need.All)
	request.Exact = l.exactNames(request.Columns)
	if err := l.problems.Err(); err != nil {
		return nil, result.Data{}, err
	}
	from, err := l.open()
	if err != nil {
		return nil, result.Data{}, err
	}
	err = l.build(ctx, from, request)
	if changed := from.close(); changed != nil { // which would be the cause of any other error too
		err = from.explain(ctx, changed)
	}
	if err != nil {
		return nil, result.Data{}, err
	}
	l.warnOfComment(name)
	l.markCodes()
	variables, err := describe(ctx, l.table)
	for i := range variables {
		if v := &variables[i]; !slices.Contains(l.Derive.Names(), v.Name) {
			v.Label, v.Header = l.sheet.Labels[v.Name], l.sheet.Renamed[v.Name]
		}
	}
	return l.table, result.Data{
		Name: name.Value, Source: from.described, SHA256: l.sheet.SHA256, Rows: l.table.Len, RowsRead: l.sheet.Rows,
		Filter: l.Filter.Value, Settings: l.sheet.Settings, Variables: variables, Warnings: l.sheet.Warnings,
	}, err
}

// build makes the table. The source stays open meanwhile, since a problem's place is looked up in it.
func (l *loader) build(ctx context.Context, from *origin, request *cells.Request) (err error) {
	if l.sheet, err = from.read(ctx, request); err != nil {
		return from.explain(ctx, err)
	}
	if l.table, err = cells.Convert(l.sheet, request); err != nil {
		return err
	}
	if l.table.Params = l.need.Params; l.sheet.Rows == 0 {
		return source.Errorf(from.key.Pos, "%s has no rows of data", from.shown)
	}
	for _, step := range []func(){l.checkNames, l.derive, l.applyFilter, l.setFactorsAndIDs} {
		if step(); len(l.problems) > 0 {
			break
		}
	}
	return l.problems.Err()
}

// exactNames are those that must not match a column of the source in another letter case: R's
// constants, and names that could as well mean a derived column.
func (l *loader) exactNames(columns []string) []string {
	exact := []string{"T", "F", "pi"}
	for _, name := range columns {
		if slices.ContainsFunc(l.Derive.Names(), func(d string) bool { return d != name && strings.EqualFold(d, name) }) {
			exact = append(exact, name)
		}
	}
	return exact
}

// parseExpressions returns the columns to ask the source for. A derived column hides the source's
// column of the same name from later expressions.
func (l *loader) parseExpressions() (columns []string) {
	var hidden []string
	ask := func(names []string) {
		for _, name := range names {
			if !slices.Contains(hidden, name) && !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	parse := func(text source.Text) *formula.Expr {
		if !text.Given() {
			return nil
		}
		expr, err := formula.ParseExpr(text)
		if l.problems.Add(text.Pos, err) {
			return nil
		}
		ask(expr.Columns())
		return expr
	}
	for _, entry := range l.Derive {
		l.derived, hidden = append(l.derived, parse(entry.Value)), append(hidden, entry.Name.Value)
	}
	l.filter = parse(l.Filter)
	ask(l.factorNames())
	ask(l.need.Columns)
	return columns
}

// checkNames checks the keys that name columns.
func (l *loader) checkNames() {
	check := func(name source.Text, valid []string) {
		if name.Given() && !slices.Contains(valid, name.Value) {
			l.problems = append(l.problems, source.Unknown(name, "column", valid))
		}
	}
	for _, entry := range l.Types {
		check(entry.Name, l.table.Header)
	}
	all := slices.Concat(l.table.Header, l.Derive.Names())
	check(l.ID, all)
	for _, entry := range l.Factors {
		check(entry.Name, all)
	}
	for _, entry := range l.Reference {
		check(entry.Name, all)
	}
}

func (l *loader) derive() {
	failed := map[string]bool{}
	for i, entry := range l.Derive {
		name := entry.Name.Value
		if failed[name] = slices.ContainsFunc(l.derived[i].Columns(),
			func(used string) bool { return failed[used] }); failed[name] {
			continue
		}
		column, err := l.derived[i].Eval(l.table)
		if failed[name] = l.problems.Add(entry.Value.Pos, err); failed[name] {
			continue
		}
		named := *column // it may be one of the table's own
		named.Name = name
		if l.table = l.table.With(&named); !slices.Contains(l.table.Header, name) {
			l.table.Header = append(l.table.Header, name)
		}
		if name == l.ID.Value {
			l.table.IDs = &named
		}
	}
}

func (l *loader) applyFilter() {
	if l.filter == nil {
		return
	}
	condition, err := l.filter.Eval(l.table)
	if l.problems.Add(l.Filter.Pos, err) {
		return
	}
	if condition.Kind != table.Logical {
		l.problems.Addf(l.Filter.Pos, "the filter must be a condition, such as age >= 18, but it gives a %v column",
			condition.Kind)
		return
	}
	kept, undecided := make([]int32, 0, l.table.Len), 0
	for row, value := range condition.Values {
		if value == 1 {
			kept = append(kept, int32(row))
		} else if value != 0 {
			undecided++
		}
	}
	if undecided > 0 {
		l.sheet.Warnf("missing_rows", "The filter leaves out %d of %d rows because a value that it needs is missing.",
			undecided, l.table.Len)
	}
	if len(kept) == 0 {
		l.problems.Addf(l.Filter.Pos, "the filter keeps none of the %d rows", l.table.Len)
	} else if len(kept) < l.table.Len {
		l.table = l.table.Take(kept)
	}
}

func (l *loader) setFactorsAndIDs() {
	unconverted := l.table
	for _, entry := range l.Factors {
		l.setFactor(entry.Name, entry.Value)
	}
	for _, entry := range l.Reference {
		l.setReference(entry.Name, entry.Value, unconverted.Column(entry.Name.Value).Kind)
	}
	if l.table.IDs != nil {
		l.checkIDs()
	}
}
