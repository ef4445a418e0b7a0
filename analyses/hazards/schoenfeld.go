package hazards

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// trends are Grambsch and Therneau's (1994) tests of an effect that is linear in the Kaplan-Meier curve.
type trends struct {
	effects []model.HazardEffect
	each    []float64
	global  float64
}

func newTrends(scores model.ScoreProcesses) trends {
	each, global := scores.Schoenfeld()
	return trends{scores.Paths().Effects, each, global}
}

// votes gives each effect a second vote, with the size, the words and the cause of the first.
func (t trends) votes(effects []effect, paths []check.Vote) (votes []check.Vote) {
	const mostVotes = 20
	for i, e := range effects {
		if p := t.p(e.index); !math.IsNaN(p) {
			vote := paths[i]
			vote.Name, vote.P, vote.Simulations = "schoenfeld:"+vote.Name, p, 0
			votes = append(votes, vote)
		}
	}
	return check.Smallest(votes, mostVotes)
}

// p takes the larger of the two variances, since the model's is too small under weights and clusters. It allows for
// the effective number of events, and is NaN where a few of them carry the covariate.
func (t trends) p(effect int) float64 {
	const fewestEvents = 8
	e := t.effects[effect]
	if !(e.Events >= fewestEvents) {
		return math.NaN()
	}
	return dist.FTail(min(t.each[effect], e.RobustTrend), 1, e.Events)
}

func (t trends) tabulate(b *content.Builder) {
	rows := b.Table("schoenfeld", "Schoenfeld test for a trend", "Coefficient", content.Real("statistic", "χ²"),
		content.Count("df", "df"), content.P("p", "p"), content.P("vote_p", "p of its vote"))
	for i, statistic := range t.each {
		rows.Add(t.effects[i].Name, statistic, 1, dist.ChiSquareTail(statistic, 1), t.p(i))
	}
	df := float64(len(t.each))
	rows.Add("global", t.global, df, dist.ChiSquareTail(t.global, df))
	rows.Note("The score test of an effect that is linear in the Kaplan-Meier curve, as in R's cox.zph, which takes " +
		"rows as independent and weights as counts. A coefficient's vote has the larger of that p and a robust one.")
}

// cause proposes that an effect change at a time or, for a factor, that it become strata.
func cause(fit model.Fit, e model.HazardEffect, at float64) []check.Cause {
	c := check.Cause{
		Kind: result.CauseProportionalHazards, Remedies: []check.Remedy{check.SetKey("time_varying", timeVarying(e, at))},
	}
	rows := fit.Frame()
	if k := slices.IndexFunc(rows.Terms, func(term frame.Term) bool { return term.Label == e.Term }); k >= 0 {
		c.Variables = rows.Terms[k].Inputs
	}
	if len(c.Variables) == 1 && c.Variables[0] == e.Term && rows.Data.Column(e.Term).Kind == table.Text {
		c.Remedies = append(c.Remedies, check.Remedy{Remove: []string{e.Term}, Add: []string{"strata(" + e.Term + ")"}})
	}
	return []check.Cause{c}
}
