package distributional

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// forEachDensity visits every family with every link and model for the zeros, at predictors that suit them all.
func forEachDensity(visit func(name string, d *density, eta []float64)) {
	for k := range families {
		f := &families[k]
		for _, link := range f.links {
			for zeros := unchanged; zeros <= hurdle && (zeros == unchanged || f.isCount()); zeros++ {
				eta := []float64{link.Eta(2.3)}
				if f.isBeta() {
					eta[0] = link.Eta(0.3)
				}
				if f.hasDispersion {
					eta = append(eta, -0.7)
				}
				if zeros != unchanged {
					eta = append(eta, 0.4)
				}
				visit(fmt.Sprint(f.name, " ", link, " ", zeros), &density{family: f, link: link, zeros: zeros}, eta)
			}
		}
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.9g, want %.9g", what, got, want)
	}
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	const h = 1e-6
	forEachDensity(func(name string, d *density, eta []float64) {
		if d.y = []float64{0.02, 0.6}; d.family.isCount() {
			d.y = []float64{0, 1, 7, 55}
		}
		for row := range d.y {
			var at likelihood.Derivatives
			d.LogLik(row, eta, &at)
			s := d.at(eta)
			for a := range eta {
				var below, above likelihood.Derivatives
				lower, upper := slices.Clone(eta), slices.Clone(eta)
				lower[a], upper[a] = eta[a]-h, eta[a]+h
				near(t, name+": a score", at.First[a], (d.LogLik(row, upper, &above)-d.LogLik(row, lower, &below))/(2*h), 1e-6)
				for b := a; b < len(eta); b++ {
					near(t, name+": a second derivative", at.Second[a][b], (above.First[b]-below.First[b])/(2*h), 1e-6)
				}
				l, u := d.at(lower), d.at(upper)
				near(t, name+": a slope of the mean", d.moments(eta, &s).slopes[a],
					(d.moments(upper, &u).mean-d.moments(lower, &l).mean)/(2*h), 1e-6)
			}
		}
	})
}

// Draws have the stated mean and variance, their quantile residuals are standard normal, and the distribution has the
// density that is fitted.
func TestDrawsMomentsAndResidualsAgree(t *testing.T) {
	const n = 20_000
	forEachDensity(func(name string, d *density, eta []float64) {
		if d.link != d.family.working.UsualLink() {
			return
		}
		d.y = slices.Repeat([]float64{0.5}, n)
		var predictors [][]float64
		for _, value := range eta {
			predictors = append(predictors, slices.Repeat([]float64{value}, n))
		}
		rows, rng := d.distributionAt(predictors), random.Seed(1).Named(name).Rand()
		for row := range d.y {
			d.y[row] = rows.Draw(rng, row)
		}
		for row := range 50 {
			near(t, name+": a log-density", rows.LogDensity(row, d.y[row]), d.LogLik(row, eta, new(likelihood.Derivatives)),
				1e-10)
		}
		s := d.at(eta)
		want := d.moments(eta, &s)
		mean, variance := stat.MeanVariance(d.y, nil)
		near(t, name+": the mean's z", (mean-want.mean)/math.Sqrt(want.variance/n), 0, 4)
		near(t, name+": the variance's ratio", variance/want.variance, 1, 0.1)
		mean, variance = stat.MeanVariance(model.QuantileResiduals(rows, random.Seed(2)), nil)
		near(t, name+": the residuals' mean", mean, 0, 0.03)
		near(t, name+": the residuals' variance", variance, 1, 0.04)
	})
}
