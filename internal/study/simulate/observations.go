package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

type mixed interface {
	RandomCovariance() *mat.SymDense
}

// observations draws the response's columns. The shift is added to the linear predictor, and is changed.
func (t *Truth) observations(rng *rand.Rand, fit model.Distributed, shift []float64) ([]*table.Column, error) {
	rows, f := t.Fit.Frame(), fit.Family()
	_, weights := fit.Response()
	var trials []float64
	if rows.ResponseCall == "cbind" {
		trials = floats.AddTo(make([]float64, rows.Len), rows.Response[0].Values, rows.Response[1].Values)
		weights = trials
	}
	if err := t.suits(f, weights); err != nil {
		return nil, err
	}
	if random, ok := fit.(mixed); ok {
		t.addRandomEffects(rng, rows, random.RandomCovariance(), shift)
	}
	addSerial(rng, t.size(SerialCorrelation), shift)
	y := t.means(fit, shift)
	for row, mu := range y {
		w := 1.0
		if weights != nil {
			w = weights[row]
		}
		if atEdge := mu == 0 && f.Discrete() || mu == 1 && f.Support == family.Proportions; atEdge || w == 0 {
			continue
		}
		if !f.Allows(mu, 1-mu) {
			return nil, fmt.Errorf("the truth gives a mean of %.3g, which the %s family does not allow", mu, f.Name)
		}
		if y[row] = draw(rng, f, mu, w, fit.Dispersion(), t.size(ExtraDispersion)); rng.Float64() < t.size(ExcessZeros) {
			y[row] = 0
		}
	}
	if trials == nil {
		return []*table.Column{{Name: rows.Response[0].Name, Values: y}}, nil
	}
	for row := range y {
		y[row] = math.Round(y[row] * trials[row])
		trials[row] -= y[row]
	}
	return []*table.Column{{Name: rows.Response[0].Name, Values: y}, {Name: rows.Response[1].Name, Values: trials}}, nil
}

func (t *Truth) suits(f family.Family, weights []float64) error {
	binary := f.Support == family.Proportions && (weights == nil || floats.Max(weights) <= 1)
	switch kind := t.Kind.Value; {
	case !f.CanSample() || f.Quasi:
		return model.Unavailable(fmt.Sprintf(`the %s family has no distribution to draw from; name another model as "truth"`,
			f.Name))
	case t.Unscaled && t.Generated && f.FreeDispersion():
		return model.Unavailable(fmt.Sprintf(`a truth of the %s family needs its dispersion under "parameters"`, f.Name))
	case kind == ExtraDispersion && binary:
		return source.Errorf(t.Kind.Pos, "a binary response cannot have extra dispersion: its mean fixes its variance")
	case kind == ExcessZeros && f.Support == family.Positive:
		return source.Errorf(t.Kind.Pos, "the %s family does not allow a response of 0", f.Name)
	}
	return nil
}

// means mixes the means under the truth's link and the departure's.
func (t *Truth) means(fit model.Distributed, shift []float64) []float64 {
	share := t.size(OtherLink)
	means := make([]float64, len(shift))
	add := func(weight float64, of model.Mean) {
		for row, eta := range of.LinearPredictor() {
			means[row] += weight * of.MeanAt(eta+shift[row])
		}
	}
	if share < 1 {
		add(1-share, fit)
	}
	if share > 0 {
		add(share, t.Linked.(model.Mean))
	}
	return means
}

// draw samples one response. Extra dispersion e multiplies the variance of a Poisson or binomial count
// by 1 + e, through a gamma or beta mean. Where the dispersion is free, that would be no departure, so
// each row's dispersion is multiplied by a gamma variable of mean 1 and variance e.
func draw(rng *rand.Rand, f family.Family, mu, w, phi, extra float64) float64 {
	unitGamma := func(variance float64) float64 { return max(family.DrawGamma(rng, 1/variance)*variance, 1e-300) }
	switch {
	case extra == 0:
	case f.FreeDispersion():
		phi *= max(unitGamma(extra), 1e-6)
	case f.Support != family.Proportions:
		mu *= unitGamma(extra / (w * mu))
	case w > 1:
		// The beta-binomial's variance is 1 + (m − 1)ρ times the binomial's.
		size := 1/min(extra/(w-1), 0.99) - 1
		yes, no := family.DrawGamma(rng, mu*size), family.DrawGamma(rng, (1-mu)*size)
		if yes+no > 0 {
			mu = yes / (yes + no)
		}
	}
	return f.Sample(rng, mu, w, phi)
}

// addSerial adds a stationary first-order autoregression, in the order of the rows.
func addSerial(rng *rand.Rand, sd float64, shift []float64) {
	const correlation = 0.7
	if sd == 0 {
		return
	}
	state := rng.NormFloat64()
	for row := range shift {
		shift[row] += sd * state
		state = correlation*state + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
	}
}

// addRandomEffects adds Z·b with b = L·u, where LL′ is the covariance and u has unit variance.
func (t *Truth) addRandomEffects(rng *rand.Rand, rows *frame.Frame, covariance *mat.SymDense, shift []float64) {
	root := cholesky.Factorize(covariance, nil, 1e-14) // a variance on the boundary leaves a column of zeros
	q := len(root)
	first := 0
	drawn := map[string][]float64{} // u, by grouping factor
	for _, term := range rows.Random {
		u := drawn[term.Group.Name]
		for len(u) < q*len(term.Group.Levels) {
			u = append(u, t.standardEffect(rng))
		}
		drawn[term.Group.Name] = u
		z := make([]float64, term.Z.Cols)
		for row, group := range term.Group.Codes {
			term.Z.Row(row, z)
			for k, value := range z {
				shift[row] += value * floats.Dot(root[first+k], u[int(group)*q:][:first+k+1])
			}
		}
		first += term.Z.Cols
	}
}

// standardEffect has mean 0 and variance 1: a gamma of the stated skewness, or an even mixture of two normals.
func (t *Truth) standardEffect(rng *rand.Rand) float64 {
	if skewness := t.size(SkewedEffects); skewness != 0 {
		shape := 4 / (skewness * skewness)
		return (family.DrawGamma(rng, shape) - shape) * skewness / 2
	}
	between := t.size(TwoHumpedEffects)
	return float64(2*rng.IntN(2)-1)*math.Sqrt(between) + math.Sqrt(1-between)*rng.NormFloat64()
}
