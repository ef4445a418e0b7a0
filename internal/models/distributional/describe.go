package distributional

import (
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Describe gives the model's values, a table for each formula, and its warnings.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	m := f.model
	f.Summarize(&b)
	if m.hasConstantPhi() {
		f.describePhi(&b)
	}
	if m.rows.Predicted == nil {
		table := f.Tabulate(&b, 0, m.ratio().Columns(f.Estimates())...)
		if note := meanNotes[m.zeros]; note != "" && f.Estimates().Infinite == nil {
			table.Note(note)
		}
	}
	if m.zeros != unchanged {
		e := f.EstimatesOf(m.zeroIndex())
		if table := f.Tabulate(&b, m.zeroIndex(), model.OddsRatio.Columns(e)...); e.Infinite == nil {
			table.Note(zeroNotes[m.zeros])
		}
	}
	if m.family.hasDispersion && !m.hasConstantPhi() {
		e := f.EstimatesOf(dispersionIndex)
		if table := f.Tabulate(&b, dispersionIndex); e.Infinite == nil {
			table.Note("These are on the scale of log φ, where " + phiMeanings[m.family.name] + ".")
		}
	}
	f.warn(&b)
	return b.Content()
}

func (m *Model) ratio() model.Ratio {
	ratio := model.RatioOf(m.family.quasi().Support, m.link)
	if m.family.isBeta() && ratio != model.OddsRatio { // a proportion is no risk, and has no hazard
		return model.Ratio{}
	}
	return ratio
}

// describePhi adds a constant φ, and its inverse where R prints that.
func (f *Fit) describePhi(b *content.Builder) {
	m, phi, e := f.model, f.phi(), f.EstimatesOf(dispersionIndex)
	b.Value(content.Real(m.phiName(), phiLabels[m.family.name]), phi)
	if !f.Frozen() && !e.IsInfinite(0) {
		b.Value(content.Real("phi_se", "Std. error of φ"), phi*e.SE(0))
	}
	inverse := math.NaN()
	if phi > 0 {
		inverse = 1 / phi
	}
	switch {
	case m.family.isBeta():
		b.Value(content.Real("precision", "Precision, 1/φ"), inverse)
	case m.family.name == negativeBinomial.name:
		b.Value(content.Real("theta", "θ = 1/φ"), inverse)
	}
}
