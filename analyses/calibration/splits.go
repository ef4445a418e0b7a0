package calibration

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const (
	mostLevels = 200
	// mostNumbers bounds the covariates that are cut into bands unasked.
	mostNumbers = 12
)

// split is one way of grouping the rows.
type split struct {
	key, title string
	names      []string
	of         []int32 // each row's group
	votes      bool
	totals     []total
}

// byPrediction groups the rows from the lowest prediction to the highest.
func (o *options) byPrediction(predictions []float64) split {
	b := bands.Cut(predictions, o.Groups)
	by := split{key: "groups", title: "rank of prediction", of: b.Of, votes: true}
	for k := range b.High {
		by.names = append(by.names, strconv.Itoa(k+1))
	}
	return by
}

// byVariables groups the rows by each entry of "by", or else by each covariate, and then by each entry of "also".
// The bands of a numeric covariate are shown, but vote only where one stands out from the model's own data.
func (o *options) byVariables(rows *frame.Frame, pass *check.Pass) (splits []split, err error) {
	numbers := 0
	for _, column := range rows.Covariates() {
		factor := isFactor(rows, column)
		if !factor {
			numbers++
		}
		if o.By != nil || len(column.Levels) > mostLevels || !factor && numbers > mostNumbers {
			continue
		}
		by := o.byColumn(column, source.Text{Value: formula.Quote(column.Name)}, pass.Fit.Frame(), rows)
		if by.votes = by.votes || factor; by.votes || !pass.VotesOnly {
			splits = append(splits, by)
		}
	}
	texts := slices.Concat(o.By, o.Also)
	columns, err := rows.EvalNamed(texts...)
	if err != nil {
		return nil, err
	}
	for k, column := range columns {
		by := o.byColumn(column, texts[k], pass.Fit.Frame(), rows)
		if by.votes = true; len(by.names) > mostLevels {
			return nil, fmt.Errorf("%s has %d values, and a table can show up to %d", column.Name, len(by.names), mostLevels)
		}
		splits = append(slices.DeleteFunc(splits, func(other split) bool { return other.key == by.key }), by)
	}
	return splits, nil
}

// isFactor also finds a number column that the formula turns into a factor.
func isFactor(rows *frame.Frame, column *table.Column) bool {
	for _, learned := range rows.Encoding {
		if learned.Expression == "factor("+column.Name+")" {
			return true
		}
	}
	return column.Kind == table.Text || column.Kind == table.Logical
}

// byColumn groups by level, or by band where a number has many values. Missing values are a group. It sets
// votes where a band holds a heavy tie, or many values beyond those of the model's own rows.
func (o *options) byColumn(column *table.Column, text source.Text, own, rows *frame.Frame) split {
	const mostValues = 30
	by := split{key: "by:" + column.Name, title: column.Name}
	if column.Kind == table.Text || len(cusum.Bin(column.Values, 4*mostValues).Edges) <= mostValues {
		factor := column.Factor().DropUnused()
		by.names, by.of = slices.Clone(factor.Levels), slices.Clone(factor.Codes)
	} else {
		ties, beyond := bands.HeavyTies(column.Values, o.Groups), limitsOfTraining(column.Values, text, own, rows)
		b := bands.Assign(column.Values, append(bands.Limits(column.Values, o.Groups, ties), beyond...))
		by.names, by.of, by.votes = b.Names(column.Kind), b.Of, len(ties)+len(beyond) > 0
	}
	missing := int32(len(by.names))
	for row, group := range by.of {
		if group == table.Missing {
			by.of[row] = missing
		}
	}
	if slices.Contains(by.of, missing) {
		by.names = append(by.names, "(missing)")
	}
	return by
}

// limitsOfTraining gives each end of the range in the model's own rows beyond which x has more values than
// chance allows.
func limitsOfTraining(x []float64, text source.Text, own, rows *frame.Frame) (limits []float64) {
	if own.Data == rows.Data {
		return nil
	}
	training, err := own.Eval(text)
	if err != nil {
		return nil // the model's own data need not have the column
	}
	for end, limit := range bands.Range(training.Values) {
		beyond := 0.0
		for _, v := range x {
			if end == 0 && v <= limit || end == 1 && v > limit {
				beyond++
			}
		}
		if bands.OneSided(beyond, float64(rows.Len), float64(own.Len)) {
			limits = append(limits, limit)
		}
	}
	return limits
}
