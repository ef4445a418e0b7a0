package hazards_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// design is a study with a normal covariate x and a binary one, z, whose effect is 0.5. A quarter is censored.
type design struct {
	rows        int
	early, late float64 // x's effect up to time 0.4 and after it
	square      float64 // the effect of x², which the model lacks
	rounding    float64 // times are rounded up to a multiple of this
	copies      int     // each subject is there so many more times, in one cluster
	delayed     bool    // subjects enter late
	keys        string  // of the model
}

func (d design) audit(t *testing.T, rng *rand.Rand, checks ...string) *result.Result {
	const change = 0.4
	var csv strings.Builder
	csv.WriteString("id,start,stop,dead,x,z\n")
	for id := range d.rows {
		x, z, start := rng.NormFloat64(), rng.IntN(2), 0.0
		if d.delayed {
			start = change * rng.Float64()
		}
		rest := d.square*x*x + 0.5*float64(z)
		early, late := math.Exp(d.early*x+rest), math.Exp(d.late*x+rest)
		time, end := start+rng.ExpFloat64()/early, start+rng.ExpFloat64()/0.4
		if time > change {
			time = change + (time-change)*early/late
		}
		if d.rounding > 0 {
			time, end = math.Ceil(time/d.rounding), math.Ceil(end/d.rounding)
		}
		csv.WriteString(strings.Repeat(fmt.Sprintf("%d,%g,%g,%t,%g,%d\n", id, start, min(time, end)+1e-6, time <= end, x, z),
			1+d.copies))
	}
	var entries []string
	for _, name := range checks {
		entries = append(entries, "{check: "+name+", simulations: 191}")
	}
	return audittest.Run(t, fmt.Sprintf(`
seed: %d
data: {d: {path: d.csv}}
models: {m: {formula: "Surv(start, stop, dead) ~ x + z", %s}}
checks: [%s]`, rng.Int32(), d.keys, strings.Join(entries, ", ")), audittest.Files{"d.csv": csv.String()})
}

// The rates are of a significant check, after Holm's adjustment of its own votes, at the 5% level.
func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const hazards, form = "proportional_hazards", "cumulative_residuals"
	for _, c := range []struct {
		name        string
		design      design
		checks      []string
		least, most float64
	}{
		{"correct", design{early: 0.5, late: 0.5}, []string{hazards, form}, 0.01, 0.09},
		{"correct with ties", design{early: 0.5, late: 0.5, rounding: 0.25}, []string{hazards, form}, 0.01, 0.09},
		{
			"correct with ties by Breslow", design{early: 0.5, late: 0.5, rounding: 0.1, keys: "ties: breslow"},
			[]string{hazards, form}, 0.01, 0.09,
		},
		{
			"correct with late entry and clusters", design{early: 0.5, late: 0.5, delayed: true, copies: 1, keys: "cluster: id"},
			[]string{hazards, form}, 0.01, 0.09,
		},
		{"correct with heavy ties", design{early: 1, late: 1, rounding: 0.6}, []string{form}, 0, 0},
		{"fading effect", design{early: 1}, []string{hazards}, 0.9, 1},
		{"fading effect with ties", design{early: 1, rounding: 0.2}, []string{hazards}, 0.9, 1},
		{"missing square", design{early: 0.5, late: 0.5, square: 0.4}, []string{form}, 0.8, 1},
		{"missing square with ties", design{early: 0.5, late: 0.5, square: 0.4, rounding: 0.1}, []string{form}, 0.8, 1},
	} {
		for _, name := range c.checks {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				replicates := 60
				if c.least == 0.01 {
					replicates = 400
				}
				c.design.rows = 200
				rate := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
					return c.design.audit(t, rng, name).Verdict.Compare(result.Warn) >= 0
				})
				if t.Logf("rate %.3f", rate); rate < c.least || rate > c.most {
					t.Errorf("want %g to %g", c.least, c.most)
				}
			})
		}
	}
}
