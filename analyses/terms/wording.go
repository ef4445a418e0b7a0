package terms

import (
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
)

func summary(tests []*test, alpha float64) string {
	var significant, unconfirmed, untested []string
	for _, t := range tests {
		if p := t.classicalP(); math.IsNaN(p) {
			untested = append(untested, t.name)
		} else if p <= alpha {
			significant = append(significant, t.name)
			if t.p(t.robustWald) > alpha {
				unconfirmed = append(unconfirmed, t.name)
			}
		}
	}
	var sentence string
	if len(significant) > 0 {
		sentence = fmt.Sprintf("Significant by the likelihood ratio: %s.", content.List(significant))
	} else if len(untested) < len(tests) {
		sentence = "No tested term is significant by the likelihood ratio."
	}
	if len(unconfirmed) > 0 {
		sentence += fmt.Sprintf(" The robust Wald test does not confirm %s.", content.List(unconfirmed))
	}
	if len(untested) > 0 {
		sentence += fmt.Sprintf(" These rows allow no test of %s.", content.List(untested))
	}
	return strings.TrimSpace(sentence)
}
