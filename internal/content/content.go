// Package content builds the values, tables and charts of a result, each with its label.
package content

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/result"
)

// Builder gathers a result.Content. The zero value is ready to use.
type Builder struct {
	content result.Content
}

// Real labels a number shown to a few significant digits.
func Real(key, label string) result.Field { return result.Field{Key: key, Label: label} }

// Count labels a whole number.
func Count(key, label string) result.Field { return styled(key, label, result.StyleCount) }

// P labels a p-value.
func P(key, label string) result.Field { return styled(key, label, result.StyleP) }

// Percent labels a share.
func Percent(key, label string) result.Field { return styled(key, label, result.StylePercent) }

// Text labels a column of words.
func Text(key, label string) result.Field { return styled(key, label, result.StyleText) }

// Verdict labels a column of verdicts.
func Verdict(key, label string) result.Field { return styled(key, label, result.StyleVerdict) }

func styled(key, label string, style result.Style) result.Field {
	return result.Field{Key: key, Label: label, Style: style}
}

// Value sets a single figure. NaN means that it does not exist.
func (b *Builder) Value(field result.Field, value float64) {
	if b.content.Values == nil {
		b.content.Values = map[string]result.Number{}
	}
	if _, set := b.content.Values[field.Key]; !set {
		b.content.Layout.Values = append(b.content.Layout.Values, field)
	}
	b.content.Values[field.Key] = result.Number(value)
}

// Warn adds a warning.
func (b *Builder) Warn(code, format string, args ...any) {
	b.AddWarnings(result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// AddWarnings adds warnings made elsewhere.
func (b *Builder) AddWarnings(warnings ...result.Warning) {
	b.content.Warnings = append(b.content.Warnings, warnings...)
}

// Chart adds charts.
func (b *Builder) Chart(charts ...result.Chart) {
	b.content.Charts = append(b.content.Charts, charts...)
}

// Include adds content that was built elsewhere. Its keys get a suffix, and its titles and labels some more words.
func (b *Builder) Include(other result.Content, suffix, words string) {
	b.AddWarnings(other.Warnings...)
	for _, field := range other.Layout.Values {
		b.Value(styled(field.Key+suffix, field.Label+words, field.Style), float64(other.Values[field.Key]))
	}
	b.content.Tables = b.Content().Tables
	for _, layout := range other.Layout.Tables {
		b.content.Tables[layout.Key+suffix] = other.Tables[layout.Key]
		layout.Key, layout.Title = layout.Key+suffix, layout.Title+words
		b.content.Layout.Tables = append(b.content.Layout.Tables, layout)
	}
	for _, chart := range other.Charts {
		chart.Name, chart.Title = chart.Name+suffix, chart.Title+words
		b.Chart(chart)
	}
}

// Content returns what was gathered, with empty lists and maps in place of nil ones.
func (b *Builder) Content() result.Content {
	built := b.content
	if built.Warnings == nil {
		built.Warnings = []result.Warning{}
	}
	if built.Values == nil {
		built.Values = map[string]result.Number{}
	}
	if built.Tables == nil {
		built.Tables = map[string][]result.Row{}
	}
	return built
}

// From starts a Builder with content that was built elsewhere.
func From(built result.Content) Builder { return Builder{built} }

// Number looks up a value or a cell of a row. It is NaN where there is none.
func Number(figures map[string]result.Number, key string) float64 {
	if value, ok := figures[key]; ok {
		return float64(value)
	}
	return math.NaN()
}
