// Package explore plots the data that a model uses.
package explore

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is the check "explore".
var Check = &check.Check{
	Name:  "explore",
	Title: "The data",
	Help: check.Help{
		Question: "What do the data look like?",
		Method: "`scatter` plots y against each x, by group, with a loess smooth on the scale of the axes. `series` " +
			"joins the points in the order of x. `profiles` draws each subject over time, and each group's mean: from a row a " +
			"visit with `subject` and `x`, or from a row a subject with several `y`. It uses the model's rows but not its " +
			"fit, and casts no vote.",
		Results: "Charts only.",
		Reading: "Look for the form of each relation, for groups that differ in slope, and for points that stand alone.",
		Remedy:  "Give a curved covariate a transformation or a spline, and groups with different slopes an interaction.",
		Source:  "Breslow (1996), section 2; Cleveland (1979).",
	},
	Requires:    model.Is[model.Fit],
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Plot    source.Text   `key:"plot" enum:"scatter,series,profiles" otherwise:"scatter; profiles with subject" doc:"The kind of plot."`
	Y       []source.Text `key:"y" otherwise:"the response; a SEM's first variable" doc:"What to plot. In profiles without subject, one expression for each time."`
	X       []source.Text `key:"x" otherwise:"the first 12 covariates; for a series, the row number" doc:"What to plot it against."`
	Group   source.Text   `key:"group" doc:"Gives each of up to 12 groups its own colour and smooth."`
	Subject source.Text   `key:"subject" doc:"Names the subject whose profile a row belongs to."`
	Times   []float64     `key:"times" otherwise:"0, 1, 2, …" doc:"The time of each y, in profiles without subject."`
	Log     []string      `key:"log" enum:"x,y" doc:"The axes to put on a log scale. Values of 0 or less are left out and counted."`
	Smooth  bool          `key:"smooth" default:"true" doc:"Draw the smooth."`
	Span    float64       `key:"span" min:"0.01" max:"1" default:"0.75" doc:"The share of the rows that each point of the smooth draws on."`
}

const (
	mostGroups     = 12
	mostCovariates = 12
)

func (o *options) Needs() check.Needs {
	all := slices.Concat(o.Y, o.X, []source.Text{o.Group, o.Subject})
	return check.Needs{Expressions: slices.DeleteFunc(all, func(text source.Text) bool { return !text.Given() })}
}

func (o *options) profiles() bool {
	return o.Plot.Value == "profiles" || !o.Plot.Given() && o.Subject.Given()
}

func (o *options) wide() bool { return o.profiles() && !o.Subject.Given() }

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	switch {
	case o.Subject.Given() && !o.profiles():
		return source.Errorf(o.Subject.Pos, `"subject" goes with "plot: profiles"`)
	case o.Subject.Given() && len(o.X) == 0:
		return source.Errorf(o.Subject.Pos, `profiles need "x", the time of each row`)
	case o.wide() && (len(o.Y) < 2 || len(o.X) > 0):
		return source.Errorf(o.Plot.Pos, `profiles need "subject" and "x", or else a list of "y" with one for each time`)
	case o.Times != nil && (!o.wide() || len(o.Times) != len(o.Y)):
		return source.Errorf(o.Plot.Pos, `"times" gives one time for each "y" of profiles without "subject"`)
	}
	for _, text := range o.Y {
		if y, err := rows.Eval(text); err == nil && len(y.Levels) > 2 {
			return source.Errorf(text.Pos, "%s is text with %d levels, and y is a number or has two values", text.Value,
				len(y.Levels))
		}
	}
	_, err := o.groups(rows)
	return err
}

// groups has a single level where there are none.
func (o *options) groups(rows *frame.Frame) (*table.Column, error) {
	if !o.Group.Given() {
		return &table.Column{Kind: table.Text, Codes: make([]int32, rows.Len), Levels: []string{"Rows"}}, nil
	}
	column, err := rows.Eval(o.Group)
	if err != nil {
		return nil, err
	}
	if column = column.Factor().DropUnused(); len(column.Levels) > mostGroups {
		return nil, source.Errorf(o.Group.Pos, "%s has %d values, and a plot can tell %d apart; group them with cut()",
			o.Group.Value, len(column.Levels), mostGroups)
	}
	return column, nil
}

func response(fit model.Fit) *table.Column {
	rows := fit.Frame()
	if mean, ok := fit.(model.Mean); ok {
		y, _ := mean.Response()
		return &table.Column{Name: rows.ResponseName.Value, Values: y}
	}
	if len(rows.Response) == 0 {
		return rows.Variables[0]
	}
	if ordinal, ok := fit.(model.Ordinal); ok {
		_, observed := ordinal.Categories()
		y := &table.Column{Name: rows.ResponseName.Value + ", by number of category", Values: make([]float64, rows.Len)}
		for row, category := range observed {
			y.Values[row] = float64(category + 1)
		}
		return y
	}
	if lifetime, ok := fit.(model.Lifetime); ok {
		lower, upper := lifetime.Limits()
		y := &table.Column{Name: "Time to event or censoring", Values: slices.Clone(upper)}
		for row, limit := range upper {
			if math.IsInf(limit, 1) {
				y.Values[row] = lower[row]
			}
		}
		return y
	}
	_, stop, _ := rows.Surv()
	return &table.Column{Name: "Time to event or censoring", Values: stop.Values}
}

func (o *options) defaultX(rows *frame.Frame, y *table.Column) []*table.Column {
	if o.Plot.Value != "series" {
		all := rows.Variables
		if rows.X != nil {
			all = rows.Covariates()
		}
		all = slices.DeleteFunc(slices.Clone(all), func(x *table.Column) bool {
			return x.Name == y.Name || x.Name == o.Group.Value || len(x.Levels) > plot.MostLevels
		})
		if len(all) > 0 {
			return all[:min(len(all), mostCovariates)]
		}
	}
	numbers := &table.Column{Name: "Row number", Values: make([]float64, rows.Len)}
	for row := range numbers.Values {
		numbers.Values[row] = float64(rows.Number(row))
	}
	return []*table.Column{numbers}
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	rows := pass.Fit.Frame()
	groups, err := o.groups(rows)
	if err != nil {
		return nil, err
	}
	columns, err := rows.EvalNamed(slices.Concat(o.Y, o.X)...)
	if err != nil {
		return nil, err
	}
	ys, xs := columns[:len(o.Y):len(o.Y)], columns[len(o.Y):]
	if len(ys) == 0 {
		ys = []*table.Column{response(pass.Fit)}
	}
	finding := new(check.Finding)
	if o.wide() {
		finding.Chart(o.stacked(rows, groups, ys).profiles()...)
		finding.Summary = fmt.Sprintf("Profiles of %s.", content.Plural(rows.Len, "subject"))
		return finding, nil
	}
	if len(xs) == 0 {
		xs = o.defaultX(rows, ys[0])
	}
	for _, y := range ys {
		for _, x := range xs {
			p := o.newPoints(x, y, groups, rows.ID)
			if !o.profiles() {
				finding.Chart(p.chart(o))
				continue
			}
			subjects, err := rows.Eval(o.Subject)
			if err != nil {
				return nil, err
			}
			p.subjects = subjects.Factor()
			finding.Chart(p.profiles()...)
		}
	}
	finding.Summary = fmt.Sprintf("%s against %s, in %s.", names(ys), names(xs), content.Plural(rows.Len, "row"))
	return finding, nil
}

func names(columns []*table.Column) string {
	var all []string
	for _, column := range columns {
		all = append(all, column.Name)
	}
	return content.List(all)
}
