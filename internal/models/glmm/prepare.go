package glmm

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// prepared is a mixed model with its data.
type prepared struct {
	*problem
	rows       *frame.Frame
	family     family.Family
	link       family.Link
	nodes      int
	y, weights []float64 // by frame row; nil weights are 1
	start      []float64 // for the frame's columns, or nil

	basis            *design.Basis // gives the layout's X; nil for a frozen model
	columns, aliased []int         // of the frame's X
}

// newPrepared checks the rows against a model with one grouping factor, without fitting.
func newPrepared(rows *frame.Frame, random *multilevel.Random, s multilevel.Settings, d density) (*prepared, error) {
	m := &prepared{rows: rows, link: s.Link, start: s.Start, nodes: s.Nodes}
	m.family, _ = family.Named(s.Family)
	var err error
	if m.y, m.weights, err = family.Response(rows, m.family); err != nil {
		return nil, err
	}
	l := &layout{grouping: groupRows(random.Groups[0]), density: d}
	if rows.Offset != nil {
		l.offset = l.sorted(rows.Offset)
	}
	m.problem = m.newProblem(l, m.y)
	if rows.Recipe.KeepLevels { // at given parameters nothing is estimated, so any rows will do
		l.effects = l.newEffects(random, random.Effects)
		return m, nil
	}
	if l.effects, err = l.conditionedEffects(random); err != nil {
		return nil, err
	}
	return m, m.checkIdentified()
}

// newProblem joins a layout with a response by frame row.
func (m *prepared) newProblem(l *layout, y []float64) *problem {
	if m.weights == nil {
		return &problem{l, l.sorted(y), slices.Repeat([]float64{1}, len(y))}
	}
	count := make([]float64, len(y))
	kernel.Mul(count, y, m.weights)
	return &problem{l, l.sorted(count), l.sorted(m.weights)}
}

func (m *prepared) weight(row int) float64 {
	if m.weights == nil {
		return 1
	}
	return m.weights[row]
}

// About names the family, link and method.
func (m *prepared) About() model.About {
	about := model.About{Family: m.family.Name, Link: m.link.String(), Method: "maximum likelihood"}
	switch {
	case m.density == gaussian:
	case m.nodes == 1:
		about.Method += ", Laplace's approximation"
	default:
		about.Method += fmt.Sprintf(", adaptive quadrature with %d nodes", m.nodes)
	}
	return about
}
