package sem

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const (
	saturated = model.Unavailable("The model has as many parameters as the data have moments, so it fits them " +
		"exactly.")
	singularSample   = model.Unavailable("The variables are linearly dependent in these rows, so there is no χ² test.")
	nothingToOrderBy = model.Unavailable("The model has no covariates, so there is nothing to order its residuals by.")
	nothingToTest    = model.Unavailable("No covariate has more than two values, and the model fits each of their " +
		"effects exactly, so there is nothing to test.")
)

var noStartingValues = &model.Failure{Code: "not_converged",
	Message: "No starting values give a positive definite covariance matrix; check the fixed values."}

func (s *state) diverged() error {
	cell := s.largest()
	return &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
		"The likelihood has no maximum that could be found: %s ran to %s. That usually means an indicator that is "+
			"barely related to the others, or too few rows for the model.", cell.Name, content.Figure(s.value(cell)))}
}

func (p *problem) empiricallyUnidentified(unidentified []int) error {
	return &model.Failure{Code: "not_identified", Message: "These data do not identify the model: they cannot determine " +
		p.namesOf(unidentified) + ". A loading or a covariance that the model relies on is near 0."}
}

func (p *problem) notIdentified(unidentified []int) error {
	count := ""
	if p.Parameters > p.moments() {
		count = fmt.Sprintf("it has %d parameters for %d means, covariances and slopes, and ", p.Parameters, p.moments())
	}
	return source.Errorf(p.cellOf(unidentified[0]).Pos, "the model is not identified: %sno data can determine %s; %s",
		count, p.namesOf(unidentified), p.identificationAdvice(unidentified))
}

func (p *problem) identificationAdvice(unidentified []int) string {
	for _, k := range unidentified {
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

func (f *fit) coefficientsNote() string {
	note := "f=~y is a loading, y~x a regression, a~~b a variance or covariance of error terms, and y~1 an intercept. " +
		"Fixed parameters are not listed."
	if f.rows.Cluster != nil && f.inverse != nil {
		note += " Only the robust standard errors allow for the clusters."
	}
	return note
}

func momentSummary(pair string, largest float64, large, pairs int) string {
	if largest == 0 {
		return "The model reproduces every observed covariance exactly, so they cannot test it."
	}
	beyond := fmt.Sprintf("%d of %d are", large, pairs)
	if large < 2 {
		beyond = []string{"none is", "no other is"}[large]
	}
	return fmt.Sprintf("The largest gap between observed and implied is %s on the scale of correlations, for %s; %s "+
		"beyond ±%g.", content.Figure(largest), pair, beyond, notable)
}

// warnImproper reports Heywood cases: negative variances, and correlations beyond ±1.
func (f *fit) warnImproper(b *content.Builder) {
	const advice = "The model may be wrong, or the rows too few for it."
	if f.P.isSemidefinite() {
		return
	}
	var covariances []string
	named := false
	for _, cell := range f.cellsWhere(func(cell syntax.Cell) bool { return cell.Kind == syntax.Covariance }) {
		value := f.value(cell)
		switch r := value / math.Sqrt(f.P[cell.To][cell.To]) / math.Sqrt(f.P[cell.From][cell.From]); {
		case cell.IsVariance() && value < 0:
			b.Warn("negative_variance", "The variance %s is negative (%s). %s", cell.Name, content.Figure(value), advice)
			named = true
		case math.Abs(r) > 1+1e-8:
			b.Warn("boundary", "The covariance %s is a correlation of %s, beyond ±1. %s", cell.Name, content.Figure(r), advice)
			named = true
		case !cell.IsVariance():
			covariances = append(covariances, cell.Name)
		}
	}
	if !named {
		b.Warn("boundary", "No population can have the covariances %s together: their matrix is not positive definite. %s",
			content.List(covariances), advice)
	}
}

// warnGrowth reports what looks like a growth model without its means.
func (f *fit) warnGrowth(b *content.Builder) {
	loadings := f.cellsWhere(func(cell syntax.Cell) bool { return cell.Kind == syntax.Loading })
	// One fixed loading for each latent variable only sets its scale.
	if len(loadings) <= f.Equations-f.Outcomes || slices.ContainsFunc(f.free, func(cell syntax.Cell) bool {
		return cell.Kind == syntax.Loading || cell.Kind == syntax.Intercept && f.IsLatent(cell.To)
	}) {
		return
	}
	b.Warn("growth_defaults", "All loadings are fixed, as in a growth model, but no latent mean is free: each outcome "+
		"has its own intercept, as in lavaan's sem(). For the model that growth() fits, add defaults: growth.")
}
