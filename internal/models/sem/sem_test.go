package sem_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const (
	holst = "eta =~ y1 + y2 + y3; eta ~ x + z"
	paths = "{check: cumulative_residuals, simulations: 999}"
)

// design is Holst's example. Its zero value follows the model above.
type design struct {
	rows, clusterSize     int
	curvedEta, curvedItem float64 // the coefficients of z² in eta, and of eta² in y2
	bias                  float64 // of x in y3
	skewed                bool
	further               int // indicators, after y3
}

func (d design) columns(rng *rand.Rand) []audittest.Column {
	var columns []audittest.Column
	for _, name := range strings.Fields("x z y1 y2 y3 id count") {
		columns = append(columns, audittest.Column{Name: name})
	}
	for k := range d.further {
		columns = append(columns, audittest.Column{Name: fmt.Sprint("y", k+4)})
	}
	noise := rng.NormFloat64
	if d.skewed {
		noise = func() float64 { return rng.ExpFloat64() - 1 }
	}
	var x, shared float64
	for i := range d.rows {
		size := max(d.clusterSize, 1)
		if i%size == 0 {
			x, shared = rng.NormFloat64(), noise()
		}
		z := rng.NormFloat64()
		eta := x + z + d.curvedEta*z*z + shared
		for j, value := range []float64{x, z, eta + noise(), eta + d.curvedItem*eta*eta + noise(), eta + d.bias*x + noise(),
			float64(i / size), float64(i % 3)} {
			columns[j].Values = append(columns[j].Values, value)
		}
		for j := len(columns) - d.further; j < len(columns); j++ {
			columns[j].Values = append(columns[j].Values, eta+noise())
		}
	}
	return columns
}

func filesOf(columns []audittest.Column) audittest.Files {
	return audittest.Files{"d.csv": audittest.CSV(columns...)}
}

func example() []audittest.Column { return design{rows: 150}.columns(rand.New(rand.NewPCG(1, 2))) }

// unitless lists the results that depend neither on units nor on the order of rows.
func unitless(t *testing.T, data, model string, columns []audittest.Column) []float64 {
	t.Helper()
	r := audittest.Run(t, specOf("d.csv", data, holst, model, paths), filesOf(columns))
	m := audittest.Model(t, r, "m").Content
	figures := []float64{audittest.Value(t, m, "chisq"), audittest.Value(t, m, "srmr"), audittest.Value(t, m, "cfi")}
	for _, row := range m.Tables["coefficients"] {
		if !strings.HasSuffix(row.Name, "~1") {
			figures = append(figures, float64(row.Numbers["standardized"]), float64(row.Numbers["statistic"]),
				float64(row.Numbers["robust_se"]/row.Numbers["se"]))
		}
	}
	for _, row := range audittest.Check(t, r, "m/cumulative_residuals").Tables["tests"] {
		figures = append(figures, float64(row.Numbers["effect"]))
	}
	return figures
}

func same(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(b) }) {
		t.Errorf("%s:\n got %.6g\nwant %.6g", what, got, want)
	}
}

func pick(columns []audittest.Column, rows []int) []audittest.Column {
	picked := make([]audittest.Column, len(columns))
	for j, column := range columns {
		picked[j].Name = column.Name
		for _, row := range rows {
			picked[j].Values = append(picked[j].Values, column.Values[row])
		}
	}
	return picked
}

func TestUnitsOrderAndFrequency(t *testing.T) {
	columns := example()
	want := unitless(t, "", "", columns)
	same(t, "units", unitless(t, ", derive: {y1: y1 * 1e9, y2: y2 / 1e9, y3: y3 + 1e8, x: x * 1e-6 + 1, z: z + 1e7}", "",
		columns), want)
	same(t, "order", unitless(t, "", "", pick(columns, rand.New(rand.NewPCG(3, 4)).Perm(150))), want)
	same(t, "clusters of one", unitless(t, "", ", cluster: id", columns), want)
	var repeated []int
	for row := range 150 {
		repeated = append(repeated, slices.Repeat([]int{row}, row%3)...)
	}
	same(t, "frequency", unitless(t, "", ", frequency: count", columns), unitless(t, "", "", pick(columns, repeated)))
}

// Copies of a row within its cluster add no information.
func TestClustersOfCopies(t *testing.T) {
	files := filesOf(example())
	once, copied := fitted(t, specOf("d.csv", "", holst, "", ""), files),
		fitted(t, specOf("d.csv", "", holst, ", frequency: 4, cluster: id", ""), files)
	for k, row := range once.Tables["coefficients"] {
		audittest.Near(t, row.Name, float64(copied.Tables["coefficients"][k].Numbers["robust_se"]),
			float64(row.Numbers["robust_se"]), 1e-6)
	}
}

