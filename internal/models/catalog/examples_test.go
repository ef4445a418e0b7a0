package catalog_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/spec"
)

// example is a correct model of the suite's data. Every type of model needs at least one.
type example struct {
	name, modelType string
	keys            string // as they stand in a YAML flow mapping
	// expectedInformation says that its standard errors do not come from the observed information.
	expectedInformation bool
}

var examples = []example{
	{name: "poisson", modelType: "glm", keys: `formula: count ~ x + f, family: poisson`},
	{name: "logistic", modelType: "glm", keys: `formula: event ~ x + f, family: binomial`},
	{name: "zero-inflated", modelType: "distributional",
		keys: `formula: inflated ~ x + f, family: negative_binomial, zero: ~ x`},
	{name: "hurdle", modelType: "distributional", keys: `formula: hurdled ~ x + f, family: poisson, hurdle: ~ x`},
	{name: "dispersion", modelType: "distributional", keys: `formula: spread ~ x + f, dispersion: ~ x`},
	{name: "beta", modelType: "distributional", keys: `formula: share ~ x + f, family: beta`},
	{name: "mixed logistic", modelType: "glmm", keys: `formula: "clustered_event ~ x + (1 | g)", family: binomial`},
	{name: "mixed linear", modelType: "glmm", keys: `formula: "clustered ~ x + f + (1 | g)"`, expectedInformation: true},
	{name: "crossed linear", modelType: "glmm", keys: `formula: "crossed ~ x + f + (1 | g) + (1 | h)"`,
		expectedInformation: true},
	{name: "crossed logistic", modelType: "glmm",
		keys: `formula: "crossed_event ~ x + (1 | g) + (1 | h)", family: binomial`},
	{name: "mixed hurdle", modelType: "glmm",
		keys: `formula: "clustered_count ~ x + (1 | g)", family: negative_binomial, hurdle: ~ x, nodes: 3`},
	{name: "cox", modelType: "cox", keys: `formula: "Surv(time, status) ~ x + f"`},
	{name: "ordinal", modelType: "ordinal", keys: `formula: grade ~ x + f, family: ordinal`},
	{name: "ordinal with a scale", modelType: "ordinal",
		keys: `formula: grade ~ x + f, family: ordinal, link: probit, dispersion: ~ x`},
	{name: "weibull", modelType: "aft", keys: `formula: "Surv(time, status) ~ x + f", distribution: weibull`},
	{name: "intervals", modelType: "aft",
		keys: `formula: "Surv(before, after, type = 'interval2') ~ x + f", distribution: weibull, dispersion: ~ x`},
	{name: "factor", modelType: "sem", keys: `formula: "L =~ a + b + c + d"`, expectedInformation: true},
}

const suiteRows, suiteGroups = 400, 40

