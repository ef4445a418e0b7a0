package remedy

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/result"
)

const intercept = "(Intercept)"

// recalibration re-estimates a part of a frozen model: its intercept, with either its slope or some coefficients.
type recalibration struct {
	slope        bool
	coefficients []string
	found        step // on all the rows
}

// step is the change that a recalibration makes.
type step struct {
	by    map[string]float64 // to each coefficient
	slope float64            // the factor on all but the intercept
	// drop is the fall in −2 log L that the quadratic approximation gives, on df parameters.
	drop, df float64
}

// unfrozen gives the changes and the data that fit the frozen model anew. Given predictions become an offset, so that
// the estimates are the changes to them.
func (s *stage) unfrozen() (audit.Keys, *table.Table) {
	text, data := s.Model().Formula.Value, s.Data()
	if s.predicted() {
		data = data.With(s.predictor())
		text, _ = formula.AddTerm(text, "offset("+predictorColumn+")") // a wrong formula fails in the fit
	}
	return audit.Keys{"coefficients": "", "parameters": "", "from": "", "predicted": "", "formula": quoted(text)}, data
}

// withRecalibrations puts the causes that a refit suggests in place of those that votes on calibration name.
func (s *stage) withRecalibrations(others []*proposal) []*proposal {
	const mostTerms = 3
	add := func(all []*proposal, kind result.CauseKind, shift *recalibration, variables []string) []*proposal {
		return append(all, &proposal{
			Cause: check.Cause{Kind: kind, Variables: distinct(variables)}, options: []*option{{shift: shift}},
		})
	}
	var terms, overall []*proposal
	s.eachTerm(func(coefficients, variables []string) {
		terms = add(terms, result.CauseCoefficient, &recalibration{coefficients: coefficients}, variables)
	})
	information := s.information()
	for _, p := range terms {
		change := s.project(information, p.options[0].shift, true)
		p.penalty = 2 * math.Log(float64(len(terms)))
		p.gain = improvement{drop: change.drop, df: change.df}.gain(s.rows())
	}
	slices.SortStableFunc(terms, func(a, b *proposal) int { return cmp.Compare(b.gain, a.gain) })
	if slices.Contains(s.basis.Fit().Estimates().Names, intercept) {
		overall = add(overall, result.CauseLevel, &recalibration{}, nil)
	}
	if (len(terms) > 1 || s.predicted()) && model.Is[model.Linear](s.Fit()) {
		overall = add(overall, result.CauseSlope, &recalibration{slope: true}, nil)
	}
	all := append(overall, terms[:min(len(terms), mostTerms)]...)
	for _, p := range others {
		if at := slices.IndexFunc(all, func(q *proposal) bool { return q.is(p.Cause) }); at >= 0 {
			all[at].votes = p.votes
		} else if !isRecalibration(p.Kind) {
			all = append(all, p)
		}
	}
	return all
}

func isRecalibration(kind result.CauseKind) bool {
	return kind == result.CauseLevel || kind == result.CauseSlope || kind == result.CauseCoefficient
}

// eachTerm visits the refit's coefficients by term, or one by one in a model without terms.
func (s *stage) eachTerm(visit func(coefficients, variables []string)) {
	fit := s.basis.Fit()
	names, rows := fit.Estimates().Names, fit.Frame()
	for k, term := range rows.Terms {
		var own []string
		for _, j := range model.CoefficientsOf(fit, k) {
			own = append(own, names[j])
		}
		if len(own) > 0 {
			visit(own, term.Inputs)
		}
	}
	if s.Model().Type.Response != model.Multivariate {
		return
	}
	for _, name := range names {
		sides := strings.FieldsFunc(name, func(r rune) bool { return r == '~' || r == '=' })
		visit([]string{name}, slices.DeleteFunc(sides, func(side string) bool { return s.Data().Column(side) == nil }))
	}
}

func (s *stage) information() *mat.SymDense {
	if e := s.basis.Fit().Estimates(); len(e.Names) > 0 {
		return optimize.Invert(e.Covariance, nil).Covariance()
	}
	return nil
}