func TestATextCovariateIsCodedFromOne(t *testing.T) {
	files := filesOf(example())
	text := fitted(t, specOf("d.csv", `, derive: {g: "ifelse(x > 0, 'b', 'a')"}`, "y1 ~ g", "", ""), files)
	number := fitted(t, specOf("d.csv", `, derive: {g: 1 + (x > 0)}`, "y1 ~ g", "", ""), files)
	for _, name := range []string{"y1~g", "y1~1"} {
		audittest.Near(t, name, audittest.Cell(t, text, "coefficients", name, "estimate"),
			audittest.Cell(t, number, "coefficients", name, "estimate"), 1e-9)
	}
}

func TestFrozenAtItsOwnEstimates(t *testing.T) {
	const formula = "eta =~ y1 + a*y2 + a*y3; eta ~ x + z"
	files := filesOf(example())
	first := audittest.Run(t, specOf("d.csv", "", formula, "", paths), files)
	stored, err := json.Marshal(first)
	if err != nil {
		t.Fatal(err)
	}
	files["old.json"] = string(stored)
	second := audittest.Run(t, specOf("d.csv", "", formula, ", from: old.json", paths), files)
	for key, gain := range map[string]float64{"loglik": 0, "chisq": 0, "df": 10} {
		audittest.Near(t, key, audittest.Value(t, second.Models[0].Content, key),
			audittest.Value(t, first.Models[0].Content, key)+gain, 1e-9)
	}
	ks := func(r *result.Result) float64 {
		return audittest.Cell(t, r.Checks[0].Content, "tests", "y2 ~ eta", "ks")
	}
	audittest.Near(t, "ks", ks(second), ks(first), 1e-9)
}

func TestDefaultPairs(t *testing.T) {
	files := filesOf(example())
	for formula, want := range map[string]string{
		"eta =~ y1 + y2; eta ~ x + b":  "y1 ~ eta, y1 ~ x, y1 ~ b, y2 ~ eta, y2 ~ x, y2 ~ b, eta ~ x",
		"y1 ~ x; y2 ~ y1 + z":          "y1 ~ x, y2 ~ y1, y2 ~ z",
		"f =~ y1; f ~ x":               "f ~ x",
		"eta =~ y1 + y2 + y3":          "",
		"f =~ y1 + y2 + y3; x ~ f + z": "y1 ~ z, y2 ~ z, y3 ~ z, x ~ z",
	} {
		check := audittest.Run(t, specOf("d.csv", ", derive: {b: z > 0}", formula, "", paths), files).Checks[0]
		var names []string
		for _, row := range check.Tables["tests"] {
			names = append(names, row.Name)
		}
		if got := strings.Join(names, ", "); got != want ||
			want == "" && (check.Verdict != result.Skipped || !strings.Contains(check.Summary, "no covariates")) {
			t.Errorf("%s: got %s, want %s. %s", formula, got, want, check.Summary)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	files := filesOf(example())
	for _, c := range []struct{ formula, data, pair, want string }{
		{
			formula: "f =~ y1 + y2", want: "it has 6 parameters for 5 means, covariances and slopes, and no data can " +
				"determine f=~y2, y1~~y1, y2~~y2 and f~~f; give f a third",
		},
		{formula: "f =~ NA*y1 + y2 + y3; f ~ x + z", want: "give f a scale"},
		{formula: holst + "; eta ~ 1", want: "fix the mean of eta"},
		{formula: holst + "; y1 + y2 + y3 ~ x", want: "no data can determine eta~x, y1~x, y2~x and y3~x"},
		{formula: "y1 ~ x; y1 ~~ 0*y1", want: "no positive definite covariance"},
		{
			formula: holst, data: ", derive: {y2: 0.1}",
			want: "y2 is constant (0.1 in every row used), so eta=~y2 cannot be estimated",
		},
		{formula: holst, data: ", derive: {y3: y1 - y2}", want: "y1, y2 and y3 are linearly dependent"},
		{formula: holst, data: ", filter: id < 5", want: "5 rows cannot carry a model of 5 observed variables"},
		{formula: holst, data: ", factors: {y1: }", want: "y1 is text"},
		{formula: "y1 ~ count", data: ", factors: {count: }", want: "count has 3 levels"},
		{formula: "x =~ y1 + y2 + y3", want: "x is a column of the data"},
		{formula: "f =~ y1 + y2 + yy3", want: `unknown column "yy3"; did you mean "y3"?`},
		{formula: "y1 ~ a*x; b := mean(a)", want: "plain arithmetic"},
		{formula: holst, pair: "x ~ z", want: "x is a covariate"},
		{formula: holst, pair: "y1 ~ etta", want: `did you mean "eta"?`},
		{formula: holst, pair: "y1 ~ exp(y2)", want: "y2 is an outcome"},
		{formula: holst, pair: "y1", want: "write a variable, ~ and"},
	} {
		checks := ""
		if c.pair != "" {
			checks = fmt.Sprintf("{check: cumulative_residuals, residuals: [%q]}", c.pair)
		}
		if got := audittest.Fails(t, specOf("d.csv", c.data, c.formula, "", checks), files); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.formula, got, c.want)
		}
	}
}

