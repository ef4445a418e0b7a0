package sem

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/models/sem/syntax"
)

// proxy is the observed column from which a variable gets its starting values. The column is roughly
// loading times the variable.
type proxy struct {
	column  int // index in the sample's covariance matrix
	loading float64
	// reliability is the share of the column's variance that the variable explains.
	reliability float64
}

func (p *problem) cellsWhere(keep func(syntax.Cell) bool) []syntax.Cell {
	return slices.DeleteFunc(slices.Clone(p.Cells), func(cell syntax.Cell) bool { return !keep(cell) })
}

func (p *problem) loadingsOn(latent int) []syntax.Cell {
	return p.cellsWhere(func(cell syntax.Cell) bool { return cell.Kind == syntax.Loading && cell.From == latent })
}

func setsScale(cell syntax.Cell) bool { return cell.Parameter == syntax.Fixed && cell.Value != 0 }

// sd is the sample standard deviation of a column, or 1 for a constant one.
func (p *problem) sd(column int) float64 {
	if variance := p.covariance[column][column]; variance > 0 {
		return math.Sqrt(variance)
	}
	return 1
}

func (p *problem) findProxies() {
	p.proxies, p.scale = make([]proxy, len(p.Variables)), make([]float64, len(p.Variables))
	for k, v := range p.Observed() {
		p.proxies[v] = proxy{k, 1, 1}
	}
	for v := range p.Variables {
		p.findProxy(v)
		p.scale[v] = p.sd(p.proxies[v].column) * math.Sqrt(p.proxies[v].reliability) / math.Abs(p.proxies[v].loading)
	}
}

// findProxy takes the indicator with a fixed loading, or else the first.
func (p *problem) findProxy(v int) {
	if p.proxies[v].loading != 0 {
		return
	}
	p.proxies[v] = proxy{0, 1, 0.5} // in case latent variables measure each other
	loadings := p.loadingsOn(v)
	for _, cell := range loadings {
		p.findProxy(cell.To)
	}
	marker := loadings[max(slices.IndexFunc(loadings, setsScale), 0)]
	own := p.proxies[marker.To]
	own.reliability = min(p.reliability(own.column, loadings), 0.95*own.reliability)
	fixedVariance := p.cellsWhere(func(cell syntax.Cell) bool {
		return cell.IsVariance() && cell.To == v && cell.Value > 0
	})
	switch {
	case setsScale(marker):
		own.loading *= marker.Value
	case len(fixedVariance) > 0:
		own.loading = math.Copysign(p.sd(own.column)*math.Sqrt(own.reliability/fixedVariance[0].Value), own.loading)
	}
	if own.loading != 0 && !math.IsInf(own.loading, 0) {
		p.proxies[v] = own
	}
}

// correlation is the sample correlation of two columns.
func (p *problem) correlation(a, b int) float64 { return p.covariance[a][b] / p.sd(a) / p.sd(b) }

// reliability estimates a column's reliability by pooling Spearman's triads r₁ⱼr₁ₖ/rⱼₖ over the other
// indicators j and k.
func (p *problem) reliability(column int, loadings []syntax.Cell) float64 {
	var above, below float64
	for a, first := range loadings {
		for _, second := range loadings[:a] {
			if j, k := p.proxies[first.To].column, p.proxies[second.To].column; j != column && k != column {
				above += p.correlation(column, j) * p.correlation(column, k) * p.correlation(j, k)
				below += p.correlation(j, k) * p.correlation(j, k)
			}
		}
	}
	if !(below > 0) {
		return 0.5
	}
	return max(above/below, 0.02)
}

// proxyCovariance estimates the covariance of two variables from their proxies.
func (p *problem) proxyCovariance(a, b int) float64 {
	x, y := p.proxies[a], p.proxies[b]
	covariance := p.covariance[x.column][y.column] / x.loading / y.loading
	if x.column == y.column {
		covariance *= min(x.reliability, y.reliability)
	}
	return min(max(covariance, -p.scale[a]*p.scale[b]), p.scale[a]*p.scale[b])
}

// startingValue gives a cell a starting value. Loadings come from the proxies, and so do regressions, shrunk
// by the given factor. The error terms are uncorrelated, with half of each variable's variance.
func (p *problem) startingValue(cell syntax.Cell, shrink float64) float64 {
	switch {
	case cell.IsVariance():
		if p.IsLatent(cell.To) && p.parents(cell.To) == 0 {
			return p.scale[cell.To] * p.scale[cell.To]
		}
		return p.scale[cell.To] * p.scale[cell.To] / 2
	case cell.IsPath():
		simple := p.proxyCovariance(cell.To, cell.From) / p.scale[cell.From] / p.scale[cell.From]
		if cell.Kind == syntax.Loading {
			shrink = 1
		}
		return shrink * simple / float64(p.parents(cell.To))
	default:
		return 0
	}
}

func (p *problem) parents(v int) int {
	count := 0
	for _, cell := range p.Cells {
		if cell.IsPath() && cell.To == v {
			count++
		}
	}
	return count
}

// randomValue draws a random value for a cell, on the scale of its variables.
func (p *problem) randomValue(cell syntax.Cell, rng *rand.Rand) float64 {
	size := (0.5 + rng.Float64()/2) * p.scale[cell.To]
	switch {
	case cell.IsVariance():
		return size * p.scale[cell.To]
	case cell.IsPath():
		return math.Copysign(size/p.scale[cell.From]/math.Sqrt(float64(p.parents(cell.To))),
			p.proxyCovariance(cell.To, cell.From))
	case cell.Kind == syntax.Covariance:
		return size * p.scale[cell.From] * 0.3
	default:
		return size
	}
}

// start averages the values of the cells that share a parameter, and takes the outcomes' means from the
// sample. It inflates the variances until Σ is positive definite, and gives nil if that fails.
func (p *problem) start(value func(syntax.Cell) float64) *state {
	theta, uses, isVariance := make([]float64, p.Parameters), make([]float64, p.Parameters), make([]bool, p.Parameters)
	for _, cell := range p.free {
		x, k := value(cell), cell.Parameter
		if cell.Kind == syntax.Intercept && cell.To < p.Outcomes {
			x = p.means[cell.To]
		}
		uses[k]++
		theta[k] += (x - theta[k]) / uses[k]
		isVariance[k] = isVariance[k] || cell.IsVariance()
	}
	for range 30 {
		if s := p.at(theta); s != nil {
			return s
		}
		for k := range theta {
			if isVariance[k] {
				theta[k] *= 2
			} else {
				theta[k] *= 0.9
			}
		}
	}
	return nil
}
