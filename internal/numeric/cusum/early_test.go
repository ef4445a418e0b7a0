package cusum

import (
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestEarlyStoppingKeepsSmallPValuesAndDrawsLessForTheRest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	source, faulty, unrelated := &Linearized{}, []float64{}, []float64{}
	for range 400 {
		x := rng.NormFloat64()
		source.E = append(source.E, 0.6*x+rng.NormFloat64())
		faulty, unrelated = append(faulty, x), append(unrelated, rng.Float64())
	}
	series := []Series{{"faulty", source, faulty}, {"unrelated", source, unrelated}}
	test := func(simulations, first int) []Result {
		results, err := Test(t.Context(), series, Options{Simulations: simulations, FirstPaths: first, Key: random.Seed(1)})
		if err != nil {
			t.Fatal(err)
		}
		return results
	}
	early, full := test(3000, 100), test(3000, 0)
	if early[0].Simulations != 3000 || early[0].P != full[0].P || early[0].Band != full[0].Band {
		t.Errorf("the faulty path has p = %g from %d paths, and %g from all", early[0].P, early[0].Simulations, full[0].P)
	}
	if drawn := early[1].Simulations; drawn > 400 || early[1].P != test(drawn, 0)[1].P {
		t.Errorf("the unrelated path has p = %g from %d paths", early[1].P, drawn)
	}
}
