// Package reference describes the spec language from the definitions that read it: as help for
// the terminal, as pages of the manual and as a JSON Schema.
package reference

//go:generate go run ../../../tools/gendocs ../../../docs

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/study"
)

// Topic is a check or a part of a spec, explained.
type Topic struct {
	Name, Title, Lead string
	Parts             []Part
}

// Part is a heading with a text, keys or both.
type Part struct {
	Heading, Text string
	Keys          []keys.Field
}

// Topics lists every check, and then the parts of a spec.
func Topics() (topics []Topic) {
	for _, c := range analyses.All() {
		topics = append(topics, checkTopic(c))
	}
	topics = append(topics,
		Topic{
			"spec", "The top level of a spec", "A spec is one YAML document.",
			[]Part{{Heading: "Keys", Keys: keys.Describe(outline.Document{})}},
		},
		Topic{
			"data", "Data sets", "Each entry under `data` is a file or a query.", []Part{{Heading: "Keys", Keys: dataKeys()}},
		},
		Topic{
			"study", "Size and power studies", "The key `study` holds the scenarios for `gofreport study`.",
			[]Part{{Heading: "Keys", Keys: studyKeys()}},
		})
	for _, t := range catalog.Types() {
		topics = append(topics, Topic{t.Name, t.Title, t.Lead, []Part{
			{Heading: "Keys", Keys: typeKeys(t)}, {Heading: "Keys of every model", Keys: modelKeys()},
		}})
	}
	return topics
}

func checkTopic(c *check.Check) Topic {
	parts := []Part{
		{Heading: "Models", Text: Serves(c) + "; " + When(c) + "."},
		{Heading: "Method", Text: c.Help.Method},
		{Heading: "Options", Keys: keys.Describe(c.New())},
		{Heading: "Results", Text: c.Help.Results},
		{Heading: "How to read it", Text: c.Help.Reading},
		{Heading: "What to do", Text: c.Help.Remedy},
		{Heading: "Source", Text: c.Help.Source},
	}
	return Topic{c.Name, c.Title, c.Help.Question, slices.DeleteFunc(parts, func(p Part) bool {
		return p.Text == "" && len(p.Keys) == 0
	})}
}

// Serves lists the types of model that a check serves.
func Serves(c *check.Check) string { return strings.Join(c.Served(catalog.Types()), ", ") }

// When says whether a spec without checks runs a check.
func When(c *check.Check) string {
	if c.Default == nil {
		return "on request"
	}
	return "by default where it suits the model"
}

func dataKeys() []keys.Field {
	return slices.Concat(keys.Describe(dataset.Options{}), keys.Describe(outline.Data{}))
}

func studyKeys() []keys.Field { return keys.Describe(study.NewOptions()) }

func typeKeys(t *model.Type) []keys.Field { return keys.Describe(t.NewOptions()) }

// modelKeys are the keys of every model. The catalog gives the values of "type".
func modelKeys() []keys.Field {
	fields := keys.Describe(outline.Model{})
	fields[slices.IndexFunc(fields, func(f keys.Field) bool { return f.Key == "type" })].Enum = catalog.Names()
	return fields
}
