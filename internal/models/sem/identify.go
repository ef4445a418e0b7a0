package sem

import (
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// checkIdentified refuses a model that no data could identify. Such a model has a singular information
// matrix at random parameters and uncorrelated covariates (Rothenberg 1971).
func (p *problem) checkIdentified() error {
	rng := rand.New(rand.NewPCG(1, 1))
	uncorrelated := *p
	uncorrelated.means, uncorrelated.covariance = make([]float64, len(p.means)), zeros(len(p.means), len(p.means))
	for k := range p.means {
		uncorrelated.means[k], uncorrelated.covariance[k][k] = (1+rng.Float64())*p.sd(k), p.covariance[k][k]
	}
	var unidentified []int
	for range 3 { // the information may be singular at one point by chance
		s := uncorrelated.start(func(cell syntax.Cell) float64 { return p.randomValue(cell, rng) })
		if s == nil {
			return source.Errorf(p.rows.Recipe.Syntax.Pos,
				"the fixed values leave the outcomes no positive definite covariance matrix; free a variance or a path")
		}
		if unidentified = s.information().dependent(); unidentified == nil {
			return nil
		}
	}
	return p.notIdentified(unidentified)
}
