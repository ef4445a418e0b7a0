package check

import (
	"strings"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// On is the model on the data set that a check's option names, or the fit itself where it names none. Warnings about
// those rows go to the finding.
func (p *Pass) On(data source.Text, finding *Finding) (model.Fit, error) {
	if !data.Given() {
		return p.Fit, nil
	}
	scored, err := p.Score(data.Value)
	if err == nil {
		finding.AddWarnings(scored.Frame().Warnings...)
	}
	return scored, err
}

// IsOwn reports whether a model's name in the spec is that of this model, or of the model that it is a segment of.
func (p *Pass) IsOwn(name source.Text) bool {
	return p.Model == name.Value || strings.HasPrefix(p.Model, name.Value+"[")
}
