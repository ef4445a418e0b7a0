package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Sampler is a fit from which a study can draw data.
type Sampler interface {
	// Sample returns the frame's data with a new response. Every row of the data must be in the frame.
	Sample(rng *rand.Rand, d Departure) (*table.Table, error)
}

// Departure says how drawn data differ from a fit. The zero value is the fit itself.
type Departure struct {
	// Shift is added to each row's linear predictor; in a fit with Equations, to that of Equation.
	Shift    []float64
	Equation source.Text

	// These apply to a Distributed fit. The share LinkShare of the mean comes from OtherLink, the same model
	// under another link. ExcessZeros is the chance that a response is replaced by 0.
	OtherLink                               Mean
	LinkShare, ExtraDispersion, ExcessZeros float64

	// These apply to SampleFamily. LogSD is added to the logarithm of each row's standard deviation, where the
	// dispersion is free. Error replaces the standard normal in a Gaussian response. One row, drawn at random,
	// lies Outlier standard deviations from its mean, or as near to that as the family allows.
	LogSD   []float64
	Error   func() float64
	Outlier float64

	// Path names a parameter of a CovarianceStructure, as lavaan does, to which PathChange is added.
	Path       source.Text
	PathChange float64

	// RandomEffect replaces the standard normal as the source of a Mixed fit's random effects.
	RandomEffect func() float64

	// These apply to a Survival fit. HazardChange is the rise in each row's log hazard from the first half of
	// the events to the second. Censored is the share of times to censor; where it is nil, the baseline hazard
	// and the censoring follow the observed data. Times are rounded up to a multiple of TimeStep.
	HazardChange []float64
	Censored     *float64
	TimeStep     float64
	// Population, where set, is the same model on the data set whose baseline hazard these rows share.
	Population Fit
}

// Shifts returns a copy of Shift, with zeros where there is none.
func (d Departure) Shifts(rows int) []float64 {
	shift := make([]float64, rows)
	copy(shift, d.Shift)
	return shift
}

// Stretch is the factor by which LogSD multiplies a row's scale in an Ordinal or a Lifetime fit.
func (d Departure) Stretch(row int) float64 {
	if d.LogSD == nil {
		return 1
	}
	return math.Exp(d.LogSD[row])
}

// SampleFamily implements Sample for independent responses from the fit's family. A mixed model first
// adds its random effects to the Shift.
func SampleFamily(rng *rand.Rand, fit Distributed, rows *frame.Frame, d Departure) (*table.Table, error) {
	f := fit.Family()
	if !f.CanSample() {
		return nil, Unavailable(fmt.Sprintf(`the %s family has no distribution to draw from; name another model as "truth"`,
			f.Name))
	}
	return SampleRows(rng, fit, rows, d, func(_ int, at family.Row) (variance float64, draw func(family.Row) float64) {
		return at.Phi * f.Variance(at.Mu, at.Rest) / at.W, func(at family.Row) float64 {
			return f.Sample(rng, at.Mu, at.W, at.Phi)
		}
	})
}

// RowSampler gives a row's variance at some parameters of the fit's Family, and a way to draw its response at others.
type RowSampler func(row int, at family.Row) (variance float64, draw func(family.Row) float64)

