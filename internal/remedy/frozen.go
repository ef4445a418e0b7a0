package remedy

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// unfrozen gives the changes and the data that fit the frozen model anew. Given predictions become an offset, so that
// the estimates are the changes to them.
func (s *stage) unfrozen() (audit.Keys, *table.Table) {
	text, data := s.Model().Formula.Value, s.Data()
	if s.predicted() {
		data = data.With(s.predictor())
		for _, term := range append(slices.Clone(s.outside), "offset("+predictorColumn+")") {
			text, _ = formula.AddTerm(text, term) // a wrong formula fails in the fit
		}
	}
	return audit.Keys{"coefficients": "", "parameters": "", "from": "", "predicted": "", "formula": quoted(text)}, data
}

// outsideTerm writes the column that a cause blames for a changed effect, where no term of the model reads it. A number
// with few values is taken as a grade.
func (s *stage) outsideTerm(cause check.Cause) (term string, outside bool) {
	const mostGrades = 25
	if cause.Kind != result.CauseCoefficient || len(cause.Variables) != 1 {
		return "", false
	}
	column := s.Data().Column(cause.Variables[0])
	if column == nil || slices.ContainsFunc(s.Fit().Frame().Terms, func(term frame.Term) bool {
		return slices.Contains(term.Inputs, column.Name)
	}) {
		return "", false
	}
	if term = formula.Quote(column.Name); column.Kind == table.Number && !table.HasDistinct(column.Values, mostGrades+1) {
		term = "factor(" + term + ")"
	}
	return term, true
}

// outsideTerms lists them for all the causes of some votes.
func (s *stage) outsideTerms(votes []audit.Vote) (terms []string) {
	for _, vote := range votes {
		if term, outside := s.outsideTerm(causesOf(vote)[0]); outside {
			terms = append(terms, term)
		}
	}
	return distinct(terms)
}

// compare sets the comparison of a frozen model. Its refit keeps the frozen levels and bases, which a variant would
// learn again.
func (s *stage) compare(ctx context.Context) {
	if s.predicted() {
		if s.basis != nil {
			s.comparison = newComparison(nil, s.basis.Fit())
		}
	} else if refit, err := s.Refit(ctx, s.Fit().Frame()); err == nil {
		s.comparison = newComparison(s.Fit(), refit)
	}
}

func (r *recalibration) step(ctx context.Context, s *stage) (step, error) {
	switch {
	case s.comparison == nil:
		return step{}, errNoBasis
	case r.slope && s.predicted():
		return s.slopeOfPredictions(ctx)
	}
	return s.comparison.project(r, true), nil
}

// measure freezes the model at the new coefficients, whose likelihood is then exact.
func (r *recalibration) measure(ctx context.Context, s *stage, o *option) error {
	change, err := r.step(ctx, s)
	if err != nil {
		return err
	}
	r.found, o.improvement = change, change.improvement
	changes, err := s.recalibrated(change)
	if err != nil {
		return nil //nolint:nilerr // the cause is measured, though its remedy cannot be written
	}
	after, err := s.Variant(ctx, changes, s.Data())
	if err != nil {
		return err
	}
	if exact := improvementOf(s.Fit(), after.Fit(), nil, false); exact.known() {
		o.drop = exact.drop
	}
	o.usable = true
	return nil
}

func (r *recalibration) changes(ctx context.Context, s *stage) (audit.Keys, error) {
	change, err := r.step(ctx, s)
	if err != nil {
		return nil, err
	}
	return s.recalibrated(change)
}

// recalibrated writes a change as the model's new coefficients, under the spec's own names and in its order.
func (s *stage) recalibrated(change step) (audit.Keys, error) {
	if s.predicted() {
		return s.recalibratedPredictions(change)
	}
	entry, all := s.Model().Entry, s.Fit().Parameters().Of(model.MeanPart)
	var stated model.Parameters
	for _, p := range all {
		by, moved := change.by[p.Name]
		if moved {
			p.Value = rounded(p.Value + by)
		}
		if moved || entry.From == nil || slices.Contains(entry.Coefficients.Names(), p.Name) {
			stated = append(stated, p)
		}
	}
	if values, err := stated.Coefficients(model.MeanPart, entry.Coefficients.Names()); err == nil {
		for j, name := range entry.Coefficients.Names() {
			stated[j] = model.Parameter{Name: name, Value: values[j]}
		}
	}
	return s.withThresholds(stated, change.by[intercept]), nil
}

// withThresholds writes coefficients, with the thresholds of an ordinal model moved as an intercept would move them.
func (s *stage) withThresholds(coefficients model.Parameters, level float64) audit.Keys {
	all := slices.Clone(s.Fit().Parameters())
	if level == 0 || len(all.Of(model.ThresholdPart)) == 0 {
		return audit.Keys{"coefficients": mapping(coefficients)}
	}
	for i, p := range all {
		if p.Part == model.ThresholdPart {
			all[i].Value = rounded(p.Value - level)
		}
	}
	if s.Model().Entry.From != nil { // what overrides a stored model goes under one key
		return audit.Keys{"coefficients": mapping(append(coefficients, all.Of(model.ThresholdPart)...))}
	}
	return audit.Keys{"coefficients": mapping(coefficients), "parameters": mapping(otherParameters(all))}
}

// otherParameters are those beside the main coefficients, under the names that the key "parameters" takes.
func otherParameters(all model.Parameters) (others model.Parameters) {
	for _, p := range all {
		if p.Part == model.ZeroPart || p.Part == model.DispersionPart {
			p.Name = string(p.Part) + ":" + p.Name
		}
		if p.Part != model.MeanPart {
			others = append(others, p)
		}
	}
	return others
}

// canFreeze reports whether a spec can state a refit of the frozen model: it has coefficients, and no basis whose
// constants would be learned again from other data.
func (s *stage) canFreeze(refit *audit.Instance) bool {
	return !s.predicted() && !slices.ContainsFunc(refit.Fit().Frame().Encoding, func(e result.Encoding) bool {
		return len(e.Constants) > 0
	})
}

// frozenAt completes an edit to a frozen model with the parameters of its refit.
func (s *stage) frozenAt(edit audit.Keys, refit model.Fit) audit.Keys {
	m, changes := s.Model(), audit.Keys{}
	if m.Entry.From != nil { // what it inherited must now be stated
		changes = together(m.Keys(), audit.Keys{"from": "", "formula": quoted(m.Formula.Value)})
	}
	all := slices.Clone(refit.Parameters())
	for i := range all {
		all[i].Value = rounded(all[i].Value)
	}
	changes["coefficients"] = mapping(all.Of(model.MeanPart))
	if others := otherParameters(all); len(others) > 0 {
		changes["parameters"] = mapping(others)
	}
	return together(changes, edit)
}

// rounded keeps six digits, which is far finer than any standard error.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64) // FormatFloat wrote it
	return short
}

// mapping writes parameters as YAML, with 0 for one that is aliased.
func mapping(parameters model.Parameters) string {
	members := make([]string, len(parameters))
	for i, p := range parameters {
		if math.IsNaN(p.Value) {
			p.Value = 0
		}
		members[i] = fmt.Sprintf("%s: %s", quoted(p.Name), strconv.FormatFloat(p.Value, 'f', -1, 64))
	}
	return "{" + strings.Join(members, ", ") + "}"
}
