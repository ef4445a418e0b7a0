package outliers

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// studentizer gives a row's residual on the normal scale, with the row left out of the dispersion. In a Gaussian
// model that is R's rstudent.
type studentizer struct {
	*standardized.Residuals
	// glm is set for a GLM other than a Gaussian one. Its sums are not divided by the dispersion.
	glm model.ExponentialFamily
	// level is the mean residual of a frozen Gaussian model, which is no fault of any one row.
	level float64
	// What the rows that are not yet deleted give: their number, residual degrees of freedom, and two sums of squares.
	rows, df, pearson, deviance float64
}

func newStudentizer(fit model.Fit) (*studentizer, error) {
	residuals, err := standardized.Of(fit)
	if err != nil {
		return nil, err
	}
	s := &studentizer{Residuals: residuals}
	if f, ok := fit.(model.ExponentialFamily); ok && !s.Gaussian {
		s.glm, s.rows, s.df, s.pearson, s.deviance = f, float64(f.DF()+f.Rank()), float64(f.DF()), f.Pearson(), f.Deviance()
		return s, nil
	}
	if !s.Gaussian && s.Distribution == nil {
		return nil, standardized.NoDistribution
	}
	for row := range fit.Frame().Len {
		if s.Gaussian {
			if r := s.Pearson(row); !math.IsNaN(r) {
				s.rows, s.df, s.level, s.pearson = s.rows+1, s.df+1-s.Leverage(row), s.level+r, s.pearson+r*r
			}
		} else if s.Distribution.Has(row) {
			s.rows, s.df = s.rows+1, s.df+1
		}
	}
	switch e := fit.Estimates(); {
	case e.Frozen && s.Gaussian:
		s.level /= s.rows
		s.df, s.pearson = s.df-1, s.pearson-s.level*s.level*s.rows
	case e.Frozen || model.Is[model.HasHatMatrix](fit):
		s.level = 0
	default: // the leverage leaves out the coefficients
		s.level, s.df = 0, s.df-float64(len(e.Values))
	}
	return s, nil
}

// rough is a cheap residual that picks the rows worth an exact one. It is NaN for a row that has none.
// Pearson residuals of counts below skip in size are returned as they are.
func (s *studentizer) rough(row int, skip float64) float64 {
	h := s.Leverage(row)
	switch {
	case h > fittedExactly:
		return math.NaN()
	case s.Gaussian:
		return (s.Pearson(row) - s.level) / math.Sqrt((1-h)*s.pearson/s.df)
	case s.glm == nil && !s.Distribution.Has(row):
		return math.NaN()
	}
	if s.Pearson != nil {
		// A count's lower tail is rarely thin where its Pearson residual is small, and its upper tail never.
		_, discrete := s.Distribution.(model.CountDistribution)
		if r := s.Pearson(row) / math.Sqrt(1-h); math.IsNaN(r) || discrete && -skip/2 < r && r < skip {
			return r
		}
	}
	if s.glm == nil {
		return tailScore(s.Distribution, row)
	}
	_, deviance := s.squares(row)
	return math.Copysign(math.Sqrt(deviance/s.glm.Dispersion()), s.glm.Residual(row))
}

const fittedExactly = 0.999 // a leverage

// squares gives what deleting a row takes from the two sums of squares, after one step (Williams 1987).
func (s *studentizer) squares(row int) (pearson, deviance float64) {
	if !s.Gaussian && s.glm == nil {
		return 0, 0
	}
	r, h := s.Pearson(row)-s.level, s.Leverage(row)
	if pearson = r * r / (1 - h); s.Gaussian {
		return pearson, 0
	}
	y, _ := s.glm.Response()
	mu, rest := s.glm.MeanOf(row)
	pearson *= s.glm.Dispersion()
	deviance = s.glm.Weight(row) * s.glm.Family().Deviance(y[row], mu, rest)
	return pearson, deviance + h*min(pearson, deviance/(1-h))
}

