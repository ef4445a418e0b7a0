package sem

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// momentResidual compares an observed moment with the model's. For a mean, j is −1.
type momentResidual struct {
	i, j              int // indexes in the sample's covariance matrix
	observed, implied float64
	// standardized is the difference divided by the observed standard deviations. z is the normalized
	// residual: the difference divided by the standard error of the observed moment.
	standardized, z float64
}

func (s *state) momentResiduals() []momentResidual {
	observed, implied := s.Observed(), s.implied()
	var all []momentResidual
	for i, a := range observed {
		for j := i; j < len(observed); j++ {
			d := momentResidual{i: i, j: j, observed: s.covariance[i][j], implied: implied[a][observed[j]]}
			d.standardized = (d.observed - d.implied) / s.sd(i) / s.sd(j)
			d.z = d.standardized * math.Sqrt(s.n()/(1+s.correlation(i, j)*s.correlation(i, j)))
			all = append(all, d)
		}
	}
	for i, a := range observed {
		gap := (s.means[i] - s.mu[a]) / s.sd(i)
		all = append(all, momentResidual{i, -1, s.means[i], s.mu[a], gap, gap * math.Sqrt(s.n())})
	}
	return all
}

// srmr is the root mean square of the standardized residual covariances and means, as in lavaan.
func srmr(all []momentResidual) float64 {
	sum := 0.0
	for _, d := range all {
		sum += d.standardized * d.standardized
	}
	return math.Sqrt(sum / float64(len(all)))
}

const (
	exact   = 1e-6 // a standardized difference that is only rounding
	notable = 0.1  // the customary limit for a residual correlation
)

// MomentResiduals compares observed and implied covariances, and the means where those differ.
func (f *fit) MomentResiduals() (figures result.Content, summary string) {
	var names []string
	for _, v := range f.Observed() {
		names = append(names, f.Name(v))
	}
	all := f.momentResiduals()
	var b content.Builder
	b.Value(content.Real("srmr", "SRMR"), srmr(all))
	// The covariates' own moments are not modelled.
	all = slices.DeleteFunc(all, func(d momentResidual) bool {
		return d.i >= f.Outcomes || d.j < 0 && math.Abs(d.standardized) < exact
	})
	for k := range all {
		if d := &all[k]; math.Abs(d.standardized) < exact {
			d.standardized, d.z = 0, 0
		}
	}
	slices.SortStableFunc(all, func(a, b momentResidual) int {
		return cmp.Compare(math.Abs(b.standardized), math.Abs(a.standardized))
	})
	b.Value(content.Real("largest", "Largest residual"), all[0].standardized)
	rows := b.Table("covariances", "Observed and implied covariances", "Pair", content.Real("observed", "Observed"),
		content.Real("implied", "Implied"),
		content.Real("residual", "Residual correlation"), content.Real("normalized", "Normalized"))
	rows.Note("Largest first. A residual correlation is the difference over the observed standard deviations. " +
		"Normalized residuals are conservative z scores.")
	large := 0
	for _, d := range all {
		rows.Add(d.name(names), d.observed, d.implied, d.standardized, d.z)
		if math.Abs(d.standardized) > notable {
			large++
		}
	}
	b.Chart(f.observedImpliedChart(all, names), residualMap(all, names))
	return b.Content(), momentSummary(all[0].name(names), all[0].standardized, large, len(all))
}

func (d momentResidual) name(names []string) string {
	if d.j < 0 {
		return names[d.i] + "~1"
	}
	return names[d.i] + "~~" + names[d.j]
}

func (f *fit) observedImpliedChart(all []momentResidual, names []string) result.Chart {
	const maxLabelled = 3
	points := result.Series{Name: "Pairs", Mark: result.MarkPoints}
	lo, hi := 1.0, -1.0
	for _, d := range all {
		if d.j < 0 {
			continue
		}
		observed := f.correlation(d.i, d.j)
		if len(points.X) < maxLabelled && math.Abs(d.standardized) > notable {
			points.Labelled = append(points.Labelled, len(points.X))
		}
		points.X, points.Y = append(points.X, rounded(observed-d.standardized)), append(points.Y, rounded(observed))
		points.Rows = append(points.Rows, d.name(names))
		lo, hi = min(lo, observed), max(hi, observed)
	}
	ends := result.Numbers{rounded(lo), rounded(hi)}
	return result.Chart{
		Name: "observed_implied", Title: "Observed against implied covariances",
		Reading: "Each point is a pair of variables, scaled by their observed standard deviations. Under a good model all " +
			"lie near the dashed line.",
		X: result.Axis{Title: "Implied"}, Y: result.Axis{Title: "Observed"},
		Series: []result.Series{
			points, {Name: "Equality", Mark: result.MarkLine, Role: result.RoleReference, X: ends, Y: ends},
		},
	}
}

func residualMap(all []momentResidual, names []string) result.Chart {
	surface := &result.Surface{Title: "Residual correlation", Signed: true}
	for k := range names {
		surface.X, surface.Z = append(surface.X, float64(k)), append(surface.Z, make(result.Numbers, len(names)))
	}
	surface.Y = surface.X
	for _, d := range all {
		if d.j >= 0 {
			surface.Z[d.i][d.j], surface.Z[d.j][d.i] = rounded(d.standardized), rounded(d.standardized)
		}
	}
	axis := result.Axis{Title: "Variable", Categories: names}
	return result.Chart{
		Name: "residual_correlations", Title: "Residual correlations", X: axis, Y: axis, Surface: surface,
		Reading: "A positive cell is a pair more alike than the model allows. A strong one suggests a missing residual " +
			"covariance or path, and a block of them a missing latent variable.",
	}
}

// rounded keeps the digits that a chart can show.
func rounded(x float64) float64 { return math.Round(x*1e4) / 1e4 }
