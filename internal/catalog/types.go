package catalog

import (
	"github.com/gofreport/gofreport/internal/model"
)

// modelTypes gives each type of model's options at their defaults.
var modelTypes = map[model.Type]func() model.Options{}
