package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// scored is a model's predictions beside what happened, by row, on the scale of totals: w·y and w·μ.
type scored struct {
	fit                        model.Distributed
	rows                       *frame.Frame
	actual, expected, variance []float64
	gradient                   []float64 // of the expected total, by the linear predictor
	exposure, rate             []float64
	cluster                    *table.Column // nil where rows are independent

	// The training fit's coefficients, with their model and robust covariances; none where it is frozen.
	trained     *model.Estimates
	covariances []*mat.SymDense
}

func newScored(fit model.Distributed, training model.Fit, exposure source.Text) (*scored, error) {
	rows := fit.Frame()
	s := &scored{fit: fit, rows: rows, cluster: rows.Grouping(), trained: training.Estimates()}
	if !s.trained.Frozen && len(s.trained.Names) > 0 {
		s.covariances = append(s.covariances, s.trained.Covariance)
		if robust, ok := training.(model.Robust); ok {
			s.covariances = append(s.covariances, robust.Sandwich())
		}
	}
	for _, column := range []*[]float64{&s.actual, &s.expected, &s.variance, &s.gradient, &s.exposure, &s.rate} {
		*column = make([]float64, rows.Len)
	}
	y, weights := fit.Response()
	f, link, phi := fit.Family(), fit.Link(), fit.Dispersion()
	for row, mu := range fit.Fitted() {
		w := model.Weight(weights, row)
		s.actual[row], s.expected[row], s.exposure[row], s.rate[row] = w*y[row], w*mu, w, mu
		s.variance[row], s.gradient[row] = finiteOrZero(phi*w*f.Variance(mu, 1-mu)), finiteOrZero(w*link.Slope(link.Eta(mu)))
		if s.offsetIsExposure() {
			scale := math.Exp(rows.Offset[row])
			s.exposure[row], s.rate[row] = w*scale, mu/scale
		}
	}
	return s, s.setExposure(exposure)
}

func finiteOrZero(x float64) float64 {
	if !kernel.Finite(x) {
		return 0
	}
	return x
}

func (s *scored) offsetIsExposure() bool {
	return s.rows.Offset != nil && s.fit.Link() == family.Log && !s.binomial()
}

func (s *scored) binomial() bool { return s.fit.Family().Support == family.Proportions }

func (s *scored) setExposure(text source.Text) error {
	if !text.Given() {
		return nil
	}
	if s.binomial() {
		return source.Errorf(text.Pos, "the exposure of binomial data is their number of trials, and cannot be set")
	}
	column, err := s.rows.Eval(text)
	if err != nil {
		return err
	}
	if column.Kind != table.Number {
		return source.Errorf(text.Pos, "an exposure is a number, and %s is %s", text.Value, column.Kind)
	}
	for row, exposure := range column.Values {
		if !(exposure > 0) || math.IsInf(exposure, 1) {
			return source.Errorf(text.Pos, "an exposure is above 0, and %s is %s in row %d", text.Value, column.Format(row),
				s.rows.Number(row))
		}
		s.exposure[row], s.rate[row] = exposure, s.expected[row]/exposure
	}
	return nil
}

// total sums a group of rows, each times a multiplier.
type total struct {
	name                             string
	rows, exposure, actual, expected float64
	// modelled is the variance of actual under the model, noise the larger of that and the observed one,
	// and estimation that of expected.
	modelled, variance, estimation float64
	df                             float64 // of the training fit's dispersion
}

func (t *total) z() float64 {
	const rounding = 1e-12
	if math.Abs(t.actual-t.expected) <= rounding*math.Abs(t.expected) {
		return 0
	}
	return (t.actual - t.expected) / math.Sqrt(t.variance+t.estimation)
}

func (t *total) p() float64 {
	if math.IsNaN(t.z()) {
		return 1 // no variance, and no error
	}
	return dist.TTwoSided(t.z(), t.df)
}

// totals sums the rows by group. A row whose group is not among the names is left out. Nil groups are
// all the first, and nil multipliers 1.
func (s *scored) totals(names []string, groups []int32, multipliers []float64) []total {
	totals := make([]total, len(names)+1)
	of, gradient := make([]int32, s.rows.Len), slices.Clone(s.gradient)
	type cell struct{ group, cluster int32 }
	place, cells, errors := map[cell]int{}, []cell(nil), []float64(nil)
	for row := range of {
		if groups != nil {
			of[row] = int32(min(uint(groups[row]), uint(len(names))))
		}
		a, t := 1.0, &totals[of[row]]
		if multipliers != nil {
			a = multipliers[row]
		}
		gradient[row] *= a
		t.rows, t.exposure, t.actual, t.expected = t.rows+1, t.exposure+s.exposure[row], t.actual+a*s.actual[row],
			t.expected+a*s.expected[row]
		t.modelled += a * a * s.variance[row]
		e := a * (s.actual[row] - s.expected[row])
		if s.cluster == nil {
			t.variance += e * e
			continue
		}
		c := cell{of[row], s.cluster.Codes[row]}
		if _, seen := place[c]; !seen {
			place[c], cells, errors = len(cells), append(cells, c), append(errors, 0)
		}
		errors[place[c]] += e
	}
	for k, c := range cells {
		totals[c.group].variance += errors[k] * errors[k]
	}
	totals = totals[:len(names)]
	for g := range totals {
		totals[g].name, totals[g].variance, totals[g].df = names[g], max(totals[g].variance, totals[g].modelled), s.trained.DF
	}
	s.addEstimation(totals, of, gradient)
	return totals
}

// addEstimation is g′Vg, with g the derivative of a group's expected total by the coefficients.
func (s *scored) addEstimation(totals []total, of []int32, gradient []float64) {
	if len(s.covariances) == 0 {
		return
	}
	sums := s.rows.X.Select(s.trained.Columns).SumBy(of, len(totals)+1, gradient)
	for g := range totals {
		derivative := sums.RowView(g)
		for _, covariance := range s.covariances {
			if covariance != nil {
				totals[g].estimation = max(totals[g].estimation, finiteOrZero(mat.Inner(derivative, covariance, derivative)))
			}
		}
	}
}

// relativeError is actual − expected on a scale that a reader can judge.
func (s *scored) relativeError(t total) float64 {
	scale := t.expected
	switch s.fit.Family().Support {
	case family.Proportions:
		scale = min(t.expected, t.exposure-t.expected)
	case family.Reals:
		scale = math.Sqrt(t.modelled * t.exposure)
	}
	return (t.actual - t.expected) / scale
}

// interval is a 95% range for the mean of a total's actual, from the noise alone. For a response that cannot be
// negative it is the score interval with a variance in proportion to the mean, so it stays above 0.
func (s *scored) interval(t total) (low, high float64) {
	z := dist.NormalQuantile(0.975)
	if s.fit.Family().Support == family.Reals || !(t.expected > 0) {
		return t.actual - z*math.Sqrt(t.variance), t.actual + z*math.Sqrt(t.variance)
	}
	k := z * z * max(t.modelled/t.expected, t.variance/max(t.actual, t.expected))
	centre, half := t.actual+k/2, math.Sqrt(k*t.actual+k*k/4)
	if s.binomial() {
		return centre - half, min(centre+half, t.exposure)
	}
	return centre - half, centre + half
}
