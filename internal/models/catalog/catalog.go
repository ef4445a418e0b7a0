// Package catalog lists the types of model.
package catalog

import "github.com/gofreport/gofreport/internal/model"

// Types lists the types of model, in the order of the manual.
func Types() []model.Type {
	var types []model.Type
	for _, t := range []model.Type{model.GLM, model.GLMM, model.Cox, model.SEM} {
		if modelTypes[t] != nil {
			types = append(types, t)
		}
	}
	return types
}

// NewOptions returns a type's spec keys at their defaults, or nil for an unknown type.
func NewOptions(t model.Type) model.Options {
	if newOptions := modelTypes[t]; newOptions != nil {
		return newOptions()
	}
	return nil
}
