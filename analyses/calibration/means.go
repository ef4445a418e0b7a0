package calibration

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

const (
	mostLevels = 200
	// fewest is the expected count, or for a continuous response the rows, from which a group is tested.
	fewest = 5
)

// split is one way of grouping the rows.
type split struct {
	key, title string
	totals     []total
}

func (o *options) means(ctx context.Context, finding *check.Finding, pass *check.Pass, fit model.Distributed) error {
	s, err := newScored(fit, pass.Fit, o.Exposure)
	if err != nil {
		return err
	}
	splits, err := o.splits(s)
	if err != nil {
		return err
	}
	all := s.totals([]string{"all"}, nil, nil)[0]
	finding.Value(content.Real("actual", "Actual"), all.actual)
	finding.Value(content.Real("expected", "Expected"), all.expected)
	finding.Value(content.Real("ratio", "Actual ÷ expected"), all.actual/all.expected)
	finding.Value(content.Real("deviance", "Deviance"), s.deviance())

	tests := testsTable(finding)
	tests.Add("overall", all.z(), all.p())
	finding.Summary = fmt.Sprintf("The tests show no miscalibration: the actual total is %s, against %s expected.",
		content.Figure(all.actual), content.Figure(all.expected))
	finding.Votes = append(finding.Votes, o.totalVote(s, "overall", "overall", all, all.p()))
	whole, own := s.predictor()
	slope, err := s.recalibrate(ctx, pass, finding, whole, own)
	if err != nil {
		return err
	}
	if !math.IsNaN(slope) {
		trend := s.totals([]string{"slope"}, nil, s.slopeMultipliers(own))[0]
		tests.Add("slope", trend.z(), trend.p())
		finding.Votes = append(finding.Votes, o.slopeVote(slope, trend.p()))
	}
	for _, by := range splits {
		if worst, p, tested := s.worst(by.totals); tested {
			tests.Add(by.key, worst.z(), p).Texts["where"] = worst.name
			finding.Votes = append(finding.Votes, o.totalVote(s, by.key, "where "+by.title+" is "+worst.name, worst, p))
		}
	}
	if pass.VotesOnly {
		return nil
	}
	s.tabulate(finding, "overall", "Actual against expected", "", []total{all})
	for _, by := range splits {
		s.tabulate(finding, by.key, "By "+by.title, by.title, by.totals)
	}
	finding.Chart(s.curve(splits[0].totals))
	s.rank(finding, splits[0].totals)
	for _, by := range splits[1:] {
		finding.Chart(s.levelChart(by))
	}
	return nil
}

func (s *scored) deviance() (sum float64) {
	y, weights := s.fit.Response()
	f := s.fit.Family()
	for row, mu := range s.fit.Fitted() {
		if w := model.Weight(weights, row); w > 0 {
			sum += w * f.Deviance(y[row], mu, 1-mu)
		}
	}
	return sum
}

// splits groups the rows by prediction, and then by each factor.
func (o *options) splits(s *scored) ([]split, error) {
	bins := cusum.Bin(s.rate, o.Groups)
	names := make([]string, len(bins.Edges))
	for k := range names {
		names[k] = strconv.Itoa(k + 1)
	}
	splits := []split{{"groups", "rank of prediction", s.totals(names, bins.Of, nil)}}
	columns, err := s.rows.EvalNamed(o.By...)
	if err != nil {
		return nil, err
	}
	if o.By == nil {
		columns = slices.DeleteFunc(slices.Clone(s.rows.Covariates()), func(c *table.Column) bool {
			return !s.isFactor(c) || len(c.Levels) > mostLevels
		})
	}
	for _, column := range columns {
		levels, codes := o.levels(column)
		if len(levels) > mostLevels {
			return nil, fmt.Errorf("%s has %d values, and a table can show up to %d", column.Name, len(levels), mostLevels)
		}
		splits = append(splits, split{"by:" + column.Name, column.Name, s.totals(levels, codes, nil)})
	}
	return splits, nil
}

// isFactor also finds a number column that the formula turns into a factor.
func (s *scored) isFactor(column *table.Column) bool {
	for _, learned := range s.rows.Encoding {
		if learned.Expression == "factor("+column.Name+")" {
			return true
		}
	}
	return column.Kind == table.Text || column.Kind == table.Logical
}

func (o *options) levels(column *table.Column) (names []string, codes []int32) {
	const mostValues = 30
	if column.Kind != table.Text && len(cusum.Bin(column.Values, 4*mostValues).Edges) > mostValues {
		bins := cusum.Bin(column.Values, o.Groups)
		for _, edge := range bins.Edges {
			names = append(names, "up to "+table.FormatValue(column.Kind, edge))
		}
		return names, bins.Of
	}
	factor := column.Factor().DropUnused()
	return factor.Levels, factor.Codes
}

// worst finds the most significant of the groups large enough to test. With one group, that is the overall test.
func (s *scored) worst(totals []total) (worst total, p float64, tested bool) {
	count := 0.0
	for _, t := range totals {
		size := t.rows
		if s.binomial() {
			size = min(t.expected, t.exposure-t.expected)
		} else if s.fit.Family().Support == family.Counts {
			size = t.expected / s.fit.Dispersion()
		}
		if size < fewest {
			continue
		}
		if count++; count == 1 || math.Abs(t.z()) > math.Abs(worst.z()) {
			worst = t
		}
	}
	return worst, min(count*worst.p(), 1), count > 0 && len(totals) > 1
}

func (s *scored) tabulate(finding *check.Finding, key, title, heading string, totals []total) {
	rows := finding.Table(key, title, heading, content.Count("n", "Rows"), content.Real("exposure", "Exposure"),
		content.Real("actual", "Actual"),
		content.Real("expected", "Expected"), content.Real("ratio", "Actual ÷ expected"), content.Real("low", "95% from"),
		content.Real("high", "to"))
	for _, t := range totals {
		low, high := s.interval(t)
		rows.Add(t.name, t.rows, t.exposure, t.actual, t.expected, t.actual/t.expected, min(low/t.expected, high/t.expected),
			max(low/t.expected, high/t.expected))
	}
}
