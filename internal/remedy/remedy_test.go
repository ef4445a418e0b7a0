package remedy_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// row is one row's covariates: x and z are normal, u is log-normal, g is 0 or 1, and effect is its cluster's.
type row struct {
	*rand.Rand
	index              int
	x, z, u, g, effect float64
}

func (r row) poisson(mean float64) (count float64) {
	for total := r.ExpFloat64(); total < mean; total += r.ExpFloat64() {
		count++
	}
	return count
}

func (r row) binary(eta float64) float64 { return math.Floor(r.Float64() + 1/(1+math.Exp(-eta))) }

// simulated has the covariates, the response y, clusters id of five rows, and `odd name`, a copy of z with gaps.
func simulated(n int, response func(r row) float64) audittest.Files {
	rng, effect := random.Seed(3).Rand(), 0.0
	var text strings.Builder
	text.WriteString("x,z,u,g,id,y,odd name\n")
	for i := range n {
		if i%5 == 0 {
			effect = rng.NormFloat64()
		}
		r := row{rng, i, rng.NormFloat64(), rng.NormFloat64(), math.Exp(rng.NormFloat64()), float64(rng.IntN(2)), effect}
		gappy := fmt.Sprint(r.z)
		if i%50 == 0 {
			gappy = ""
		}
		fmt.Fprintf(&text, "%g,%g,%g,%g,%d,%g,%s\n", r.x, r.z, r.u, r.g, i/5, response(r), gappy)
	}
	return audittest.Files{"d.csv": text.String()}
}

// specOf takes a model's keys, one a line. Of a key that is repeated, it keeps the last.
func specOf(model string) string {
	byKey := map[string]string{}
	text := "diagnose: true\ndata: {d: {path: d.csv}}\nmodels:\n  m:\n"
	for line := range strings.Lines(model) {
		key, _, _ := strings.Cut(line, ":")
		text = strings.Replace(text, byKey[key], "", 1)
		byKey[key] = "    " + strings.TrimSpace(line) + "\n"
		text += byKey[key]
	}
	return text
}

func kinds(m result.Model) (named []string) {
	for _, cause := range m.Diagnosis {
		named = append(named, strings.TrimSpace(string(cause.Kind)+" "+strings.Join(cause.Variables, " ")))
	}
	return named
}

const frozenLogistic = `formula: y ~ x + z + g
family: binomial
coefficients: {(Intercept): -1, x: 0.8, z: 0.8, g: 0.5}`

