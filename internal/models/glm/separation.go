package glm

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// vanishing lists the rows whose mean has all but reached a response that the link puts at infinity.
func (s *solver) vanishing() []int {
	zero, one := s.unreachable(0), s.unreachable(1)
	if !zero && !one {
		return nil
	}
	limit := 1000 * nearEnough * s.scale
	signed := s.family.Support == family.Reals // negative responses can pull the mean of positive ones to 0
	return slices.Concat(parallel.Gather(len(s.y), func(lo, hi int) (rows []int) {
		for row := lo; row < hi; row++ {
			mu, rest := s.at(row)
			y, w, gap := s.y[row], s.weight(row), math.Abs(mu)
			if one && y >= 1 {
				gap = rest
			} else if !zero || y > 0 && !(signed && gap < 1e-3*y) {
				continue
			}
			if w > 0 && (gap <= leastMean || w*gap*gap < limit*s.family.Variance(mu, rest)) {
				rows = append(rows, row)
			}
		}
		return rows
	})...)
}

// findInfinite marks the coefficients on which only vanishing rows have anything to say: those rows'
// part of the information accounts for all of their variance.
func (f *Fit) findInfinite(vanishing []int) {
	weights, all := make([]float64, len(f.y)), f.WorkingWeights()
	for _, row := range vanishing {
		weights[row] = all[row]
	}
	theirs, whole := f.basis.covariance(model.Sandwich(f.Inverse(), f.Design().Gram(weights))), f.Unscaled()
	infinite := make([]bool, len(f.beta))
	for j := range infinite {
		infinite[j] = theirs.At(j, j) > 0.999*whole.At(j, j)
	}
	if slices.Contains(infinite, true) {
		f.infinite, f.separated = infinite, vanishing
	}
}

// SeparatedRows lists the rows that coefficients running to infinity fit exactly. They count in N, as
// in R, but carry no information.
func (f *Fit) SeparatedRows() []int { return f.separated }

func (f *Fit) warnSeparation(b *content.Builder) {
	var names []string
	for j, infinite := range f.infinite {
		if infinite {
			names = append(names, f.Estimates().Names[j])
		}
	}
	if names == nil {
		return
	}
	subject := "The estimate of %s runs"
	if len(names) > 1 {
		subject = "The estimates of %s run"
	}
	b.Warn("separation", subject+" to infinity, to fit %s exactly (such as row %s), as happens when a level has no "+
		"events. Other estimates and the fitted means stand. Merge sparse levels, or leave those rows out.",
		content.List(names), content.Plural(len(f.separated), "row"), f.rows.ID(f.separated[0]))
}

// separatedButForTies reports whether a threshold on the covariates decides every row but a few that lie on it, so
// that no estimate is finite. A reference level with no events also leaves none finite, but the other levels' means
// stand.
func (f *Fit) separatedButForTies() bool {
	if len(f.infinite) == 0 || slices.Contains(f.infinite, false) || 2*len(f.separated) <= f.n {
		return false
	}
	graded := false
	for _, slot := range f.rows.X.Slots {
		if slot.Codes != nil {
			return false
		}
		graded = graded || len(slices.Compact(slices.Sorted(slices.Values(slot.Values)))) > 2
	}
	return graded
}

// completeSeparation explains a fit in which every row vanishes.
func (m *Model) completeSeparation(columns []int) error {
	response := m.rows.ResponseName.Value
	if mean, _ := m.average(); mean <= 0 || mean == 1 {
		return &model.Failure{Code: "separation", Message: fmt.Sprintf(
			"%s has the same outcome in every row, so the estimates run to infinity.", response)}
	}
	var names []string
	for _, term := range m.rows.Terms {
		if !slices.ContainsFunc(term.Columns, func(j int) bool { return slices.Contains(columns, j) }) {
			continue
		}
		if names = append(names, term.Label); len(term.Columns) == 1 && m.splits(m.rows.X.Column(term.Columns[0])) {
			names = []string{term.Label}
			break
		}
	}
	cause := content.List(names)
	if len(names) > 1 {
		cause = "a combination of " + cause
	}
	return &model.Failure{Code: "separation", Message: fmt.Sprintf(
		"Complete separation: %s predicts %s perfectly, so the estimates run to infinity. "+
			"Check that no covariate is derived from the outcome, or fit fewer terms.", cause, response)}
}

// splits reports whether a threshold on x parts the events from the rest.
func (p *problem) splits(x []float64) bool {
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for row, y := range p.y {
		if side := min(max(int(y), 0), 1); p.weight(row) > 0 {
			low[side], high[side] = min(low[side], x[row]), max(high[side], x[row])
		}
	}
	return high[0] < low[1] || high[1] < low[0]
}
