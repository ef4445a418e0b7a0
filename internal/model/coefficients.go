package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Extra is a further column of the table of coefficients.
type Extra struct {
	Field  result.Field
	Values []float64 // in the order of Estimates
}

// CoefficientTable adds the table "coefficients", with 95% Wald intervals. all names every column of
// the frame's X, so that an aliased one gets a row of nulls in its place; nil lists the estimates
// alone. A frozen model has only the column "estimate", and the extras.
func CoefficientTable(b *content.Builder, e *Estimates, all []string, extras ...Extra) content.Table {
	fields := []result.Field{content.Real("estimate", "Estimate")}
	if e.Covariance != nil {
		statistic := "t"
		if math.IsInf(e.DF, 1) {
			statistic = "z"
		}
		fields = append(fields, content.Real("se", "Std. error"), content.Real("statistic", statistic),
			content.P("p", "p"), content.Real("lower", "Lower 95%"), content.Real("upper", "Upper 95%"))
	}
	for _, extra := range extras {
		fields = append(fields, extra.Field)
	}
	table := b.Table("coefficients", "Coefficients", "Coefficient", fields...)
	reach := dist.TQuantile(0.975, e.DF)
	next := 0 // of all
	addAliased := func(until int) {
		for ; next < min(until, len(all)); next++ {
			table.Add(all[next])
		}
		next = max(next, until+1)
	}
	for j, value := range e.Values {
		if j < len(e.Columns) {
			addAliased(e.Columns[j])
		}
		cells := []float64{value}
		if se := e.SE(j); e.Covariance != nil {
			cells = append(cells, se, value/se, e.P(j), value-reach*se, value+reach*se)
		}
		for _, extra := range extras {
			cells = append(cells, extra.Values[j])
		}
		if e.IsInfinite(j) {
			cells = cells[:1]
		}
		table.Add(e.Names[j], cells...)
	}
	if e.Columns != nil || len(e.Values) == 0 {
		addAliased(len(all))
	}
	if slices.Contains(e.Infinite, true) {
		table.Note("An estimate without a standard error runs to infinity: only its sign has a meaning.")
	}
	return table
}

// WarnAliased adds the warning "aliased" for some columns, by index in names, if there are any.
func WarnAliased(b *content.Builder, names []string, aliased []int) {
	dropped := make([]string, len(aliased))
	for k, j := range aliased {
		dropped[k] = names[j]
	}
	switch {
	case len(dropped) == 1:
		b.Warn("aliased", "%s is a linear combination of earlier columns, so it was dropped and has no estimate.", dropped[0])
	case len(dropped) > 1:
		b.Warn("aliased", "%s are linear combinations of earlier columns, so they were dropped and have no estimates.",
			content.List(dropped))
	}
}

// StoredCoefficients reads the named estimates from the table "coefficients". Names match whatever
// their spaces and the order of an interaction's parts. A null estimate was aliased and counts as 0.
// A name that the table lacks is an error, and so is a row of the table that is not named.
func StoredCoefficients(stored *result.Content, names []string) ([]float64, error) {
	var rows []result.Row
	if stored != nil {
		rows = stored.Tables["coefficients"]
	}
	exact, loose := map[string]int{}, map[string]int{}
	for j, name := range names {
		exact[name], loose[looseName(name)] = j, j
	}
	values, given := make([]float64, len(names)), make([]bool, len(names))
	var faults []string
	for _, row := range rows {
		j, known := exact[row.Name]
		if !known {
			j, known = loose[looseName(row.Name)]
		}
		switch value := float64(row.Numbers["estimate"]); {
		case !known:
			faults = append(faults, fmt.Sprintf("the model has no coefficient %q%s", row.Name, source.Hint(row.Name, names)))
		case given[j]:
			faults = append(faults, fmt.Sprintf("the coefficient %q is given twice", names[j]))
		case math.IsNaN(value):
			given[j] = true
		default:
			values[j], given[j] = value, true
		}
	}
	var missing []string
	for j, name := range names {
		if !given[j] {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		faults = append(faults, "no coefficient is given for "+content.List(missing))
	}
	var problems source.Problems
	for _, fault := range faults {
		problems.Addf(source.Pos{}, "%s", fault)
	}
	return values, problems.Err()
}

func looseName(name string) string {
	parts := strings.Split(strings.ReplaceAll(name, " ", ""), ":")
	slices.Sort(parts)
	return strings.Join(parts, ":")
}
