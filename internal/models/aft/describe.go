package aft

import (
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

var timeRatio = model.Ratio{Key: "time_ratio", Label: "Time ratio"}

// Describe implements model.Fit.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	f.Summarize(&b)
	m := f.model
	b.Value(content.Count("events", "Events"), float64(m.events))
	if m.hasOneScale() || m.name == exponential {
		b.Value(content.Real("scale", "Scale σ"), f.scale(0))
	}
	if m.hasOneScale() && !f.Frozen() {
		b.Value(content.Real("log_scale_se", "Std. error of log σ"), f.EstimatesOf(scaleBlock).SE(0))
	}
	if m.hasOneScale() && m.name == weibull {
		b.Value(content.Real("shape", "Weibull shape 1/σ"), 1/f.scale(0))
	}
	f.Tabulate(&b, coefficientBlock, timeRatio.Columns(f.Estimates())...).
		Note("These are for the logarithm of time: a positive one means longer times.")
	if !m.hasOneScale() && m.name != exponential {
		f.Tabulate(&b, scaleBlock).Note("These are for the logarithm of the scale σ: a larger one is more spread.")
	}
	f.tabulateCensoring(&b)
	f.warn(&b)
	return b.Content()
}

func (f *Fit) tabulateCensoring(b *content.Builder) {
	var counts [intervalCensored + 1]float64
	for row, lower := range f.model.lower {
		switch {
		case f.model.exact(row):
			counts[exactTime]++
		case !f.model.hasEvent(row):
			counts[rightCensored]++
		case lower == 0:
			counts[leftCensored]++
		default:
			counts[intervalCensored]++
		}
	}
	table := b.Table("censoring", "Censoring", "Kind of time", content.Count("n", "Rows"),
		content.Percent("share", "Share"))
	for kind, name := range [...]string{"right-censored", "exact", "left-censored", "interval-censored"} {
		if counts[kind] > 0 {
			table.Add(name, counts[kind], counts[kind]/float64(f.Frame().Len))
		}
	}
}

// Contrast implements model.Contrasted.
func (f *Fit) Contrast() (label string, exponential bool) { return timeRatio.Label, true }