func TestPlantedFaultsAreNamedAndRepaired(t *testing.T) {
	if testing.Short() {
		t.Skip("many audits")
	}
	for _, test := range []struct {
		name, model string
		rows        int
		response    func(r row) float64
		want        []string
		keys        string // a part of the last remedy
	}{
		{"logarithm", "formula: y ~ x + u", 200, func(r row) float64 { return r.x + math.Log(r.u) + r.NormFloat64() },
			[]string{"form u"}, "y ~ x + log(u)"},
		{"interaction", "formula: y ~ x + z + g", 200, func(r row) float64 { return r.z + r.x*r.g + r.NormFloat64() },
			[]string{"interaction x g"}, "x:g"},
		{"transformation", "formula: y ~ x + g", 200, func(r row) float64 { return math.Exp(r.x + r.NormFloat64()/2) },
			[]string{"transformation"}, "log(y) ~"},
		{"omitted, with gaps", "formula: y ~ x\ncandidates: ['`odd name`']", 200,
			func(r row) float64 { return r.x + r.z + r.NormFloat64() }, []string{"omitted odd name"}, "is.na(`odd name`)"},
		{"zeros", "formula: y ~ x\nfamily: poisson", 300,
			func(r row) float64 { return r.binary(1.5) * r.poisson(math.Exp(1.5+r.x/3)) }, []string{"zeros"}, ": ~ 1"},
		{"two causes", "formula: y ~ x + z\nfamily: poisson", 250,
			func(r row) float64 { return r.poisson(r.ExpFloat64() * math.Exp(2+r.z/3-r.x*r.x/2)) },
			[]string{"dispersion", "form x"}, "I(x^2)\nfamily: negative_binomial"},
		{"quasi-likelihood", "formula: y ~ x + z\nfamily: quasipoisson", 300,
			func(r row) float64 { return 3 * r.poisson(math.Exp(1+r.z/3-r.x*r.x/3)) }, []string{"form x"}, "I(x^2)"},
		{"mixed", "formula: y ~ x + z + (1 | id)", 200,
			func(r row) float64 { return r.effect + r.x*r.x/2 + r.NormFloat64() }, []string{"form x"}, "I(x^2) + (1 | id)"},
		{"Cox", "formula: Surv(y) ~ x + z + g", 300, func(r row) float64 { return r.ExpFloat64() * math.Exp(r.x*r.g) },
			[]string{"interaction x g"}, "x:g"},
		{"frozen level", frozenLogistic, 700, func(r row) float64 { return r.binary(0.8*r.x + 0.8*r.z + r.g/2) },
			[]string{"level"}, "x: 0.8, z: 0.8, g: 0.5"},
		{"frozen slope", frozenLogistic, 700, func(r row) float64 { return r.binary(-1 + 0.3*r.x + 0.3*r.z + r.g/5) },
			[]string{"slope"}, "coefficients"},
		{"frozen coefficient and level", frozenLogistic, 700, func(r row) float64 { return r.binary(0.8*r.x + r.g/2) },
			[]string{"coefficient z", "level"}, "x: 0.8"},
		{"frozen form", frozenLogistic, 700,
			func(r row) float64 { return r.binary(-0.5 + 0.8*r.x + 0.8*r.z + r.g/2 + r.x*r.x/2) }, []string{"form x"},
			"I(x^2): "},
		{"predictions", "formula: y ~ x + z\nfamily: binomial\npredicted: plogis(x - 1)", 700,
			func(r row) float64 { return r.binary(r.x - 1 + r.z) }, []string{"coefficient z"}, "* z)"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			files := simulated(test.rows, test.response)
			r := audittest.Run(t, specOf(test.model), files)
			m := r.Models[0]
			if got := kinds(m); !slices.Equal(got, test.want) || m.Verdict != result.Fail {
				t.Fatalf("the verdict is %s, with the causes %q; want %q", m.Verdict, got, test.want)
			}
			remedy := m.Diagnosis[len(m.Diagnosis)-1].Remedy
			if remedy == nil || !strings.Contains(remedy.YAML, test.keys) || remedy.Verdict == result.Fail {
				t.Fatalf("the remedy is %+v, want %q and no failure", remedy, test.keys)
			}
			pasted := audittest.Run(t, specOf(test.model+"\n"+remedy.YAML), files).Models[0]
			if pasted.Verdict != remedy.Verdict || pasted.Values["n"] != m.Values["n"] {
				t.Errorf("pasted, the keys give %s on %g rows; the remedy said %s", pasted.Verdict, pasted.Values["n"],
					remedy.Verdict)
			}
			for _, c := range r.Checks {
				explained := slices.ContainsFunc(m.Diagnosis, func(cause result.Cause) bool {
					return slices.Contains(cause.Explains, c.Name)
				})
				if c.Verdict == result.Fail && (!explained || !strings.HasPrefix(c.Advice, "The diagnosis")) {
					t.Errorf("%s is not traced to a cause: %s", c.Name, c.Advice)
				}
			}
			if drop, validated := m.Diagnosis[0].Values["held_out_drop"]; !validated || drop <= 0 {
				t.Errorf("a plain fault's gain is not confirmed: %s", m.Diagnosis[0].Caution)
			}
		})
	}
}

// The expected values are twice the differences of R's logLik, with the Jacobian for a transformed response.
func TestDropsEqualRs(t *testing.T) {
	r := audittest.Run(t, "diagnose: true\ndata: {d: {path: examples/data/trees.csv}}\n"+
		"models: {m: {formula: Volume ~ Girth + Height}}", nil)
	figures := r.Models[0].Diagnosis[0].Content
	for remedy, want := range map[string]float64{
		"Model log(Volume)": 25.98526485, "Model sqrt(Volume)": 31.07309616, "Add I(Girth^2)": 25.38926908,
	} {
		audittest.Near(t, remedy, audittest.Cell(t, figures, "candidates", remedy, "drop"), want, 1e-8)
	}
	audittest.Near(t, "the root's gain", audittest.Cell(t, figures, "candidates", "Model sqrt(Volume)", "gain"),
		31.07309616-math.Log(31), 1e-8)
	audittest.Near(t, "Girth before", audittest.Cell(t, figures, "coefficients", "Girth", "se_before"), 0.2642646, 1e-6)
}

