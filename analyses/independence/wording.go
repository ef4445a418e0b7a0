package independence

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

func (o *options) reportSerial(finding *report, pass *check.Pass, t model.Test, acf []float64, subject string) {
	const name = "ljung_box"
	for len(acf) > 0 && math.IsNaN(acf[len(acf)-1]) { // lags longer than any cluster
		acf = acf[:len(acf)-1]
	}
	showAutocorrelations(finding, pass, acf, float64(pass.Fit.Frame().Len))
	largest := "none could be estimated"
	if lag := strongest(acf); lag > 0 {
		largest = fmt.Sprintf("the largest autocorrelation is %s, at lag %d", content.Figure(acf[lag-1]), lag)
	}
	finding.Summary = "The test does not show serial correlation; " + largest + "."
	o.vote(finding, name, t, o.cause(pass.Fit.Frame(), o.Time), subject+" are correlated over time: "+largest,
		"Add the missing trend, season or lagged response. Until then the standard errors and the other tests, which "+
			"assume independence, are not to be trusted.")
}

func (o *options) reportClusters(finding *report, pass *check.Pass, t model.Test, s series, lags int) {
	const name = "within_clusters"
	finding.Value(content.Real("correlation", "Correlation within clusters"), t.Effect)
	acf, pairs := s.autocorrelations(lags)
	showAutocorrelations(finding, pass, acf, pairs)
	correlation := content.Figure(t.Effect)
	finding.Summary = "The test does not show correlation within clusters; the estimate is " + correlation + "."
	advice := `Set "cluster" on the model and report the robust errors of standard_errors, or fit a mixed model.`
	if !o.Cluster.Given() {
		advice = "The model's own standard errors take rows as independent. Report those of standard_errors, which work by " +
			"cluster, or fit a mixed model."
	}
	rows := pass.Fit.Frame()
	o.vote(finding, name, t, o.cause(rows, cmp.Or(o.Cluster, rows.Recipe.Cluster)), "Rows that share a value of "+
		s.cluster.Name+" are alike: their residuals have a correlation of "+correlation, advice)
}

func (o *options) reportSeries(finding *report, rows *frame.Frame, t model.Test, s series) {
	finding.Value(content.Real("serial_correlation", "Lag-1 correlation within series"), t.Effect)
	correlation := content.Figure(t.Effect)
	if t.Invalid == "" {
		finding.Summary += " Nor is serial correlation shown within the series; the estimate is " + correlation + "."
	}
	o.vote(finding, "within_series", t, o.cause(rows, o.Time), fmt.Sprintf("Residuals are correlated over time within "+
		"each %s: the autocorrelation at lag 1 is %s", s.cluster.Name, correlation),
		`Add the missing trend, season or lagged response. Or set "cluster" on the model and report the robust errors, `+
			"which allow for any correlation within a series.")
}