// exact is the studentized residual, which is referred to t.
func (s *studentizer) exact(row int) float64 {
	pearson, deviance := s.squares(row)
	// Rounding leaves the rest a little spread even where they lie on a line.
	phi := max(s.pearson-pearson, 1e-14*s.pearson) / (s.df - 1)
	if s.Gaussian {
		return math.Copysign(math.Sqrt(pearson/phi), s.Pearson(row)-s.level)
	}
	if s.glm == nil {
		return tailScore(s.Distribution, row)
	}
	f := s.glm.Family()
	y, _ := s.glm.Response()
	mu, rest := s.glm.MeanOf(row)
	at := family.Row{Mu: mu, Rest: rest, W: s.glm.Weight(row), Phi: max(phi, (s.deviance-deviance)/(s.df-1))}
	var z float64
	switch {
	case s.Distribution == nil:
		if !f.FreeDispersion() {
			at.Phi = max(at.Phi, 1)
		}
		z = quasiScore(f, y[row], at)
	case f.FreeDispersion():
		z = nearerScore(f.Distribution().NormalScore(y[row], 0, at), f.Distribution().NormalScore(y[row], 1, at))
	default: // overdispersion is no fault of any one row
		z = tailScore(s.Distribution, row) / math.Sqrt(max(min(phi, (s.deviance-deviance)/(s.df-1)), 1))
	}
	r, h := s.Pearson(row), s.Leverage(row)
	return math.Copysign(math.Sqrt(z*z+h/(1-h)*min(z*z, r*r*s.glm.Dispersion()/max(at.Phi, s.glm.Dispersion()))), z)
}

// remove takes a row out of the sums, and leaves the fitted means as they are.
func (s *studentizer) remove(row int) {
	pearson, deviance := s.squares(row)
	s.rows, s.df, s.pearson, s.deviance = s.rows-1, s.df-1, max(s.pearson-pearson, 1e-14*s.pearson), s.deviance-deviance
}

// p is two-sided, with Bonferroni's allowance for the rows.
func (s *studentizer) p(z float64) float64 { return min(s.rows*dist.TTwoSided(z, s.df-1), 1) }

// tailScore is the normal score of the tail area that includes the observed response.
func tailScore(d model.Distribution, row int) float64 {
	y := d.Observed()[row]
	low := d.NormalScore(row, y, 0)
	if low > 0 {
		return nearerScore(low, low)
	}
	return nearerScore(low, d.NormalScore(row, y, 1))
}

// nearerScore is the point nearest to 0 between the normal scores of P(Y < y) and P(Y ≤ y).
func nearerScore(low, high float64) float64 {
	const largest = 1e3 // for a response that the model holds to be impossible
	return min(max(min(max(low, 0), high), -largest), largest)
}

// quasiScore is a cautious score where only the mean and the variance are known. A bounded response has a short
// tail towards its bound, where the normal serves. The long tail is the heavier of a gamma's and a lognormal's.
func quasiScore(f family.Family, y float64, at family.Row) float64 {
	variance, mu, sign := at.Phi*f.Variance(at.Mu, at.Rest)/at.W, at.Mu, 1.0
	if f.Support == family.Proportions && y < mu {
		y, mu, sign = 1-y, at.Rest, -1
	}
	if y <= mu || mu <= 0 {
		return (y - mu) / math.Sqrt(variance)
	}
	if f.Support == family.Counts || f.Support == family.Proportions {
		y = max(y-0.5/at.W, mu) // the correction for continuity
	}
	logVariance := math.Log1p(variance / (mu * mu))
	lognormal := (math.Log(y/mu) + logVariance/2) / math.Sqrt(logVariance)
	return sign * min(lognormal, dist.NormalScore(dist.LogGammaTails(mu*mu/variance, y*mu/variance)))
}

// suspect is a row with its studentized residual and p-value, once the worse ones are deleted.
type suspect struct {
	row  int
	z, p float64
}

// suspects lists the rows of largest residual, the worst first: 20 of them, or one row in 50.
func (s *studentizer) suspects() []suspect {
	const fewest, share, margin = 20, 50, 1.5
	floor := max(-dist.NormalQuantile(1/s.rows)-margin, 0) // outliers widen the scale, so look well below the limit
	found := slices.Concat(parallel.Gather(s.Fit.Frame().Len, func(lo, hi int) (part []suspect) {
		for row := lo; row < hi; row++ {
			if z := s.rough(row, floor); math.Abs(z) > floor {
				part = append(part, suspect{row: row, z: z})
			}
		}
		return part
	})...)
	worstFirst := func(a, b suspect) int { return cmp.Compare(math.Abs(b.z), math.Abs(a.z)) }
	slices.SortStableFunc(found, worstFirst)
	found = found[:min(len(found), max(fewest, int(s.rows)/share))]
	for i := range found {
		found[i].z = s.exact(found[i].row)
	}
	found = slices.DeleteFunc(found, func(c suspect) bool { return math.IsNaN(c.z) })
	slices.SortStableFunc(found, worstFirst)
	return found
}
