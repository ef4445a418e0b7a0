package ordinal

import (
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Describe implements model.Fit.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	f.Summarize(&b)
	b.Value(content.Count("categories", "Categories"), float64(len(f.model.categories)))
	var ratio model.Ratio
	if f.hasOddsRatios() {
		ratio = model.OddsRatio
	}
	f.Tabulate(&b, coefficientBlock, ratio.Columns(f.Estimates())...).
		Note("A positive coefficient makes the higher categories more likely.")
	f.Tabulate(&b, thresholdBlock)
	if len(f.Model().Blocks[scaleBlock].Names) > 0 {
		f.Tabulate(&b, scaleBlock).Note("These are for the logarithm of the latent scale: a larger one is more spread.")
	}
	f.tabulateCategories(&b)
	f.warn(&b)
	return b.Content()
}

func (f *Fit) tabulateCategories(b *content.Builder) {
	table := b.Table("categories", "Categories, from lowest to highest", "Category", content.Count("n", "Rows"),
		content.Percent("share", "Share"))
	for k, count := range f.model.counts(nil) {
		table.Add(f.model.categories[k], count, count/float64(f.Frame().Len))
	}
}

func (f *Fit) hasOddsRatios() bool {
	return f.model.link == "logit" && f.Frame().Part(string(model.DispersionPart)) == nil
}

// Contrast implements model.Contrasted.
func (f *Fit) Contrast() (label string, exponential bool) {
	if f.hasOddsRatios() {
		return "Odds ratio of a higher category", true
	}
	return "Shift in the latent variable", false
}
