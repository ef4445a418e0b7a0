// Package catalog lists the types of model.
package catalog

import (
	"strings"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/aft"
	"github.com/gofreport/gofreport/internal/models/cox"
	"github.com/gofreport/gofreport/internal/models/distributional"
	"github.com/gofreport/gofreport/internal/models/glm"
	"github.com/gofreport/gofreport/internal/models/glmm"
	"github.com/gofreport/gofreport/internal/models/ordinal"
	"github.com/gofreport/gofreport/internal/models/sem"
)

// Types lists the types of model, in the order of the manual. Where several match a model, the last one has it.
func Types() []*model.Type {
	return []*model.Type{
		glm.Type,
		distributional.Type,
		glmm.Type,
		ordinal.Type,
		cox.Type,
		aft.Type,
		sem.Type,
	}
}

// Names lists the values of the key "type".
func Names() (names []string) {
	for _, t := range Types() {
		names = append(names, t.Name)
	}
	return names
}

// Recognize finds a model's type: the one stated, or else the one that its formula is written for, unless its keys
// call for another. It returns nil where the stated type is unknown.
func Recognize(stated, formula string, keys map[string]string) (found *model.Type) {
	for _, t := range Types() {
		if t.Name == stated || stated == "" && t.MatchesFormula != nil && t.MatchesFormula(formula) {
			found = t
		}
	}
	if found == nil {
		return nil
	}
	base := found.Name
	for _, t := range Types() {
		if t.MatchesKeys != nil && t.MatchesKeys(base, keys) {
			found = t
		}
	}
	return found
}

// Refusal says why a model with these keys is not fitted, and what comes nearest. It is empty for any other model.
func Refusal(keys map[string]string) string {
	switch strings.ToLower(keys["family"]) {
	case "multinomial", "multinom", "categorical":
		return "multinomial models are not supported; use family: ordinal if the categories have an order, " +
			`or a binomial model for each, as in y == "a" ~ x`
	}
	return ""
}
