package cumulative

import (
	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/model"
)

func unreliable(fit model.Fit, units int) string {
	return process.Unreliable(fit)
}
