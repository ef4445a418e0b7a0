package omitted_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The count follows x, age and the root of years. Both noise columns are missing in most rows with a high count.
func claims() audittest.Files {
	rng := rand.New(rand.NewPCG(1, 2))
	var b strings.Builder
	b.WriteString("y,x,years,age,noise,colour\n")
	for row := range 1000 {
		x, years, age := rng.NormFloat64(), 0.2+2*rng.Float64(), rng.NormFloat64()
		y := distuv.Poisson{Lambda: math.Sqrt(years) * math.Exp(0.5+0.3*x+0.25*age), Src: rng}.Rand()
		known, noise := fmt.Sprint(age), fmt.Sprint(10+rng.NormFloat64(), ",c", rng.IntN(4))
		if row%10 == 0 {
			known = "NA"
		}
		if y > 2 && row%4 > 0 {
			noise = "NA,NA"
		}
		fmt.Fprintf(&b, "%g,%g,%g,%s,%s\n", y, x, years, known, noise)
	}
	return audittest.Files{"d.csv": b.String()}
}

func spec(keys string) string {
	return "data: {d: {path: d.csv}}\nmodels: {m: {" + keys + "}}\nchecks: [omitted]"
}

func TestCandidatesWithMissingValues(t *testing.T) {
	r := audittest.Run(t, spec("formula: y ~ x + log(years), family: poisson, candidates: [noise, age, colour, x]"),
		claims())
	audittest.Near(t, "rows", audittest.Value(t, r.Models[0].Content, "n"), 1000, 0)
	c := r.Checks[0]
	for _, vote := range c.Votes {
		if (vote.Verdict == result.Fail) != (vote.Name == "age") {
			t.Errorf("%s: %s, with p = %g", vote.Name, vote.Verdict, vote.P)
		}
	}
	if len(c.Votes) != 3 || !strings.Contains(c.Summary, "lacks age, whose coefficient would be about 0.2") ||
		!audittest.Warned(c.Content, "missing_rows") {
		t.Errorf("%d votes: %s", len(c.Votes), c.Summary)
	}
}

func TestOffsetAndRateGiveOneTest(t *testing.T) {
	count := audittest.Run(t, spec("formula: y ~ x + offset(log(years)), family: poisson"), claims()).Checks[0]
	rate := audittest.Run(t, spec("formula: y / years ~ x, weights: years, family: poisson"), claims()).Checks[0]
	if count.Verdict != result.Fail || !strings.Contains(count.Summary, "log(years) is about 0.") {
		t.Errorf("%s: %s", count.Verdict, count.Summary)
	}
	audittest.Near(t, "p", float64(rate.Votes[0].P), float64(count.Votes[0].P), 1e-5)
	audittest.Near(t, "effect", float64(rate.Votes[0].Effect), float64(count.Votes[0].Effect), 1e-5)
}

func TestWrongCandidatesAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"formula: y ~ x, candidates: [agee]":               "agee",
		"formula: y ~ x, candidates: [y]":                  "y is the response",
		"formula: y ~ x, candidates: [age, age]":           "age is listed twice",
		"formula: 'f =~ y + x + years', candidates: [age]": "no linear predictor",
	} {
		text := "data: {d: {path: d.csv}}\nmodels: {m: {" + keys + "}}"
		if got := audittest.Fails(t, text, claims()); !strings.Contains(got, want) {
			t.Errorf("%s: %s", keys, got)
		}
	}
}

// Eight times the exposure doubles the mean count, so the coefficient is log 2 / log 8.
func TestTheExposuresCoefficientIsTheRefits(t *testing.T) {
	files := audittest.Files{"d.csv": "y,years\n" + strings.Repeat("18,1\n22,1\n37,8\n43,8\n", 10)}
	c := audittest.Run(t, spec("formula: y ~ offset(log(years)), family: poisson"), files).Checks[0]
	if !strings.Contains(c.Summary, "log(years) is about 0.333,") {
		t.Error(c.Summary)
	}
}
