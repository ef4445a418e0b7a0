// Package cox fits proportional hazards models by partial likelihood, to the conventions of R's
// survival package (Therneau and Grambsch 2000).
//
// A row is at risk over one or more intervals (entry, exit] of time. Intervals are compared only
// within a block: a stratum, or a stratum's part between two times at which an effect may change.
// A risk set, or "set", is a block's intervals that are under observation at the time of an event. An
// interval that is in at least one set is called a member, and its risk is weight·exp(η). Under Efron's
// rule d tied events take d steps, and step s counts their risk 1 − s/d times.
package cox

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a Cox model.
type Options struct {
	model.Rows
	Ties        string                           `key:"ties" enum:"efron,breslow" default:"efron" doc:"How events at the same time are handled."`
	TimeVarying keys.Map[[]keys.Placed[float64]] `key:"time_varying" doc:"Maps a term to the times at which its effect changes. It gets a coefficient for each period."`
}

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe implements model.Options.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	recipe := o.Rows.Recipe(formula)
	recipe.ImpliedIntercept = true
	return recipe, checkChanges(o.TimeVarying)
}

// Prepare implements model.Options.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	if len(rows.Random) > 0 {
		return nil, source.Errorf(rows.Random[0].Text.Pos,
			`a Cox model takes no random effects; use strata() or "cluster" for groups`)
	}
	followed, err := readOutcome(rows)
	if err != nil {
		return nil, err
	}
	changes, err := findChanges(o.TimeVarying, rows)
	if err != nil {
		return nil, err
	}
	cut := split(rows, followed, changes)
	return &prepared{rows: rows, efron: o.Ties != "breslow", outcome: followed, intervals: cut}, nil
}

// prepared is a model with its data.
type prepared struct {
	rows      *frame.Frame
	efron     bool
	outcome   *outcome
	intervals *intervals
}

// About implements model.Prepared.
func (m *prepared) About() model.About {
	if m.efron {
		return model.About{Method: "partial likelihood, Efron's rule for ties"}
	}
	return model.About{Method: "partial likelihood, Breslow's rule for ties"}
}

// robust reports whether the standard errors are the sandwich's. As in survival, they are with
// clusters, and with weights that cannot be counts.
func (m *prepared) robust() bool {
	return m.rows.Cluster != nil || slices.ContainsFunc(m.rows.Weights, func(w float64) bool { return w != math.Floor(w) })
}

// unit is the independent unit that a row belongs to.
func (m *prepared) unit(row int32) int32 {
	if m.rows.Cluster != nil {
		return m.rows.Cluster.Codes[row]
	}
	return row
}

func (m *prepared) unitCount() int {
	if m.rows.Cluster != nil {
		return len(m.rows.Cluster.Levels)
	}
	return m.rows.Len
}