// orthogonal has uncorrelated columns a, b, c and d of mean 0 and variance 1.
var orthogonal = audittest.Files{
	"d.csv": "a,b,c,d\n1,1,1,1\n1,1,-1,-1\n1,-1,1,-1\n1,-1,-1,1\n-1,1,1,-1\n-1,1,-1,1\n-1,-1,1,1\n-1,-1,-1,-1\n",
}

// With three indicators the variance of f is s₁₂s₁₃/s₂₃, here 2·2/1, and y1's own is what remains of s₁₁ = 3.
func TestANegativeVarianceIsNamed(t *testing.T) {
	m := fitted(t, specOf("d.csv", ", derive: {y1: a + b + c, y2: a + b, y3: a + c + d}", "f =~ y1 + y2 + y3", "", ""),
		orthogonal)
	audittest.Near(t, "y1~~y1", audittest.Cell(t, m, "coefficients", "y1~~y1", "estimate"), -1, 1e-8)
	if len(m.Warnings) != 1 || m.Warnings[0].Code != "negative_variance" ||
		!strings.Contains(m.Warnings[0].Message, "y1~~y1") {
		t.Error(m.Warnings)
	}
}

func TestDataThatLeaveTheModelOpenFail(t *testing.T) {
	for derive, want := range map[string]string{
		"{y1: a + b, y2: a + c, y3: d}":     "not_identified", // y3 is unrelated, which leaves two indicators
		"{y1: a + b + c, y2: a, y3: b + d}": "not_converged",  // s₂₃ = 0 sends the variance of f to infinity
	} {
		m := audittest.Run(t, specOf("d.csv", ", derive: "+derive, "f =~ y1 + y2 + y3", "", ""), orthogonal).Models[0]
		if m.Status != result.StatusFailed || !audittest.Warned(m.Content, want) || !strings.Contains(m.Error, "~~") {
			t.Errorf("%s: %s %v", derive, m.Status, m.Warnings)
		}
	}
}

func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, c := range []struct {
		name        string
		design      design
		model       string
		replicates  int
		least, most float64
	}{
		{"correct", design{rows: 200}, "", 200, 0.005, 0.08},
		{"skewed errors", design{rows: 200, skewed: true}, "", 100, 0, 0.09},
		{"clusters", design{rows: 300, clusterSize: 3}, ", cluster: id", 100, 0, 0.09},
		{"13 indicators", design{rows: 100, further: 10}, "", 60, 0, 0.1},
		{"a curved covariate", design{rows: 200, curvedEta: 0.5}, "", 50, 0.7, 1},
		{"a curved indicator", design{rows: 200, curvedItem: 0.6}, "", 50, 0.7, 1},
		{"item bias", design{rows: 200, bias: 0.7}, "", 50, 0.7, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			formula := holst
			for k := range c.design.further {
				formula += fmt.Sprint("; eta =~ y", k+4)
			}
			rate := audittest.Rate(t, c.replicates, func(rng *rand.Rand) bool {
				return audittest.Run(t, specOf("d.csv", "", formula, c.model, paths),
					filesOf(c.design.columns(rng))).Verdict == result.Fail
			})
			if t.Logf("fails %.3f", rate); rate < c.least || rate > c.most {
				t.Errorf("want %g to %g", c.least, c.most)
			}
		})
	}
}

func TestTheDiagramKeepsVariablesApart(t *testing.T) {
	for formula, edges := range map[string]int{
		"i =~ x1 + x2 + x3; a =~ y1 + y2 + y3 + y4; b =~ y5 + y6 + y7 + y8; a ~ i; b ~ i + a; y1 ~~ y5": 15,
		"y1 ~ y5 + x1 + x3; y5 ~ y1 + x2; y6 ~ y1 + y5 + 0*x1":                                          7,
		"y1 ~~ y2": 1,
	} {
		diagram := fitted(t, specOf("examples/data/democracy.csv", "", formula, "", ""), nil).Charts[0].Diagram
		if len(diagram.Edges) != edges {
			t.Errorf("%s: %d edges", formula, len(diagram.Edges))
		}
		for k, a := range diagram.Nodes {
			crowded := slices.ContainsFunc(diagram.Nodes[:k], func(b result.Node) bool {
				return math.Hypot(a.X-b.X, a.Y-b.Y) < 0.08
			})
			if crowded || !(min(a.X, a.Y) > 0 && max(a.X, a.Y) < 1) {
				t.Errorf("%s: %+v", formula, a)
			}
		}
	}
}
