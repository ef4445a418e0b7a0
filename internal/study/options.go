// Package study measures how often an audit rejects data drawn from a known truth. It holds the keys
// under "study", runs the replicates, keeps a journal of the finished ones, and summarizes them.
package study

import (
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// MostReplicates bounds the replicates of one cell of a scenario's grid.
const MostReplicates = 1_000_000

// Options are the keys under "study".
type Options struct {
	Replicates int                          `key:"replicates" min:"1" max:"1000000" default:"1000" doc:"Data sets to draw for each size and effect."`
	Covariates keys.Map[simulate.Covariate] `key:"covariates" doc:"Generated covariates for the scenarios that name none."`
	Rows       []int                        `key:"rows" min:"2" max:"10000000" doc:"Sample sizes for the scenarios that name none."`
	Scenarios  keys.Map[Scenario]           `key:"scenarios" required:"true" doc:"The scenarios, by name."`
}

// NewOptions returns the keys at their defaults.
func NewOptions() *Options { return keys.Defaults(&Options{}) }

// Scenario is one way of drawing data, over a grid of sizes and effects.
type Scenario struct {
	Notes        string                       `key:"notes" doc:"Markdown shown with the scenario."`
	Model        source.Text                  `key:"model" otherwise:"the only model" doc:"The model that is refitted and checked."`
	Truth        source.Text                  `key:"truth" otherwise:"the audited model" doc:"The model, fitted or frozen, from which responses are drawn."`
	Coefficients keys.Map[float64]            `key:"coefficients" doc:"The truth's coefficients, in place of fitted ones."`
	Parameters   keys.Map[float64]            `key:"parameters" doc:"With coefficients, the truth's other parameters: dispersion, phi, sd:TERM and cor:A,B."`
	Covariates   keys.Map[simulate.Covariate] `key:"covariates" otherwise:"the model's data" doc:"Columns drawn afresh for each replicate."`
	Rows         []int                        `key:"rows" min:"2" max:"10000000" otherwise:"the data as they are" doc:"Sample sizes. The model's data are resampled to each, by cluster where there are clusters."`
	Effect       []float64                    `key:"effect" doc:"Sizes of the departure. 0 is none."`
	simulate.Departure
	simulate.FollowUp
}