// suiteData has the covariates x, f and g, the frequencies "times", and a response for each example.
func suiteData() *table.Table {
	rng, data := random.Seed(3).Rand(), &table.Table{Len: suiteRows}
	number := func(name string, value func(row int) float64) []float64 {
		values := make([]float64, suiteRows)
		for row := range values {
			values[row] = value(row)
		}
		data = data.With(&table.Column{Name: name, Values: values})
		data.Header = append(data.Header, name)
		return values
	}
	f := &table.Column{Name: "f", Kind: table.Text, Levels: []string{"p", "q", "r"}}
	for range suiteRows {
		f.Codes = append(f.Codes, rng.Int32N(3))
	}
	data = data.With(f)
	x := number("x", func(int) float64 { return rng.NormFloat64() })
	number("g", func(row int) float64 { return float64(row % suiteGroups) })
	number("times", func(int) float64 { return float64(1 + rng.IntN(3)) })
	eta := func(row int) float64 { return 0.5*x[row] + 0.3*float64(f.Codes[row]) }

	poisson, _ := family.Named("poisson")
	number("count", func(row int) float64 { return poisson.Sample(rng, math.Exp(0.5+eta(row)), 1, 1) })
	number("event", func(row int) float64 { return bernoulli(rng, eta(row)) })

	effects := normals(rng, suiteGroups)
	number("clustered", func(row int) float64 { return eta(row) + effects[row%suiteGroups] + rng.NormFloat64() })
	number("clustered_event", func(row int) float64 { return bernoulli(rng, 0.5*x[row]+effects[row%suiteGroups]) })

	time := number("time", func(row int) float64 { return min(rng.ExpFloat64()/math.Exp(eta(row)), 1.5) })
	number("status", func(row int) float64 { return indicator(time[row] < 1.5) })

	latent := normals(rng, suiteRows)
	for k, name := range []string{"a", "b", "c", "d"} {
		number(name, func(row int) float64 { return (1-0.1*float64(k))*latent[row] + 0.7*rng.NormFloat64() })
	}

	rng = random.Seed(4).Rand()
	number("inflated", func(row int) float64 {
		return bernoulli(rng, 1-x[row]) * family.DrawPoisson(rng, math.Exp(1.5+eta(row))*family.DrawUnitGamma(rng, 0.4))
	})
	number("hurdled", func(row int) (count float64) {
		for count == 0 {
			count = family.DrawPoisson(rng, math.Exp(0.5+eta(row)))
		}
		return bernoulli(rng, 0.5+x[row]) * count
	})
	number("spread", func(row int) float64 { return eta(row) + math.Exp(0.4*x[row])*rng.NormFloat64() })
	number("share", func(row int) float64 {
		mu, rest := family.Logit.Mean(eta(row))
		return family.Beta.Draw(rng, family.Row{Mu: mu, Rest: rest, Phi: 0.1})
	})

	rng = random.Seed(18).Rand()
	h, items := number("h", func(int) float64 { return float64(rng.IntN(12)) }), normals(rng, 12)
	both := func(row int) float64 { return effects[row%suiteGroups] + items[int(h[row])] }
	number("crossed", func(row int) float64 { return eta(row) + both(row) + rng.NormFloat64() })
	number("crossed_event", func(row int) float64 { return bernoulli(rng, 0.5*x[row]+both(row)) })
	number("clustered_count", func(row int) (count float64) {
		for mean := math.Exp(1.5 + 0.5*x[row] + 0.5*effects[row%suiteGroups]); count == 0; {
			count = family.DrawPoisson(rng, mean*family.DrawUnitGamma(rng, 0.4))
		}
		return bernoulli(rng, 1+x[row]) * count
	})
	number("grade", func(row int) float64 { return min(max(math.Floor(eta(row)+rng.NormFloat64()), -2), 1) })
	before := number("before", func(row int) float64 { return math.Floor(4*time[row]) / 4 })
	number("after", func(row int) float64 { return (before[row] + 0.25) / indicator(time[row] < 1.5) })
	return data
}

func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func bernoulli(rng *rand.Rand, logit float64) float64 {
	return indicator(rng.Float64() < 1/(1+math.Exp(-logit)))
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// forEachExample runs a test on the examples of every type in the catalog.
func forEachExample(t *testing.T, test func(t *testing.T, e example, data *table.Table)) {
	for _, modelType := range catalog.Names() {
		if !slices.ContainsFunc(examples, func(e example) bool { return e.modelType == modelType }) {
			t.Errorf("the type %s has no example", modelType)
		}
	}
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			test(t, e, suiteData())
		})
	}
}

// plan is that of a spec with the example as model m of data set d. Both arguments are YAML, and may be empty.
func (e example) plan(t *testing.T, moreKeys, moreSpec string) *audit.Plan {
	t.Helper()
	text := "data: {d: {path: d.csv}}\nmodels: {m: {" + e.keys + ", " + moreKeys + "}}\n" + moreSpec
	loaded, err := spec.Load(audittest.Write(t, text, nil), spec.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return audit.NewPlan(outline.Open(loaded), nil)
}

// fit fits the example, and also returns it unfitted.
func (e example) fit(t *testing.T, data *table.Table, moreKeys string) (model.Fit, model.Prepared) {
	t.Helper()
	plan := e.plan(t, moreKeys, "")
	if err := plan.Problems.Err(); err != nil {
		t.Fatal(err)
	}
	m := plan.Models[0]
	if m.Type.Name != e.modelType {
		t.Fatalf("the model is recognized as %s", m.Type.Name)
	}
	rows, err := frame.Build(m.Recipe, data)
	if err != nil {
		t.Fatal(err)
	}
	if data.Simulated != nil {
		rows.Response = data.Simulated
	}
	prepared, err := m.Options.Prepare(rows)
	if err != nil {
		t.Fatal(err)
	}
	fit, err := prepared.Fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return fit, prepared
}
