package changes

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// causeChange is a model whose diagnosis differs. Each side lists its causes in words.
type causeChange struct{ model, old, new string }

// causeChanges ignores the order of the causes. It passes over a model that had a significant vote but no diagnosis, as
// in a file of an earlier release.
func causeChanges(older, newer *result.Result) (changes []causeChange) {
	for _, pair := range pairUp(older.Models, newer.Models, modelName) {
		if pair.old == nil || pair.new == nil || undiagnosed(older, pair.old) || undiagnosed(newer, pair.new) {
			continue
		}
		if was, is := causesOf(pair.old), causesOf(pair.new); was != is {
			changes = append(changes, causeChange{pair.name, was, is})
		}
	}
	return changes
}

func undiagnosed(r *result.Result, m *result.Model) bool {
	significant := func(vote result.Vote) bool { return vote.Verdict != result.Pass }
	found := func(c result.Check) bool { return c.Model == m.Name && slices.ContainsFunc(c.Votes, significant) }
	return m.Status == result.StatusFailed || len(m.Diagnosis) == 0 && slices.ContainsFunc(r.Checks, found)
}

func causesOf(m *result.Model) string {
	var phrases []string
	for _, cause := range m.Diagnosis {
		phrases = append(phrases, content.CausePhrase(cause.Kind, slices.Sorted(slices.Values(cause.Variables))))
	}
	slices.Sort(phrases)
	return cmp.Or(strings.Join(slices.Compact(phrases), "; "), "none")
}

// causeSentence follows the sentence on verdicts. It is empty where no cause changed.
func (c *Changes) causeSentence() string {
	var models []string
	for _, change := range c.causes {
		models = append(models, change.model)
	}
	if len(models) == 0 {
		return ""
	}
	return " The cause changed for " + content.List(models) + "."
}

func (c *Changes) writeCauses(text *strings.Builder) {
	if len(c.causes) > 0 {
		text.WriteByte('\n')
		line(text, "%s", strings.TrimSpace(c.causeSentence()))
	}
	for _, change := range c.causes {
		line(text, "  %s: %s -> %s", change.model, change.old, change.new)
	}
}

func (c *Changes) causeTable(figures *content.Builder) {
	if len(c.causes) == 0 {
		return
	}
	causes := figures.Table("causes", "Causes that changed", "Model",
		content.Text("old", "Was"), content.Text("new", "Is"))
	for _, change := range c.causes {
		row := causes.Add(change.model)
		row.Texts["old"], row.Texts["new"] = change.old, change.new
	}
}
