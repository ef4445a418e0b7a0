package glm

import (
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// Sample implements model.Sampler.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	return model.SampleFamily(rng, f, f.Frame(), d)
}
