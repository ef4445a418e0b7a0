package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/data/table"
)

// Ties are heavy beyond these bounds, which come from simulations of rounded times. Within them the tests
// reject at most about one correct model in ten at the 5% level. Beyond them that rate rises quickly.
const (
	mostTiedShare = 0.4
	// With at most fewTimes distinct times of an event, a smaller share is enough.
	fewTimes, mostTiedShareOfFew = 5, 0.15
	// The bias does no harm while it is within the noise or, in a large sample, within half of the
	// checks' default tolerance.
	mostBias, mostBiasPerEvent = 0.6, 0.015
)

// describeHeavyTies says how heavy the ties are where they bias the fit and its tests; otherwise it is "".
func (f *Fit) describeHeavyTies() string {
	p := f.best
	if len(p.withEvent) == len(p.time) {
		return ""
	}
	share, events := p.tiedShare(), f.model.outcome.events
	times := len(slices.Compact(slices.Sorted(slices.Values(p.time))))
	// The bias is worked out from estimates that the ties have shrunk, the more so the greater their share.
	heavy := share > mostTiedShare || times <= fewTimes && share > mostTiedShareOfFew ||
		p.tieBias()/(1-share)/(1-share) > max(mostBias, mostBiasPerEvent*math.Sqrt(float64(events)))
	if !heavy {
		return ""
	}
	return heavyTiesMessage(p.efron, events, times, share)
}

// tiedShare is the share of its risk set that has an event at the same time, averaged over the events.
func (r *riskSets) tiedShare() float64 {
	share := 0.0
	for k, size := range r.sumAtRisk(slices.Repeat([]float64{1}, len(r.interval))) {
		d := float64(r.eventCount[k])
		share += d * (d - 1) / size
	}
	return share / float64(len(r.withEvent))
}

// tieBias measures, in standard errors, the misfit that the rule for ties alone would cause if the model
// were right and the times merely rounded.
//
// A member with the hazard a over a rounded time then has the event with the chance q = 1 − e⁻ᵃ, while
// the fit expects a·(1 − q·φ), where φ is the discount on the risk of those with an event: near ½ under Efron's rule,
// and 0 under Breslow's. The bias is the root of the χ² noncentrality of that difference, less what each
// set's hazard and a rescaling of the coefficients absorb. Members are pooled in classes of risk.
func (p *point) tieBias() float64 {
	const classes = 24
	eta := make([]float64, len(p.risk))
	for i, risk := range p.risk {
		eta[i] = math.Log(risk / p.weight[i])
	}
	least, most := floats.Min(eta), floats.Max(eta)
	if !(most > least) {
		return 0
	}
	var tied []int32
	for k, eventCount := range p.eventCount {
		if eventCount > 1 {
			tied = append(tied, int32(k))
		}
	}
	// By tied set, sums over its expected events of 1, of η, of the relative error e, and of their products.
	type moments struct{ n, eta, e, etaEta, etaE, eE float64 }
	sums, inClass, width := make([]moments, len(tied)), make([]float64, len(eta)), (most-least)/(classes-1)
	for class := range classes {
		centre := least + float64(class)*width
		for i := range inClass {
			if inClass[i] = 0; int((eta[i]-least)/width+0.5) == class {
				inClass[i] = p.risk[i] / p.weight[i]
			}
		}
		for t, risk := range table.Take(p.sumAtRisk(inClass), tied) {
			k, m := tied[t], &sums[t]
			// One event would be there without any tie, so it is not counted in the hazard.
			hazard := p.hazard[k] * (1 - 1/float64(p.eventCount[k]))
			n, a := risk*hazard, math.Exp(centre)*hazard
			if n == 0 {
				continue
			}
			q := -math.Expm1(-a)
			e := q/a - 1
			if p.ties != nil {
				e += q * p.ties.discount[k] / p.hazard[k]
			}
			*m = moments{m.n + n, m.eta + n*centre, m.e + n*e, m.etaEta + n*centre*centre, m.etaE + n*centre*e, m.eE + n*e*e}
		}
	}
	var etaEta, etaE, eE float64
	for _, m := range sums {
		etaEta, etaE, eE = etaEta+m.etaEta-m.eta*m.eta/m.n, etaE+m.etaE-m.eta*m.e/m.n, eE+m.eE-m.e*m.e/m.n
	}
	if etaEta > 0 {
		eE -= etaE * etaE / etaEta
	}
	return math.Sqrt(max(0, eE))
}
