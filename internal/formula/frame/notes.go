package frame

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/result"
)

// noteReference records the level of a factor that has no column.
func (b *builder) noteReference(v termVariable) {
	if v.skipped == 0 || v.contrast != "" || slices.Equal(v.columns[0].Levels, logicalLevels) {
		return
	}
	reference := result.Reference{Variable: v.expr.String(), Level: v.columns[0].Levels[0]}
	if !slices.Contains(b.References, reference) {
		b.References = append(b.References, reference)
	}
}

// warnOfCodes warns of a column that may hold the codes of categories, and enters the model as it is.
// A second use, as in x + I(x^2) or a random slope, shows that a number is meant.
func (b *builder) warnOfCodes() {
	if b.rightSideOnly || b.Recipe.Encoding != nil {
		return
	}
	for _, in := range b.sides[0].inputs {
		if in == nil {
			continue
		}
		name := in.expr.String()
		if column := b.Data.Column(name); column == nil || !column.MayBeCodes ||
			slices.ContainsFunc(b.inputs, func(other *input) bool {
				return other != in && other.role == asTerm && slices.Contains(other.expr.Columns(), name)
			}) {
			continue
		}
		values := in.values()
		b.Warnings = append(b.Warnings, result.Warning{Code: "codes_as_number", Message: fmt.Sprintf(
			`%s has only the whole numbers %g to %g, and enters as a number. If they are codes, write factor(%[1]s); `+
				`if not, give it as a number under "types".`, name, slices.Min(values), slices.Max(values))})
	}
}
