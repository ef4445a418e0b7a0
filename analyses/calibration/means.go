package calibration

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// means checks a model that predicts a mean.
func (r *run) means(ctx context.Context, fit model.Distributed) error {
	s, err := newScored(fit, r.pass.Fit, r.Exposure)
	if err != nil {
		return err
	}
	all, splits, err := r.compare(&s.comparison)
	if err != nil {
		return err
	}
	r.finding.Value(content.Real("deviance", "Deviance"), s.deviance())
	whole, own := s.predictor()
	slope, err := s.recalibrate(ctx, r.pass, r.finding, whole, own)
	if err != nil {
		return err
	}
	if z, p := s.testSlope(own, all); !math.IsNaN(slope+p) && !s.separated {
		r.vote(r.slopeVote(slope, p), z, "")
	}
	r.voteOnSplits(&s.comparison, splits)
	if cell, p, tested := s.worstCell(all); tested && len(splits[0].names) < s.rows.Len {
		r.vote(r.totalVote(&s.comparison, "cells", "in row "+cell.name, cell, p), cell.z, cell.name)
	}
	if rows := s.impossible(); len(rows) > 0 {
		r.vote(impossibleVote(s.rows, rows), math.NaN(), s.rows.ID(rows[0]))
	}
	if r.pass.VotesOnly {
		return nil
	}
	s.tabulate(r.finding, all, splits)
	r.finding.Chart(s.curve(splits[0].totals))
	s.rank(r.finding, splits[0].totals)
	for _, by := range splits[1:] {
		r.finding.Chart(s.factorChart(by, s.unit()))
	}
	return nil
}

// compare tests actual against expected in all rows and in each split, of which the first is by prediction.
// It casts the overall vote.
func (r *run) compare(c *comparison) (all total, splits []split, err error) {
	variables, err := r.byVariables(c.rows, r.pass)
	if err != nil {
		return all, nil, err
	}
	splits = append([]split{r.byPrediction(c.Rate)}, variables...)
	for k, by := range splits {
		splits[k].totals = c.totals(by.names, by.of, nil)
	}
	all = c.totals([]string{"all"}, make([]int32, c.rows.Len), splits[0].totals)[0]
	r.finding.Value(content.Real("actual", "Actual"), all.actual)
	r.finding.Value(content.Real("expected", "Expected"), all.expected)
	r.finding.Value(content.Real("ratio", "Actual ÷ expected"), all.actual/all.expected)
	r.finding.Summary = calibratedSummary(all)
	if !math.IsNaN(all.p) {
		r.vote(r.totalVote(c, "overall", "overall", all, all.p), all.z, "")
	}
	return all, splits, nil
}

func (r *run) voteOnSplits(c *comparison, splits []split) {
	// Of equally significant votes the first is quoted, and a variable says more than a rank does.
	for _, by := range slices.Concat(splits[1:], splits[:1]) {
		if worst, p, tested := c.worst(by.totals); tested && by.votes {
			r.vote(r.totalVote(c, by.key, by.where(worst), worst, p), worst.z, worst.name)
		}
	}
}

func (s *scored) deviance() (sum float64) {
	y, _ := s.fit.Response()
	for row, mu := range s.fit.Fitted() {
		if w := s.weight[row]; w > 0 {
			sum += w * s.family.Deviance(y[row], mu, 1-mu)
		}
	}
	return sum
}

func (c *comparison) tabulate(finding *check.Finding, all total, splits []split) {
	add := func(key, title, heading string, totals []total) {
		rows := finding.Table(key, title, heading, content.Count("n", "Rows"), content.Real("exposure", "Exposure"),
			content.Real("actual", "Actual"), content.Real("expected", "Expected"),
			content.Real("ratio", "Actual ÷ expected"), content.Real("low", "95% from"), content.Real("high", "to"))
		for _, t := range totals {
			low, high := c.interval(t)
			low, high = low/t.expected, high/t.expected
			rows.Add(t.name, t.rows, t.exposure, t.actual, t.expected, t.actual/t.expected, min(low, high), max(low, high))
		}
	}
	add("overall", "Actual against expected", "", []total{all})
	for _, by := range splits {
		add(by.key, "By "+by.title, by.title, by.totals)
	}
}
