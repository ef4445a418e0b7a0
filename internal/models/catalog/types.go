package catalog

import (
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/cox"
	"github.com/gofreport/gofreport/internal/models/glm"
	"github.com/gofreport/gofreport/internal/models/glmm"
	"github.com/gofreport/gofreport/internal/models/sem"
)

// modelTypes gives each type of model's options at their defaults.
var modelTypes = map[model.Type]func() model.Options{
	model.GLM:  glm.NewOptions,
	model.GLMM: glmm.NewOptions,
	model.Cox:  cox.NewOptions,
	model.SEM:  sem.NewOptions,
}
