package analyses

import (
	"github.com/gofreport/gofreport/analyses/backtest"
	"github.com/gofreport/gofreport/analyses/calibration"
	"github.com/gofreport/gofreport/analyses/collinearity"
	"github.com/gofreport/gofreport/analyses/compare"
	"github.com/gofreport/gofreport/analyses/cumulative"
	"github.com/gofreport/gofreport/analyses/discrimination"
	"github.com/gofreport/gofreport/analyses/drift"
	"github.com/gofreport/gofreport/analyses/explore"
	"github.com/gofreport/gofreport/analyses/goodnessoffit"
	"github.com/gofreport/gofreport/analyses/hazards"
	"github.com/gofreport/gofreport/analyses/homogeneity"
	"github.com/gofreport/gofreport/analyses/independence"
	"github.com/gofreport/gofreport/analyses/influence"
	"github.com/gofreport/gofreport/analyses/link"
	"github.com/gofreport/gofreport/analyses/overdispersion"
	"github.com/gofreport/gofreport/analyses/partialresiduals"
	"github.com/gofreport/gofreport/analyses/predictions"
	"github.com/gofreport/gofreport/analyses/randomeffects"
	"github.com/gofreport/gofreport/analyses/relativities"
	"github.com/gofreport/gofreport/analyses/residuals"
	"github.com/gofreport/gofreport/analyses/standarderrors"
	"github.com/gofreport/gofreport/analyses/terms"
	"github.com/gofreport/gofreport/analyses/zeroinflation"
	"github.com/gofreport/gofreport/internal/check"
)

var list = []*check.Check{
	explore.Check,
	overdispersion.Check,
	zeroinflation.Check,
	link.Check,
	goodnessoffit.Check,
	hazards.Check,
	cumulative.Check,
	independence.Check,
	homogeneity.Check,
	randomeffects.Check,
	residuals.Check,
	partialresiduals.Check,
	influence.Check,
	collinearity.Check,
	standarderrors.Check,
	terms.Check,
	compare.Check,
	predictions.Check,
	relativities.Check,
	discrimination.Check,
	calibration.Check,
	backtest.Check,
	drift.Check,
}