func curved(r row) float64 { return r.x*r.x + r.z + r.NormFloat64() }

func TestOnlyASignificantVoteIsDiagnosed(t *testing.T) {
	files := simulated(200, curved)
	for _, text := range []string{
		specOf("formula: y ~ x + I(x^2) + z"), strings.Replace(specOf("formula: y ~ x + z"), "true", "false", 1),
	} {
		if m := audittest.Run(t, text, files).Models[0]; m.Diagnosis != nil {
			t.Errorf("got %q for\n%s", kinds(m), text)
		}
	}
}

func TestEachSegmentHasItsOwnCause(t *testing.T) {
	files := simulated(400, func(r row) float64 { return r.g*r.x*r.x + r.z + r.NormFloat64() })
	models := audittest.Run(t, specOf("formula: y ~ x + z\nby: g"), files).Models
	if first, second := kinds(models[0]), kinds(models[1]); first != nil || !slices.Equal(second, []string{"form x"}) ||
		!slices.Contains(models[1].Diagnosis[0].Explains, "m[1]/form") {
		t.Errorf("got %q and %q", first, second)
	}
}

func TestAStoredModelGetsOnlyTheCoefficientsThatChange(t *testing.T) {
	var stored bytes.Buffer
	earlier := simulated(400, func(r row) float64 { return r.x + r.z + r.NormFloat64() })
	if err := audittest.Run(t, specOf("formula: y ~ ns(x, 2) + z")+"checks: []", earlier).Write(&stored); err != nil {
		t.Fatal(err)
	}
	files := simulated(300, func(r row) float64 { return r.x + 2*r.z + r.NormFloat64() })
	files["old.json"] = stored.String()
	cause := audittest.Run(t, specOf("from: old.json"), files).Models[0].Diagnosis[0]
	if cause.Kind != result.CauseCoefficient || cause.Remedy == nil || strings.Contains(cause.Remedy.YAML, "ns(") {
		t.Fatalf("got %s with %+v", cause.Summary, cause.Remedy)
	}
	pasted := audittest.Run(t, specOf("from: old.json\n"+cause.Remedy.YAML), files).Models[0]
	audittest.Near(t, "z", audittest.Cell(t, pasted.Content, "coefficients", "z", "estimate"), 2, 0.1)
	if got := audittest.Fails(t, specOf("from: old.json\ncoefficients: {zz: 1}"), files); !strings.Contains(got, `"z"`) {
		t.Errorf("a wrong name gives %s", got)
	}
}

func TestALevelShiftOnOtherDataBlamesNoVariable(t *testing.T) {
	files := simulated(1000, func(r row) float64 { return r.binary(r.x + r.g - 1) })
	m := audittest.Run(t, `diagnose: true
data:
  d: {path: d.csv, filter: id < 100, derive: {w: x}}
  new: {path: d.csv, filter: id >= 100, derive: {w: x - 1}}
models: {m: {data: d, formula: y ~ w + factor(g), family: binomial}}
checks: [{check: calibration, data: new}]`, files).Models[0]
	if got := kinds(m); !slices.Equal(got, []string{"level"}) || m.Diagnosis[0].Remedy != nil {
		t.Errorf("got %q", got)
	}
}

func TestPredictionsThatAreOffInOneGradeBlameTheGrade(t *testing.T) {
	files := simulated(700, func(r row) float64 { return r.binary(r.x - 1 + 1.5*r.g) })
	text := specOf("formula: y ~ 1\nfamily: binomial\npredicted: plogis(x - 1)") + "checks: [{check: calibration, by: g}]"
	m := audittest.Run(t, text, files).Models[0]
	if got := kinds(m); !slices.Equal(got, []string{"coefficient g"}) || m.Diagnosis[0].Remedy.Verdict != result.Pass {
		t.Errorf("got %q", got)
	}
}

