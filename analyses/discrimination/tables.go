package discrimination

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

const mostSubgroups = 200

var rateFields = []result.Field{
	content.Percent("flagged", "Flagged"), content.Percent("sensitivity", "Sensitivity"),
	content.Percent("specificity", "Specificity"), content.Percent("ppv", "Positive predictive value"),
	content.Percent("npv", "Negative predictive value"),
}

func subgroups(rows *frame.Frame, by source.Text) (*table.Column, error) {
	return rows.EvalGroups(by, mostSubgroups)
}

func (o *options) tabulateSubgroups(finding *check.Finding, rows *frame.Frame, s sample) error {
	for _, by := range o.By {
		groups, err := subgroups(rows, by)
		if err != nil {
			return err
		}
		members := make([][]int32, len(groups.Levels))
		for row, code := range groups.Codes {
			members[code] = append(members[code], int32(row))
		}
		byGroup := finding.Table("by:"+by.Value, "By "+by.Value, by.Value, fields...)
		for code, level := range groups.Levels {
			byGroup.Add(level, figuresOf(newROC(s.take(members[code])))...)
		}
	}
	return nil
}

// contender is a model's curve. Only probabilities have a net benefit.
type contender struct {
	name string
	*roc
	probabilities bool
}

// challenge tests the model against each challenger, on the rows that both can score.
func (o *options) challenge(pass *check.Pass, finding *check.Finding, fit model.Fit, s sample) ([]contender, error) {
	if len(o.With) == 0 {
		return nil, nil
	}
	tests := finding.Table("tests", "Against the challengers", "Challenger", content.Count("n", "Observations"),
		content.Real("auc", "Its AUC"), content.Real("difference", "AUC of "+pass.Model+" less its AUC"),
		content.Real("lower", "95% from"), content.Real("upper", "to"), content.Real("z", "z"), content.P("p", "p"))
	var challengers []contender
	for _, name := range o.With {
		if pass.IsOwn(name) {
			continue
		}
		other, err := pass.OtherOn(name.Value, o.Data)
		if err != nil {
			return nil, err
		}
		own, rival, err := paired(fit, other, s)
		if err != nil {
			return nil, fmt.Errorf("models %s and %s cannot be compared, as %w", pass.Model, name.Value, err)
		}
		if len(own.score) < len(s.score) {
			finding.Warn("missing_rows", "The test against %s uses the %s that both models can score.", name.Value,
				content.Plural(len(own.score), "row"))
		}
		difference, se := own.auc-rival.auc, own.se(own.placements().minus(rival.placements()))
		z, reach := difference/se, dist.NormalQuantile(0.975)*se
		if difference == 0 {
			z = 0
		}
		p := dist.NormalTwoSided(z)
		tests.Add(name.Value, own.totalEvents+own.totalOthers, rival.auc, difference,
			difference-reach, difference+reach, z, p)
		finding.Summary += challengerSentence(name.Value, rival.auc, p)
		challengers = append(challengers, contender{name.Value, rival, !model.Is[*model.Scored](other)})
	}
	return challengers, nil
}

// paired gives two fits' curves on the rows that they share.
func paired(fit, other model.Fit, s sample) (own, rival *roc, err error) {
	theirs, binary := binarySample(other)
	if !binary {
		return nil, nil, errors.New("only the first has a binomial response")
	}
	if fit.Frame().Data.Len != other.Frame().Data.Len {
		return nil, nil, errors.New(`they have different data sets; name one for both with "data"`)
	}
	a, b, err := frame.SharedRows(fit.Frame(), other.Frame())
	if err != nil {
		return nil, nil, err
	}
	s, theirs = s.take(a), theirs.take(b)
	for k, row := range a {
		if math.Abs(s.events[k]-theirs.events[k])+math.Abs(s.others[k]-theirs.others[k]) > 1e-9*(s.events[k]+s.others[k]) {
			return nil, nil, fmt.Errorf("their responses or weights differ in row %d", fit.Frame().Number(int(row)))
		}
	}
	return newROC(s), newROC(theirs), nil
}

func (o *options) tabulateCutoffs(finding *check.Finding, c contender) {
	cutoffs := slices.Sorted(slices.Values(o.Cutoffs))
	if len(cutoffs) == 0 {
		cutoffs = c.roundDeciles()
	}
	columns := append(slices.Clone(rateFields), content.Real("net_benefit", "Net benefit"))
	if !c.probabilities {
		columns = rateFields
	}
	rates := finding.Table("cutoffs", "Cut-offs", "Flagged from", columns...)
	rates.Note("The predictive values hold only at these rows' share of events.")
	events, others := c.totalEvents, c.totalOthers
	for _, cutoff := range slices.Compact(cutoffs) {
		hits, alarms := c.confusion(cutoff)
		figures := []float64{
			(hits + alarms) / (events + others), hits / events, 1 - alarms/others, hits / (hits + alarms),
			(others - alarms) / (events + others - hits - alarms), c.netBenefit(cutoff, hits, alarms),
		}
		rates.Add(table.FormatValue(table.Number, cutoff), figures[:len(columns)]...)
	}
}

// roundDeciles are the scores' deciles, to a step of about a hundredth of their range or two significant digits,
// whichever is finer. With few distinct scores they are all but the lowest.
func (r *roc) roundDeciles() (cutoffs []float64) {
	scores := r.order.Scores
	if len(scores) <= 12 {
		return scores[min(1, len(scores)-1):]
	}
	spread, below, next := scores[len(scores)-1]-scores[0], 0.0, 1.0
	for k, score := range scores {
		below += (r.eventsAt[k] + r.othersAt[k]) / (r.totalEvents + r.totalOthers)
		for ; next <= 9 && below >= next/10; next++ {
			digits := 2 + max(0, int(math.Ceil(math.Log10(math.Abs(score)/spread+1e-9))))
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(score, 'g', digits, 64), 64)
			cutoffs = append(cutoffs, rounded)
		}
	}
	return cutoffs
}