// given is the frozen model's coefficients, in the order of the refit's. Those of given predictions are 0.
func (s *stage) given() []float64 {
	names := s.basis.Fit().Estimates().Names
	values, parameters := make([]float64, len(names)), s.Fit().Parameters()
	for j, name := range names {
		if value, _ := parameters.Lookup(model.MeanPart, name); !s.predicted() && !math.IsNaN(value) {
			values[j] = value
		}
	}
	return values
}

// project finds the best change within the directions D that a recalibration allows. With the refit's estimates β̂ and
// information I, it is D(D′ID)⁻¹D′I(β̂ − β₀). That is accurate where it matters: where the change comes close to β̂.
func (s *stage) project(information *mat.SymDense, shift *recalibration, withLevel bool) step {
	e, given := s.basis.Fit().Estimates(), s.given()
	p := len(e.Names)
	var directions []float64
	gap, scale := make([]float64, p), slices.Clone(given)
	for j, name := range e.Names {
		if gap[j] = e.Values[j] - given[j]; name == intercept {
			scale[j] = 0
		}
		if name == intercept && withLevel || slices.Contains(shift.coefficients, name) {
			directions = append(directions, make([]float64, p)...)
			directions[len(directions)-p+j] = 1
		}
	}
	if shift.slope {
		directions = append(directions, scale...)
	}
	change := step{by: map[string]float64{}, slope: 1}
	if len(directions) == 0 {
		return change
	}
	D := mat.NewDense(len(directions)/p, p, directions) // one direction a row
	var score, total mat.VecDense
	var weighted mat.Dense
	weighted.Mul(D, information)
	score.MulVec(&weighted, mat.NewVecDense(p, gap))
	sizes := optimize.Invert(model.Sandwich(D, information), nil).Solve(score.RawVector().Data)
	total.MulVec(D.T(), mat.NewVecDense(len(sizes), sizes))
	for j, name := range e.Names {
		if total.AtVec(j) != 0 {
			change.by[name] = total.AtVec(j)
		}
	}
	if change.drop, change.df = mat.Dot(&score, mat.NewVecDense(len(sizes), sizes)), float64(len(sizes)); shift.slope {
		change.slope += sizes[len(sizes)-1]
	}
	return change
}

func (r *recalibration) step(ctx context.Context, s *stage) (step, error) {
	switch {
	case s.basis == nil:
		return step{}, errNoBasis
	case r.slope && s.predicted():
		return s.slopeOfPredictions(ctx)
	}
	return s.project(s.information(), r, true), nil
}

// measure freezes the model at the new coefficients, whose likelihood is then exact.
func (r *recalibration) measure(ctx context.Context, s *stage, o *option) error {
	change, err := r.step(ctx, s)
	if err != nil {
		return err
	}
	r.found, o.improvement = change, improvement{drop: change.drop, df: change.df}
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
	return audit.Keys{"coefficients": mapping(stated)}, nil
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
	if others := append(all.Of(model.RandomPart), all.Of(model.ScalePart)...); len(others) > 0 {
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

// takeOutLevel adds the gain of a frozen model's level to each cause that names a variable and gains beyond it. Their
// remedies refit the level too, but were measured against a model in which it was already right.
func takeOutLevel(all []*proposal) {
	at := slices.IndexFunc(all, func(p *proposal) bool { return p.Kind == result.CauseLevel })
	for _, p := range all {
		if at >= 0 && !isRecalibration(p.Kind) && len(p.Variables) > 0 && p.gain > 0 {
			p.gain += max(all[at].gain, 0)
		}
	}
}

// levelBeside is the level as a second cause, where a coefficient's change alone does not bring it right.
func (d *diagnosis) levelBeside(t *trial, cause result.Cause) (level result.Cause, off bool) {
	if t.Kind != result.CauseCoefficient || t.after == nil {
		return level, false
	}
	both, alone := t.best.shift.found, t.before.project(t.before.information(), t.best.shift, false)
	gain := improvement{drop: both.drop - alone.drop, df: 1}.gain(t.before.rows())
	return levelCause(cause, both.by[intercept], gain), gain > 0
}
