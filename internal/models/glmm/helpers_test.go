package glmm

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// generator makes clustered data: columns g, x (normal), t (evenly from −1 to 1 in a cluster), w (normal,
// by cluster), f (three levels), n (the trials) and y.
type generator struct {
	family, link   string
	clusters, rows int
	trials         float64 // 0 is 1
	nodes          int
	// eta gives a row's linear predictor; u holds the cluster's three standard normals.
	eta func(r row) float64
}

type row struct {
	x, t, w float64
	u       vec
	// noise is standard normal; serial is too, with a correlation of 0.7 between successive rows.
	noise, serial float64
}

func (w generator) options() *Options {
	o := &Options{
		Family: source.Plain(cmp.Or(w.family, "gaussian")), Link: source.Plain(w.link),
		Nodes: keys.Placed[int]{Value: w.nodes},
	}
	if w.trials > 0 {
		o.Weights = source.Plain("n")
	}
	return o
}

func (w generator) data(rng *rand.Rand) *table.Table {
	d, _ := w.options().settings()
	f, _ := family.Named(d.Family)
	data := &table.Table{Len: w.clusters * w.rows}
	for _, name := range []string{"g", "x", "t", "w", "f", "n", "y"} {
		data.Columns = append(data.Columns, &table.Column{Name: name})
	}
	for g := range w.clusters {
		r := row{
			w: rng.NormFloat64(), u: vec{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}, serial: rng.NormFloat64(),
		}
		for j := range w.rows {
			r.x, r.t, r.noise = rng.NormFloat64(), 2*float64(j)/float64(max(w.rows-1, 1))-1, rng.NormFloat64()
			r.serial = 0.7*r.serial + math.Sqrt(0.51)*rng.NormFloat64()
			mean, _ := d.Link.Mean(w.eta(r))
			trials := max(w.trials, 1)
			for k, value := range []float64{float64(g), r.x, r.t, r.w, float64(rng.IntN(3)), trials,
				f.Sample(rng, mean, trials, 1)} {
				data.Columns[k].Values = append(data.Columns[k].Values, value)
			}
		}
	}
	return data
}

func prepare(t testing.TB, o *Options, formula string, data *table.Table) *prepared {
	t.Helper()
	recipe, err := o.Recipe(source.Plain(formula))
	rows := must(frame.Build(must(recipe, err)(t), data))(t)
	return must(o.Prepare(rows))(t).(*prepared)
}

func fitTo(t testing.TB, o *Options, formula string, data *table.Table) *Fit {
	t.Helper()
	return must(prepare(t, o, formula, data).Fit(t.Context()))(t).(*Fit)
}

func (w generator) fit(t testing.TB, formula string, rng *rand.Rand) *Fit {
	t.Helper()
	return fitTo(t, w.options(), formula, w.data(rng))
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(2005, uint64(seed))) }

func within(t testing.TB, what string, got, want, gap float64) {
	t.Helper()
	if !(math.Abs(got-want) <= gap) {
		t.Errorf("%s is %.10g, want %.10g ± %.2g", what, got, want, gap)
	}
}

func warned(f model.Fit, code string) bool {
	for _, warning := range f.Describe().Warnings {
		if warning.Code == code {
			return true
		}
	}
	return false
}

func intercepts(mean, sd float64) func(row) float64 {
	return func(r row) float64 { return mean + 0.3*r.x + sd*r.u[0] }
}

func slopes(mean, sd float64) func(row) float64 {
	return func(r row) float64 { return mean + 0.3*r.x + sd*(r.u[0]+(r.u[0]/2+r.u[1])*r.t+r.u[2]*r.x/2) }
}

// kinds has a model for each path through the likelihood.
var kinds = map[string]struct {
	generator
	formula string
}{
	"pooled": {
		generator{family: "poisson", clusters: 15, rows: 4, eta: intercepts(1, 0.7)},
		"y ~ x + factor(f) + offset(t/3) + (1 | g)",
	},
	"single rows": {generator{family: "poisson", clusters: 50, rows: 1, eta: intercepts(3, 0.5)}, "y ~ x + (1 | g)"},
	"huge counts": {generator{family: "poisson", clusters: 15, rows: 4, eta: intercepts(9, 1)}, "y ~ x + w + (1 | g)"},
	"slope alone": {generator{family: "poisson", clusters: 15, rows: 4, eta: slopes(1, 0.5)}, "y ~ x + (0 + t | g)"},
	"poisson":     {generator{family: "poisson", clusters: 15, rows: 6, eta: slopes(2, 0.5)}, "y ~ x + t + (t + x | g)"},
	"binary": {
		generator{family: "binomial", clusters: 15, rows: 19, eta: intercepts(0, 1)}, "y ~ x + factor(f):w + (1 | g)",
	},
	"many trials": {
		generator{family: "binomial", clusters: 15, rows: 4, trials: 2e4, eta: intercepts(0, 1)}, "y ~ x + (1 | g)",
	},
	"logit": {generator{family: "binomial", clusters: 20, rows: 5, trials: 9, eta: slopes(0, 0.7)}, "y ~ x + (t | g)"},
	"probit": {
		generator{family: "binomial", link: "probit", clusters: 20, rows: 5, trials: 9, eta: slopes(0, 0.5)},
		"y ~ x + (t || g)",
	},
	"cloglog": {
		generator{family: "binomial", link: "cloglog", clusters: 20, rows: 5, trials: 9, eta: intercepts(-1, 0.6)},
		"y ~ x + (1 | g)",
	},
	"gaussian": {generator{clusters: 25, rows: 6, trials: 2, eta: slopes(5, 1.5)}, "y ~ x + w + factor(f) + (t + x | g)"},
}
