package terms

import (
	"context"
	"errors"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// stage is the model with its first terms alone.
type stage struct {
	lacks                int     // coefficients
	lr                   float64 // against the full model
	deviance, dfResidual float64
}

func newStage(ctx context.Context, fit model.Restrictable, kept int) (stage, error) {
	var later []int
	for term := kept; term < len(fit.Frame().Terms); term++ {
		later = append(later, term)
	}
	dropped := model.CoefficientsOf(fit, later...)
	s := stage{lacks: len(dropped), deviance: math.NaN(), dfResidual: math.NaN()}
	small := model.Fit(fit)
	if len(dropped) > 0 {
		restriction, err := fit.Restrict(ctx, dropped)
		if _, failed := errors.AsType[*model.Failure](err); failed {
			s.lr = math.NaN()
			return s, nil
		} else if err != nil {
			return s, err
		}
		small, s.lr = restriction.Fit, restriction.LR
	}
	if d, ok := small.(model.HasDeviance); ok {
		s.deviance, s.dfResidual = d.Deviance(), float64(d.DF())
	}
	return s, nil
}

// sequential adds the terms in the formula's order, as R's anova does.
func sequential(ctx context.Context, fit model.Restrictable, finding *check.Finding) error {
	before, err := newStage(ctx, fit, 0)
	if err != nil {
		return err
	}
	columns := []result.Field{content.Count("df", "df"), content.Real("lr", "Likelihood ratio"), content.P("p", "p")}
	_, hasDeviance := fit.(model.HasDeviance)
	if hasDeviance {
		columns = append(columns, content.Real("deviance", "Deviance"), content.Count("df_residual", "Residual df"),
			content.Real("residual_deviance", "Residual deviance"))
	}
	table := finding.Table("sequential", "Adding the terms in turn", "Term", columns...)
	table.Note("Each term is tested given those above it, so the order matters. With an estimated dispersion, p is the " +
		"F test's.")
	if none := math.NaN(); hasDeviance {
		table.Add("null", none, none, none, none, before.dfResidual, before.deviance)
	}
	for k, term := range fit.Frame().Terms {
		after, err := newStage(ctx, fit, k+1)
		if err != nil {
			return err
		}
		df, lr := float64(before.lacks-after.lacks), max(before.lr-after.lr, 0)
		table.Add(term.Label, df, lr, dist.FTail(lr/df, df, fit.Estimates().DF), before.deviance-after.deviance,
			after.dfResidual, after.deviance)
		before = after
	}
	return nil
}
