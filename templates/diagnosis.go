package templates

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// The summary shows this many causes, and folds the rest away.
const mostCausesOpen = 3

// causeView is one cause of a model.
type causeView struct {
	*result.Cause
	Model, Title, Anchor string
	Verdict              result.Verdict // the worst of the findings that it explains
	Symptoms             []symptom
	Alternative          *causeView
	Figures              figures
}

// symptom is a finding that a cause explains.
type symptom struct{ Name, Title, Anchor string }

// causesOf lists the causes of some models, in their order.
func causesOf(r *result.Result, models []result.Model, links *anchors) (views []causeView) {
	checks := map[string]*result.Check{}
	for i := range r.Checks {
		checks[r.Checks[i].Name] = &r.Checks[i]
	}
	view := func(m *result.Model, cause *result.Cause, place string) causeView {
		v := causeView{
			Cause: cause, Model: m.Name, Title: content.CauseTitle(cause.Kind, cause.Variables),
			Anchor: links.of("cause", m.Name+" "+place), Verdict: m.Verdict,
		}
		for _, name := range cause.Explains {
			if c := checks[name]; c != nil {
				if len(v.Symptoms) == 0 || c.Verdict.Compare(v.Verdict) > 0 {
					v.Verdict = c.Verdict
				}
				v.Symptoms = append(v.Symptoms, symptom{name, checkTitle(c), links.of("check", name)})
			}
		}
		return v
	}
	for i := range models {
		for k := range models[i].Diagnosis {
			cause, place := &models[i].Diagnosis[k], strconv.Itoa(k+1)
			v := view(&models[i], cause, place)
			if cause.Alternative != nil {
				v.Alternative = new(view(&models[i], cause.Alternative, place+" alternative"))
			}
			views = append(views, v)
		}
	}
	return views
}

// leadingCauses are those of the models that need attention, the worst model first.
func leadingCauses(r *result.Result, links *anchors) []causeView {
	models := slices.DeleteFunc(slices.Clone(r.Models), func(m result.Model) bool { return !needsAttention(m.Verdict) })
	slices.SortStableFunc(models, func(a, b result.Model) int { return b.Verdict.Compare(a.Verdict) })
	return causesOf(r, models, links)
}

// diagnosis gives a model's causes their tables and charts. An alternative follows its cause.
func (c *composer) diagnosis(r *result.Result, m *modelView) (views []causeView) {
	if len(m.Diagnosis) == 0 {
		return nil
	}
	for _, v := range causesOf(r, []result.Model{*m.Model}, c.links) {
		if views = append(views, v); v.Alternative != nil {
			views = append(views, *v.Alternative)
		}
	}
	for i := range views {
		views[i].Figures = c.figures(&views[i].Content, strings.TrimPrefix(views[i].Anchor, "cause-")+" cause", m)
		views[i].Figures.ChartsFirst = true
	}
	return views
}

// explainedBy finds the first cause that explains a finding, or returns nil.
func explainedBy(m *result.Model, finding string) *result.Cause {
	at := slices.IndexFunc(m.Diagnosis, func(cause result.Cause) bool { return slices.Contains(cause.Explains, finding) })
	if at < 0 {
		return nil
	}
	return &m.Diagnosis[at]
}

// pointToCauses shortens the advice of the findings that stand under their causes in a summary.
func pointToCauses(r *result.Result, found []finding) []finding {
	models := map[string]*result.Model{}
	for i := range r.Models {
		models[r.Models[i].Name] = &r.Models[i]
	}
	for i, f := range found {
		if m := models[f.Model]; m != nil {
			if cause := explainedBy(m, f.Name); cause != nil {
				found[i].Advice = "See the diagnosis: " + content.CausePhrase(cause.Kind, cause.Variables) + "."
			}
		}
	}
	return found
}

// causeText is a cause as plain lines, with the keys to paste.
func causeText(cause *result.Cause, lead string) string {
	text := lead + content.CausePhrase(cause.Kind, cause.Variables) + ". " + cause.Summary + "\n" + cause.Advice + "\n"
	if cause.Remedy != nil {
		text += indented(cause.Remedy.YAML, "    ")
	}
	for _, line := range []string{cause.Consequence, cause.Caution} {
		if line != "" {
			text += line + "\n"
		}
	}
	if cause.Alternative != nil {
		text += causeText(cause.Alternative, "Another cause fits about as well: ")
	}
	return text
}

func indented(text, margin string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(margin + line)
	}
	return out.String()
}

// diagnose puts a finding's cause before the text of its test case.
func (c *junitCase) diagnose(m *result.Model, finding string) {
	cause := explainedBy(m, finding)
	switch {
	case cause == nil:
	case c.Failure != nil:
		c.Failure.Message = "Cause: " + cause.Summary + " Finding: " + c.Failure.Message
		c.Failure.Details = causeText(cause, "Cause: ") + "\n" + c.Failure.Details
	case c.Output != "":
		c.Output = causeText(cause, "Cause: ") + "\n" + c.Output
	}
}

func (m *markdown) diagnosis(causes []causeView) {
	const most = 20
	if len(causes) == 0 {
		return
	}
	m.block("## Diagnosis")
	for _, cause := range causes[:min(len(causes), most)] {
		m.block("### %s: %s", cause.Model, cause.Title)
		if m.cause(&cause); cause.Alternative != nil {
			m.block("**Another cause fits about as well: %s.**", content.CausePhrase(cause.Alternative.Kind,
				cause.Alternative.Variables))
			m.cause(cause.Alternative)
		}
	}
	if len(causes) > most {
		m.block("The report has %s more.", content.Whole(len(causes)-most))
	}
}

func (m *markdown) cause(cause *causeView) {
	summary := cause.Summary
	if len(cause.Explains) > 0 {
		summary += " It explains " + content.List(cause.Explains) + "."
	}
	m.block("%s", summary)
	m.block("*What to do:* %s", cause.Advice)
	if cause.Remedy != nil { // a fence that is longer than any run of backticks in the keys
		fence := "```"
		for strings.Contains(cause.Remedy.YAML, fence) {
			fence += "`"
		}
		m.WriteString(fence + "yaml\n" + strings.TrimSuffix(cause.Remedy.YAML, "\n") + "\n" + fence + "\n\n")
	}
	if rest := strings.TrimSpace(cause.Consequence + " " + cause.Caution); rest != "" {
		m.block("%s", rest)
	}
}
