package sem

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// checkIdentified refuses a model that no data could identify: one whose information is singular at
// arbitrary parameters, with uncorrelated covariates (Rothenberg 1971).
func (p *problem) checkIdentified() error {
	rng := rand.New(rand.NewPCG(1, 1))
	ideal := *p
	ideal.means, ideal.covariance = make([]float64, len(p.means)), zeros(len(p.means), len(p.means))
	for k := range p.means {
		ideal.means[k], ideal.covariance[k][k] = (1+rng.Float64())*p.spread(k), p.covariance[k][k]
	}
	var loose []int
	for range 3 { // one point may be special by chance
		s := ideal.start(func(cell syntax.Cell) float64 { return p.arbitrary(cell, rng) })
		if s == nil {
			return source.Errorf(p.rows.Recipe.Syntax.Pos,
				"the fixed values leave the outcomes no positive definite covariance matrix; free a variance or a path")
		}
		if loose = s.information().dependent(); loose == nil {
			return nil
		}
	}
	count := ""
	if p.Parameters > p.moments() {
		count = fmt.Sprintf("it has %d parameters for %d means, covariances and slopes, and ", p.Parameters, p.moments())
	}
	return source.Errorf(p.cellOf(loose[0]).Pos, "the model is not identified: %sno data can determine %s; %s",
		count, content.List(p.namesOf(loose)), p.remedy(loose))
}

func (p *problem) remedy(loose []int) string {
	for _, k := range loose {
		cell := p.cellOf(k)
		if !p.IsLatent(cell.To) {
			continue
		}
		switch name, loadings := p.Name(cell.To), p.loadingsOn(cell.To); {
		case cell.Kind == syntax.Intercept:
			return fmt.Sprintf("fix the mean of %s, or the intercept of one of its indicators", name)
		case !cell.IsVariance():
		case !slices.ContainsFunc(loadings, setsScale):
			return fmt.Sprintf("give %s a scale by fixing a loading, or its variance with %[1]s ~~ 1*%[1]s", name)
		case len(loadings) < 3:
			return fmt.Sprintf("give %s a third indicator, or fix or equate its loadings", name)
		}
	}
	return "fix one of them, or make two equal with a label"
}