// SampleRows is SampleFamily for a fit whose rows have distributions of their own.
func SampleRows(
	rng *rand.Rand, fit Distributed, rows *frame.Frame, d Departure, sampler RowSampler,
) (*table.Table, error) {
	f, dispersion, weights, y := fit.Family(), fit.Dispersion(), TrialsOrWeights(fit, rows), d.Means(fit)
	outlier := -1
	if d.Outlier != 0 {
		outlier = rng.IntN(len(y))
	}
	for row, mu := range y {
		w := weights[row]
		if certain := mu == 0 && f.Discrete() || mu == 1 && f.Support == family.Proportions; certain || w == 0 {
			continue
		}
		if !f.Allows(mu, 1-mu) {
			return nil, fmt.Errorf("the truth gives a mean of %.3g, which the %s family does not allow", mu, f.Name)
		}
		at := family.Row{Mu: mu, Rest: 1 - mu, W: w, Phi: dispersion}
		if d.LogSD != nil {
			at.Phi *= math.Exp(2 * d.LogSD[row])
		}
		variance, draw := sampler(row, at)
		switch sd := math.Sqrt(variance); {
		case row == outlier:
			y[row] = nearestResponse(f, mu+d.Outlier*sd, w)
		case d.Error != nil:
			y[row] = mu + sd*d.Error()
		default:
			y[row] = draw(overdispersed(rng, f, at, d.ExtraDispersion))
		}
		if rng.Float64() < d.ExcessZeros {
			y[row] = 0
		}
	}
	data := *rows.Data
	data.Simulated = []*table.Column{{Name: rows.Response[0].Name, Values: y}}
	if rows.ResponseCall == "cbind" {
		for row := range y {
			y[row] = math.Round(y[row] * weights[row])
			weights[row] -= y[row]
		}
		data.Simulated = append(data.Simulated, &table.Column{Name: rows.Response[1].Name, Values: weights})
	}
	return &data, nil
}

// nearestResponse is the response nearest to y that a family allows at the weight w.
func nearestResponse(f family.Family, y, w float64) float64 {
	switch f.Support {
	case family.Reals:
		return y
	case family.Counts:
		return math.Round(max(y, 0)*w) / w
	case family.Proportions:
		return min(math.Round(max(y, 0)*w)/w, 1)
	}
	return max(y, 0)
}

// TrialsOrWeights gives, in a new slice, the trials of a cbind() response and otherwise the prior weights.
func TrialsOrWeights(fit Mean, rows *frame.Frame) []float64 {
	_, prior := fit.Response()
	weights := slices.Repeat([]float64{1}, rows.Len)
	if copy(weights, prior); rows.ResponseCall == "cbind" {
		floats.AddTo(weights, rows.Response[0].Values, rows.Response[1].Values)
	}
	return weights
}

// Means gives each row's MeanAt under the Shift and the other link, in a new slice.
func (d Departure) Means(fit Mean) []float64 {
	n := len(fit.LinearPredictor())
	means, shift := make([]float64, n), d.Shifts(n)
	add := func(share float64, of Mean) {
		if share > 0 {
			for row, eta := range of.LinearPredictor() {
				means[row] += share * of.MeanAt(eta+shift[row])
			}
		}
	}
	add(1-d.LinkShare, fit)
	add(d.LinkShare, d.OtherLink)
	return means
}

// overdispersed draws a row's parameters. Extra dispersion e multiplies the variance of a Poisson or binomial
// count by 1 + e, through a gamma or beta mean. A free dispersion would absorb that, so there each row's
// dispersion is multiplied by a gamma variable of mean 1 and variance e.
func overdispersed(rng *rand.Rand, f family.Family, at family.Row, extra float64) family.Row {
	mu, w, phi := at.Mu, at.W, at.Phi
	switch {
	case extra == 0:
	case f.FreeDispersion():
		phi *= max(family.DrawUnitGamma(rng, extra), 1e-6)
	case f.Support != family.Proportions:
		mu *= family.DrawUnitGamma(rng, extra/(w*mu))
	case w > 1:
		// The beta-binomial's variance is 1 + (m − 1)ρ times the binomial's.
		size := 1/min(extra/(w-1), 0.99) - 1
		yes, no := family.DrawGamma(rng, mu*size), family.DrawGamma(rng, (1-mu)*size)
		if yes+no > 0 {
			mu = yes / (yes + no)
		}
	}
	return family.Row{Mu: mu, Rest: 1 - mu, W: w, Phi: phi}
}

// SurvivalResponse gives the columns of Surv() with new exit times and statuses. It keeps any entry times.
func SurvivalResponse(rows *frame.Frame, stop, status []float64) []*table.Column {
	columns := []*table.Column{{Name: "stop", Values: stop}, {Name: "status", Values: status}}
	if start, _, _ := rows.Surv(); start != nil {
		return slices.Insert(columns, 0, start)
	}
	return columns
}
