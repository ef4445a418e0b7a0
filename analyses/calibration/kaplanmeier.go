package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// kaplanMeier is the product-limit curve of some subjects who are followed from time 0.
type kaplanMeier struct {
	times, survival []float64 // from (0, 1), at each distinct time up to the horizon
	// atRisk counts the subjects followed to the horizon, and effective is Kish's effective number of them.
	atRisk, effective float64
	events            float64 // their number, up to the horizon
	// logVariance is the variance of the last log survival, by the infinitesimal jackknife. It is Greenwood's
	// for independent rows of equal weight.
	logVariance float64
}

// newKaplanMeier follows some of a frame's rows to a horizon. It reorders them.
func newKaplanMeier(rows *frame.Frame, members []int, horizon float64) kaplanMeier {
	_, stop, status := rows.Surv()
	times, isEvent := stop.Values, func(int) bool { return true }
	if status != nil {
		code := frame.EventCode(status.Values)
		isEvent = func(row int) bool { return status.Values[row] == code }
	}
	slices.SortFunc(members, func(a, b int) int { return cmp.Compare(times[a], times[b]) })
	left := make([]float64, len(members)+1) // the weight of the members from each place on
	km, squares := kaplanMeier{times: []float64{0}, survival: []float64{1}}, 0.0
	for at, row := range slices.Backward(members) {
		w := model.Weight(rows.Weights, row)
		if left[at] = left[at+1] + w; times[row] >= horizon {
			km.atRisk, squares = km.atRisk+1, squares+w*w
			km.effective = left[at] * left[at] / squares
		}
	}
	// A row's influence on −log S is w·(event/(n − d) − Σ d/(n(n − d))), summed over its times at risk.
	influence, survival, greenwood := make([]float64, len(members)), 1.0, 0.0
	for from, to := 0, 0; from < len(members); from = to {
		time, events := times[members[from]], 0.0
		for ; to < len(members) && times[members[to]] == time; to++ {
			if isEvent(members[to]) && time <= horizon {
				events, km.events = events+model.Weight(rows.Weights, members[to]), km.events+1
			}
		}
		surviving := left[from] - events
		if surviving < 1e-12*left[from] {
			surviving = 0
		}
		if survival *= surviving / left[from]; time <= horizon {
			km.times, km.survival = append(km.times, time), append(km.survival, survival)
		}
		greenwood += events / (left[from] * surviving)
		for at := from; at < to; at++ {
			if influence[at] = -greenwood; isEvent(members[at]) && time <= horizon {
				influence[at] += 1 / surviving
			}
			influence[at] *= model.Weight(rows.Weights, members[at])
			km.logVariance += influence[at] * influence[at]
		}
	}
	if cluster := rows.Cluster; cluster != nil {
		km.logVariance *= model.DesignEffect(table.Take(cluster.Codes, members), len(cluster.Levels),
			func(at int) float64 { return influence[at] })
	}
	return km
}

// membersOf lists the rows of each group below count.
func membersOf(groups []int32, count int) [][]int {
	members := make([][]int, count+1)
	for row, group := range groups {
		members[group] = append(members[group], row)
	}
	return members[:count]
}

// riskGroups draws Kaplan-Meier curves by quarter of the linear predictor, where each row is a subject followed from
// time 0.
func riskGroups(rows *frame.Frame, eta []float64) []result.Chart {
	if len(rows.Response) > 2 {
		return nil
	}
	chart := result.Chart{
		Name: "risk_groups", Title: "Survival by predicted risk", X: result.Axis{Title: "Time"},
		Y: result.Axis{Title: "Share without the event"},
		Reading: "Kaplan-Meier curves of equal groups, from the lowest predicted risk to the highest. They should fan out " +
			"in that order.",
	}
	quarters := bands.Cut(eta, 4)
	for g, members := range membersOf(quarters.Of, len(quarters.High)) {
		km := newKaplanMeier(rows, members, math.Inf(1))
		steps := plot.Steps(fmt.Sprint("Risk group ", g+1), km.times, km.survival)
		steps.Group = g
		chart.Series = append(chart.Series, steps)
	}
	return []result.Chart{chart}
}
