package likelihood

import (
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// The predictors of a model in which a variable η + σ·Z is observed exactly, or known to lie between two limits.
// The variable is a log survival time, or the latent variable behind ordered categories.
const (
	Location   = iota // η
	LogScale          // log σ
	LowerLimit        // these two are needed only where the limits have parameters
	UpperLimit
)

// ScalePart gives the block and the predictor of log σ, from the frame's dispersion formula. Without one, log σ is
// a constant. With fixed, that constant or the formula's intercept is held at 0.
func ScalePart(rows *frame.Frame, fixed bool) (Block, Predictor) {
	const maxStep = 2
	part := frame.Design{X: Intercept(rows.Len), Names: []string{"(Intercept)"}, Intercept: true}
	if stated := rows.Part(string(model.DispersionPart)); stated != nil {
		part = stated.Design
	}
	if fixed && part.Intercept {
		others := make([]int, part.X.Cols-1)
		for j := range others {
			others[j] = j + 1
		}
		part.X, part.Names = part.X.Select(others), part.Names[1:]
	}
	return Block{Part: model.DispersionPart, Names: part.Names},
		Predictor{Block: LogScale, X: part.X, Offset: part.Offset, MaxStep: maxStep}
}

// NoColumns is the design of a predictor that has no coefficient.
func NoColumns(rows int) *design.Matrix { return &design.Matrix{Rows: rows} }

// IntervalLogLik is log P(lower < η + σZ ≤ upper). Either limit may be infinite.
func IntervalLogLik(z dist.Standard, eta []float64, lower, upper float64, d *Derivatives) float64 {
	r := inverseScale(eta)
	lo, hi := (lower-eta[Location])*r, (upper-eta[Location])*r
	value := dist.LogBetween(z, lo, hi)
	l, h := intervalEnd(z, lo, value, -1), intervalEnd(z, hi, value, 1)
	d.setLocationScale(r, l, h, -l.first*h.first)
	return value
}

// ExactLogLik is the log density of η + σZ at x, which counts as the lower limit.
func ExactLogLik(z dist.Standard, eta []float64, x float64, d *Derivatives) float64 {
	r := inverseScale(eta)
	at := (x - eta[Location]) * r
	value, slope, curvature := z.LogDensity(at)
	d.setLocationScale(r, limit{at, slope, curvature}, limit{}, 0)
	d.First[LogScale]--
	return value - eta[LogScale]
}

func inverseScale(eta []float64) float64 {
	if eta[LogScale] == 0 {
		return 1
	}
	return math.Exp(-eta[LogScale])
}

// limit is a standardized limit z, with the derivatives of the log-likelihood by it.
type limit struct{ z, first, second float64 }

// intervalEnd differentiates the log probability of an interval by one end. sign is −1 for the lower one.
func intervalEnd(d dist.Standard, z, logProbability, sign float64) limit {
	if math.IsInf(z, 0) {
		return limit{}
	}
	logDensity, slope, _ := d.LogDensity(z)
	first := sign * math.Exp(logDensity-logProbability)
	if first == 0 {
		return limit{}
	}
	return limit{z, first, first * (slope - first)}
}

// setLocationScale applies the chain rule to z = (limit − η)·r, where r = 1/σ. cross is the second derivative by
// both limits.
func (d *Derivatives) setLocationScale(r float64, l, h limit, cross float64) {
	// These are the changes in the first derivatives when both z move together, and when both grow in proportion.
	shiftL, shiftH := l.second+cross, cross+h.second
	stretchL, stretchH := l.second*l.z+cross*h.z+l.first, cross*l.z+h.second*h.z+h.first
	r2 := r * r
	d.First = [MaxPredictors]float64{-r * (l.first + h.first), -l.first*l.z - h.first*h.z, r * l.first, r * h.first}
	d.Second = [MaxPredictors][MaxPredictors]float64{
		{r2 * (shiftL + shiftH), r * (stretchL + stretchH), -r2 * shiftL, -r2 * shiftH},
		{0, stretchL*l.z + stretchH*h.z, -r * stretchL, -r * stretchH},
		{0, 0, r2 * l.second, r2 * cross},
		{0, 0, 0, r2 * h.second},
	}
}