func TestAWildRowIsNotTakenForACurve(t *testing.T) {
	files := simulated(150, func(r row) float64 { return r.x + r.NormFloat64()/4 })
	files["d.csv"] += "12,0,1,0,30,-1,0\n"
	m := audittest.Run(t, specOf("formula: y ~ x"), files).Models[0]
	cause := m.Diagnosis[0]
	if cause.Kind != result.CauseOutliers || !slices.Equal(cause.Rows, []string{"151"}) || cause.Remedy != nil ||
		!slices.Contains(cause.Explains, "m/form") {
		t.Fatalf("got %q, with the rows %q, explaining %q", kinds(m), cause.Rows, cause.Explains)
	}
	audittest.Near(t, "x without it", audittest.Cell(t, cause.Content, "coefficients", "x", "after"), 1, 0.05)
}

func TestAChangeOfSignIsNamed(t *testing.T) {
	files := simulated(300, func(r row) float64 { return 3*r.z - (r.x + r.z) + r.NormFloat64()/2 })
	cause := audittest.Run(t, specOf("formula: y ~ I(x + z)\ncandidates: [z]"), files).Models[0].Diagnosis[0]
	if !strings.Contains(cause.Consequence, "I(x + z) changes sign") {
		t.Errorf("got %s", cause.Consequence)
	}
	audittest.Near(t, "after", audittest.Cell(t, cause.Content, "coefficients", "I(x + z)", "after"), -1, 0.1)
	audittest.Chart(t, cause.Content, "before_after")
}

func TestTwoCausesThatFitAlikeAreBothShown(t *testing.T) {
	files := simulated(200, func(r row) float64 { return r.x + r.z + r.NormFloat64() })
	m := audittest.Run(t, specOf("formula: y ~ x\ncandidates: [z, z + g/100]"), files).Models[0]
	if len(m.Diagnosis) != 1 || m.Diagnosis[0].Alternative == nil || m.Diagnosis[0].Alternative.Remedy == nil {
		t.Errorf("got %q, without an alternative that was tried", kinds(m))
	}
}

func TestCorrelatedRowsGetARandomIntercept(t *testing.T) {
	files := simulated(200, func(r row) float64 { return r.x + r.effect + r.NormFloat64() })
	text := specOf("formula: y ~ x\ntype: glm") + "checks: [{check: independence, cluster: id}]"
	m := audittest.Run(t, text, files).Models[0]
	if remedy := m.Diagnosis[0].Remedy; remedy == nil || remedy.YAML != "formula: y ~ x + (1 | id)\n# remove: type\n" ||
		string(remedy.Keys["type"]) != "null" || remedy.Verdict == result.Fail {
		t.Errorf("got %q with %+v", kinds(m), remedy)
	}
}

func TestAFindingWithoutARemedySaysSo(t *testing.T) {
	files := simulated(300, func(r row) float64 { return r.x + 3*math.Sin(float64(r.index)/10) + r.NormFloat64() })
	m := audittest.Run(t, specOf("formula: y ~ x")+"checks: [independence]", files).Models[0]
	if len(m.Diagnosis) != 1 || m.Diagnosis[0].Remedy != nil || !strings.HasPrefix(m.Diagnosis[0].Advice, "No change") {
		t.Errorf("got %+v", m.Diagnosis)
	}
}

func TestThreadsDoNotChangeADiagnosis(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var written [2]bytes.Buffer
	for i, threads := range []int{1, 4} {
		runtime.GOMAXPROCS(threads)
		r := audittest.Run(t, specOf("formula: y ~ x + z"), simulated(200, curved))
		r.Run = result.Run{}
		if err := r.Write(&written[i]); err != nil || len(r.Models[0].Diagnosis) == 0 {
			t.Fatal(err, r.Models[0].Verdict)
		}
	}
	if !reflect.DeepEqual(written[0].Bytes(), written[1].Bytes()) {
		t.Error("the results differ")
	}
}
