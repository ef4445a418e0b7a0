package analyses

import (
	"github.com/gofreport/gofreport/analyses/cumulative"
	"github.com/gofreport/gofreport/analyses/hazards"
	"github.com/gofreport/gofreport/analyses/homogeneity"
	"github.com/gofreport/gofreport/analyses/influence"
	"github.com/gofreport/gofreport/analyses/link"
	"github.com/gofreport/gofreport/analyses/overdispersion"
	"github.com/gofreport/gofreport/analyses/randomeffects"
	"github.com/gofreport/gofreport/internal/check"
)

var list = []*check.Check{
	overdispersion.Check,
	link.Check,
	hazards.Check,
	cumulative.Check,
	homogeneity.Check,
	randomeffects.Check,
	influence.Check,
}
