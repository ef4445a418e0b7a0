package discrimination

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
)

const (
	noContrast     = "The rows do not hold both events and non-events, so there is no AUC."
	ownRows        = ` These are the rows that the model was fitted to, which flatter it; name others with "data".`
	wrongWayAdvice = "The ranking is the wrong way round. A higher score must mean a larger response, so write a minus " +
		"before points that rise as the response falls. Check also which level of the response is the event."
)

func aucSentence(r *roc, low, high float64) string {
	interval := ""
	if !math.IsNaN(low) {
		interval = fmt.Sprintf(" (95%% interval %.3f to %.3f)", low, high)
	}
	return fmt.Sprintf("The AUC is %.3f%s, the accuracy ratio %.3f and KS %.3f.", r.auc, interval, 2*r.auc-1, r.ks())
}

func challengerSentence(name string, auc, p float64) string {
	if math.IsNaN(p) {
		return fmt.Sprintf(" Too few rows are shared with %s for a test.", name)
	}
	return fmt.Sprintf(" The AUC of %s is %.3f (paired %s).", name, auc, content.PValue(p))
}

func optimismSentence(auc, slope float64) string {
	if math.IsNaN(auc + slope) {
		return ownRows
	}
	return fmt.Sprintf(" On new rows from the same source, expect an AUC of %.3f and a calibration slope of %.2f.",
		auc, slope)
}
