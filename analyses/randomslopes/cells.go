package randomslopes

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// screenCells screens each pair of crossed factors for an effect of their cells, as of a subject on an item.
func screenCells(fit model.Conditional, rows *model.ConditionalRows) (found []*slope) {
	var terms []frame.Random // the first of each factor
	for _, term := range fit.Frame().Random {
		if !slices.ContainsFunc(terms, func(t frame.Random) bool { return t.Group.Name == term.Group.Name }) {
			terms = append(terms, term)
		}
	}
	for k, second := range terms {
		for _, first := range terms[:k] {
			a, b := first.Group, second.Group
			codes, count := cellsOf(a, b)
			if slices.ContainsFunc(terms, func(t frame.Random) bool { // the model has these cells
				return len(t.Group.Levels) == count && frame.Nested(t.Group, a) && frame.Nested(t.Group, b)
			}) {
				continue
			}
			if s, ok := screenIntercept(rows, codes, count); ok {
				cells := &slope{
					name: a.Name + ":" + b.Name, cells: groupText(first) + ":" + groupText(second), columns: 1, screened: s,
					lr: math.NaN(), sd: math.NaN(),
				}
				cells.Inputs = []string{a.Name, b.Name}
				found = append(found, cells)
			}
		}
	}
	return found
}

// cellsOf numbers the pairs of levels that occur.
func cellsOf(a, b *table.Column) (codes []int32, count int) {
	known := make(map[[2]int32]int32, len(a.Codes))
	codes = make([]int32, len(a.Codes))
	for row := range codes {
		pair := [2]int32{a.Codes[row], b.Codes[row]}
		code, seen := known[pair]
		if !seen {
			code = int32(len(known))
			known[pair] = code
		}
		codes[row] = code
	}
	return codes, len(known)
}

// screenIntercept is the score test for a random intercept (Lin 1997). It sums the products of scores over the pairs
// of rows in a cell. The model's own effects give such a pair a covariance of about −√(w·h·w′·h′), which is put back.
func screenIntercept(rows *model.ConditionalRows, codes []int32, count int) (s screened, ok bool) {
	const fewestCells = 5
	type sums struct{ rows, score, squares, shared, ownShare, w, w2, w3 float64 }
	cells := make([]sums, count)
	for row, code := range codes {
		if w := rows.Weights[row]; w > 0 {
			c, u, absorbed := &cells[code], rows.Scores[row], w*rows.Leverage[row]
			c.rows, c.score, c.squares = c.rows+1, c.score+u, c.squares+u*u
			c.shared, c.ownShare = c.shared+math.Sqrt(absorbed), c.ownShare+absorbed
			c.w, c.w2, c.w3 = c.w+w, c.w2+w*w, c.w3+w*w*w
		}
	}
	var score, variance, third, total float64
	for _, c := range cells {
		if total += c.w; c.rows > 1 {
			s.clusters++
			score += c.score*c.score - c.squares + c.shared*c.shared - c.ownShare
			variance, third = variance+2*(c.w*c.w-c.w2), third+8*(c.w*c.w*c.w-3*c.w*c.w2+2*c.w3)
		}
	}
	if s.clusters < fewestCells {
		return s, false
	}
	_, s.p = dist.SkewedTails(score/math.Sqrt(variance), max(third, 0)/math.Pow(variance, 1.5))
	s.ratio = math.Sqrt(max(1+score/total, 1))
	return s, !math.IsNaN(s.p)
}

func (s *slope) cellsTerm() string { return "(1 | " + s.cells + ")" }

func (s *slope) cellsVote(tolerance float64) check.Vote {
	summary := fmt.Sprintf("Rows that share both %s and %s are more alike than the two random effects allow", s.Inputs[0],
		s.Inputs[1])
	if !math.IsNaN(s.sd) {
		summary += ": the cells have a standard deviation of " + content.Figure(s.sd)
	}
	return check.Vote{
		Name: s.name, P: s.p, Effect: s.ratio, Tolerance: tolerance, Summary: summary,
		Advice: fmt.Sprintf("Add %s to the formula.", s.cellsTerm()),
		Causes: []check.Cause{{
			Kind: result.CauseDependence, Variables: s.Inputs, Remedies: []check.Remedy{check.AddTerm(s.cellsTerm())},
		}},
	}
}
