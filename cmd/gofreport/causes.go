package main

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// mostDiagnosed is how many models' causes the terminal shows. The report has the rest.
const mostDiagnosed = 4

// printCauses prints the diagnoses of the models that call for action, the worst first. It returns the findings that
// those causes explain.
func (c *console) printCauses(r *result.Result) (explained []string) {
	models := slices.DeleteFunc(slices.Clone(r.Models), func(m result.Model) bool {
		return len(m.Diagnosis) == 0 || m.Verdict.Compare(result.Pass) <= 0
	})
	slices.SortStableFunc(models, func(a, b result.Model) int { return b.Verdict.Compare(a.Verdict) })
	for _, m := range models[:min(len(models), mostDiagnosed)] {
		for _, cause := range m.Diagnosis {
			if c.printCause("CAUSE", m.Name, &cause); cause.Alternative != nil {
				c.printCause("or", m.Name, cause.Alternative)
			}
			explained = append(explained, cause.Explains...)
			c.printf("\n")
		}
	}
	if more := len(models) - mostDiagnosed; more > 0 {
		c.printf("%*s… and the causes of %s in the report\n\n", findingIndent, "", content.Plural(more, "more model"))
	}
	return explained
}

func (c *console) printCause(label, model string, cause *result.Cause) {
	paragraph := func(s style, text string) {
		if text != "" {
			c.printf("%*s%s\n", findingIndent, "", c.paint(s, c.wrap(text, findingIndent)))
		}
	}
	title := model + ": " + content.CausePhrase(cause.Kind, cause.Variables)
	if label == "or" {
		title += ", which fits about as well"
	}
	c.printf("  %s%*s  %s\n", c.paint(bold, label), labelWidth-len(label), "", c.paint(bold, oneLine(title)))
	paragraph("", cause.Summary)
	if len(cause.Explains) > 0 {
		paragraph("", "It explains "+content.List(cause.Explains)+".")
	}
	if paragraph("", cause.Advice); cause.Remedy != nil {
		c.printKeysToPaste(cause.Remedy)
	}
	paragraph("", cause.Consequence)
	paragraph(faint, cause.Caution)
}

// printKeysToPaste does not wrap, since that would break the YAML.
func (c *console) printKeysToPaste(remedy *result.Remedy) {
	for line := range strings.Lines(printable(remedy.YAML)) {
		c.printf("%*s%s", findingIndent+2, "", line)
	}
}
