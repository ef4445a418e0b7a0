package model

import (
	"context"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Residual is a fit with residuals by row.
type Residual interface {
	// Residuals gives every kind. The key serves randomized ones.
	Residuals(key random.Key) Residuals
}

// QuickResidual is a Residual that can give only the kinds that are plotted by default, which saves much on long data.
type QuickResidual interface {
	// PlottedResiduals gives the Spread, and the kinds "working" and "jackknife".
	PlottedResiduals() Residuals
}

// Residuals are a fit's figures by row.
type Residuals struct {
	All []Figure
	// Spread is the kind to plot against covariates: centred on 0, with a variance near 1.
	Spread Figure
	// Normal is a kind that is standard normal under the model. It has no Values where none is.
	Normal Figure
}

// Moments is a fit whose residuals are differences between observed and implied covariances.
type Moments interface {
	// MomentResiduals gives their tables and charts, and a sentence on the largest.
	MomentResiduals() (figures result.Content, summary string)
}

// Cumulative is a fit with one residual for each row, whose cumulative sums can be tested in any order.
type Cumulative interface {
	// Cumulative gives the residuals, and the ordering called "predicted".
	Cumulative() (residuals cusum.Source, predicted []float64)
}

// HasConditionalResiduals is a mixed model whose Cumulative residuals are marginal, and so have a mean of 0 only
// where the rows that a cluster has do not depend on its responses.
type HasConditionalResiduals interface {
	Cumulative
	// ConditionalResiduals are the likelihood's own, ∂ℓ/∂η. They stay valid where subjects drop out because of
	// their earlier responses.
	ConditionalResiduals(ctx context.Context) (cusum.Source, error)
}

// Equations is a fit with a residual for each of several equations.
type Equations interface {
	// Series resolves pairs written "residual ~ ordering". With none, it gives the default ones.
	Series(pairs []source.Text) ([]cusum.Series, error)
}

// PairChecker is the Prepared of a fit that will be an Equations.
type PairChecker interface {
	// CheckPairs returns the source.Problems that Series would find in the pairs.
	CheckPairs(pairs []source.Text) error
}
