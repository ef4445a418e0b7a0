package model

import "strings"

// Type describes a type of model. Its folder declares it once, and package catalog lists it.
type Type struct {
	// Name is the value of "type" in specs and results.
	Name string
	// Title and Lead open its page of the manual.
	Title, Lead string
	Response    ResponseKind
	// MatchesFormula reports whether a formula is written for this type. It is asked where the spec states no type.
	MatchesFormula func(formula string) bool
	// MatchesKeys reports whether a model that was stated or recognized as the type named base is of this type
	// instead, because of its keys. Each key's value is one line of YAML. Either function may be nil.
	MatchesKeys func(base string, keys map[string]string) bool
	// OtherKeys would make a model of this type one of another. They are suggested in place of an unknown key.
	OtherKeys []string
	// Values lists the keys of the values that its fits can have, so that a rule is checked before any is fitted.
	Values []string
	// NewOptions returns the type's spec keys at their defaults.
	NewOptions func() Options
	// Fit is a nil pointer of the type of its fits, so that their interfaces can be tested before any is fitted.
	Fit Fit
}

// ResponseKind says what the left side of a type's formula holds.
type ResponseKind int

// The kinds of response.
const (
	Univariate      ResponseKind = iota // one outcome for each row
	SurvivalTime                        // a time that may be censored
	Multivariate                        // several equations, each with its own outcome
	OrderedCategory                     // one of a few categories that have an order
)

// Singular is the title for one model of the type.
func (t *Type) Singular() string {
	return strings.Replace(strings.TrimSuffix(t.Title, "s"), " and ", " or ", 1)
}
