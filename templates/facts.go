package templates

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/result"
)

const timeLayout = "2 January 2006, 15:04 UTC"

// modelFacts also has the titles of the types in results that were stored without one.
func modelFacts(m *result.Model) []fact {
	kind := cmp.Or(m.TypeTitle, map[string]string{
		"glm": "Generalized linear model", "glmm": "Mixed model", "cox": "Cox model", "sem": "Structural equation model",
	}[m.Type], m.Type)
	facts := []fact{
		{Label: "Type", Text: kind}, {Label: "Family", Text: m.Family}, {Label: "Link", Text: m.Link},
		{Label: "Data", Text: m.Data}, {Label: "Method", Text: m.Method},
	}
	facts = append(facts, fact{Label: "Owner", Text: m.Owner}, fact{Label: "Tier", Text: m.Tier},
		fact{Label: "Tags", Text: strings.Join(m.Tags, ", ")})
	if m.Segment != nil {
		facts = append(facts, fact{Label: "Segment", Text: m.Segment.By + " = " + m.Segment.Value})
	}
	var references []string
	for _, r := range m.References {
		references = append(references, r.Variable+" = "+r.Level)
	}
	facts = append(facts, fact{Label: "Reference levels", Text: strings.Join(references, "; ")})
	for _, key := range slices.Sorted(maps.Keys(m.Keys)) {
		if key != "family" && key != "link" && key != "method" {
			facts = append(facts, fact{Label: key, Text: strings.TrimSpace(m.Keys[key]), Code: true})
		}
	}
	return stated(facts)
}

func provenance(r *result.Result) []fact {
	facts := []fact{{Label: "Spec", Text: r.Spec.File}, {Label: "SHA-256 of the spec", Text: r.Spec.SHA256, Code: true}}
	for _, name := range slices.Sorted(maps.Keys(r.Spec.Params)) {
		facts = append(facts, fact{Label: "Parameter " + name, Text: cmp.Or(r.Spec.Params[name], `""`), Code: true})
	}
	facts = append(facts, fact{Label: "Only", Text: strings.Join(r.Spec.Only, ", ")})
	for _, d := range r.Data {
		facts = append(facts, fact{Label: "SHA-256 of " + d.Name, Text: d.SHA256, Code: true})
	}
	facts = append(facts,
		fact{Label: "Seed", Text: strconv.FormatInt(r.Seed, 10)},
		fact{Label: "Alpha", Text: format(r.Alpha, "") + ", the chance that a correct model fails its audit"},
		fact{Label: "Version", Text: strings.TrimSpace("gofreport " + r.Run.Version)},
	)
	if !r.Run.Started.IsZero() {
		facts = append(facts, fact{
			Label: "Run", Text: r.Run.Started.UTC().Format(timeLayout) + ", in " + significant(r.Run.Seconds, 2) + " seconds",
		})
	}
	return stated(facts)
}

func stated(facts []fact) []fact {
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Text == "" })
}
