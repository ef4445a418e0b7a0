package model

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// partTable is the table of a result that holds one part's parameters, in its column "estimate".
type partTable struct {
	part                       Part
	key, title, rowLabel, noun string
}

var partTables = []partTable{
	{MeanPart, "coefficients", "Coefficients", "Coefficient", "coefficient"},
	{ZeroPart, "zero_coefficients", "Coefficients for a zero", "Coefficient", "zero coefficient"},
	{
		DispersionPart, "dispersion_coefficients", "Coefficients for the dispersion", "Coefficient",
		"dispersion coefficient",
	},
	{ThresholdPart, "thresholds", "Thresholds", "Threshold", "threshold"},
	{RandomPart, "random", "Random effects", "Parameter", "parameter"},
}

// scaleNames are the parameters of ScalePart. A result holds them among its values.
var scaleNames = []string{"dispersion", "phi", "power", "scale"}

func tableOf(part Part) partTable {
	return partTables[slices.IndexFunc(partTables, func(t partTable) bool { return t.part == part })]
}

// StoredParameters reads a model's parameters from a result.
func StoredParameters(stored *result.Content) Parameters {
	var ps Parameters
	for _, table := range partTables {
		for _, row := range stored.Tables[table.key] {
			ps = append(ps, Parameter{table.part, row.Name, float64(row.Numbers["estimate"])})
		}
	}
	for _, name := range scaleNames {
		if value, given := stored.Values[name]; given {
			ps = append(ps, Parameter{ScalePart, name, float64(value)})
		}
	}
	return ps
}

// StatedParameters reads a model's parameters from the spec's keys "coefficients" and "parameters".
func StatedParameters(rows *frame.Frame, coefficients, others keys.Map[float64]) (Parameters, error) {
	var ps Parameters
	var problems source.Problems
	find := NameFinder(rows.Names)
	for _, given := range coefficients {
		name := given.Name.Value
		// The model itself checks the names that are not columns: a SEM's, and the periods of a time-varying effect.
		ownName := len(rows.Names) == 0 || rows.ResponseCall == "Surv" && strings.ContainsAny(name, "<>")
		if _, isColumn := find(name); !isColumn && !ownName {
			problems.Addf(given.Name.Pos,
				`the formula has no coefficient %q%s (if these data lack a level, list all levels under "factors")`,
				name, source.Hint(name, rows.Names))
		}
		ps = append(ps, Parameter{MeanPart, name, given.Value})
	}
	for _, given := range others {
		switch name := given.Name.Value; {
		case slices.Contains(scaleNames, name):
			ps = append(ps, Parameter{ScalePart, name, given.Value})
		case strings.HasPrefix(name, "sd:") || strings.HasPrefix(name, "cor:"):
			ps = append(ps, Parameter{RandomPart, name, given.Value})
		case strings.HasPrefix(name, "zero:") || strings.HasPrefix(name, "dispersion:"):
			part, coefficient, _ := strings.Cut(name, ":")
			if rows.Part(part) == nil {
				problems.Addf(given.Name.Pos, "the model has no formula for the part %q", part)
			}
			ps = append(ps, Parameter{Part(part), strings.TrimSpace(coefficient), given.Value})
		case strings.Contains(name, "|") && rows.Recipe.FactorResponse:
			ps = append(ps, Parameter{ThresholdPart, name, given.Value})
		default:
			valid := slices.Concat(scaleNames, []string{"sd:TERM", "cor:A,B", "zero:TERM", "dispersion:TERM", "LOW|HIGH"})
			problems = append(problems, source.Unknown(given.Name, "parameter", valid))
		}
	}
	return ps, problems.Err()
}
