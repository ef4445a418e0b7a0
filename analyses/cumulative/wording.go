package cumulative

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// explain reads the shape of a path that is significant.
func explain(fit model.Fit, by *ordering, r *cusum.Result) (summary, advice string) {
	s := steepest(&r.Process)
	direction := "low"
	if s.high {
		direction = "high"
	}
	size := fmt.Sprintf("the largest cumulative sum is %s of all absolute residuals", content.Share(r.Effect))
	if mean, ok := fit.(model.Mean); ok && !by.conditional {
		observed, fitted := distinguish(averages(mean, by.X, r.Edges, s))
		size = fmt.Sprintf("the response averages %s there, where the model gives %s", observed, fitted)
	}
	return fmt.Sprintf("%s run %s %s: %s.", by.residuals("Residuals"), direction, by.where(s, r.Edges), size),
		advise(fit, by, r, s)
}

// citeCovariate has the prediction's vote point to the covariate that fails most clearly. A wrong form
// for a covariate bends the prediction's path too, and that vote may be the one that is quoted.
func citeCovariate(votes []check.Vote, voting []*ordering, alpha float64) {
	var predictedVote, cause *check.Vote
	for i, by := range voting {
		switch vote := &votes[i]; {
		case by.role == prediction:
			predictedVote = vote
		case vote.P*float64(len(votes)) > alpha:
		case cause == nil || vote.P < cause.P || vote.P == cause.P && vote.Effect > cause.Effect:
			cause = vote
		}
	}
	switch {
	case predictedVote == nil || cause == nil:
	case cause.P == predictedVote.P && cause.Effect > cause.Tolerance: // the same adjusted p and verdict
		predictedVote.Summary, predictedVote.Advice = cause.Summary, cause.Advice
	default:
		predictedVote.Advice = fmt.Sprintf("The path for %s strays too, so start there. %s", cause.Name, cause.Advice)
	}
}

// residuals names the equation, where there are several.
func (by *ordering) residuals(noun string) string {
	if by.outcome == "" {
		return noun
	}
	return noun + " of " + by.outcome
}

func (by *ordering) where(s stretch, edges []float64) string {
	from, to := distinguish(edges[s.first], edges[s.last])
	if by.kind != table.Number {
		from, to = table.FormatValue(by.kind, edges[s.first]), table.FormatValue(by.kind, edges[s.last])
	}
	switch {
	case s.place == everywhere:
		return "over the whole range of " + by.variable
	case s.first == s.last:
		return fmt.Sprintf("where %s is %s", by.variable, from)
	case s.place == lowEnd:
		return fmt.Sprintf("at the lower end of %s (up to %s)", by.variable, to)
	case s.place == highEnd:
		return fmt.Sprintf("at the upper end of %s (from %s)", by.variable, from)
	case s.place == middle:
		return fmt.Sprintf("in the middle of %s (%s to %s)", by.variable, from, to)
	}
	return fmt.Sprintf("where %s is between %s and %s", by.variable, from, to)
}

// distinguish writes two numbers with enough digits to tell them distinguish.
func distinguish(a, b float64) (string, string) {
	first, second := content.Figure(a), content.Figure(b)
	for digits := 4; first == second && a != b; digits++ {
		first, second = strconv.FormatFloat(a, 'g', digits, 64), strconv.FormatFloat(b, 'g', digits, 64)
	}
	return first, second
}

// averages gives the weighted means of the response and of the fit over a stretch.
func averages(fit model.Mean, x, edges []float64, s stretch) (observed, fitted float64) {
	low, high := math.Inf(-1), cusum.TieLimit(edges[s.last])
	if s.first > 0 {
		low = cusum.TieLimit(edges[s.first-1])
	}
	y, weights := fit.Response()
	total := 0.0
	for row, mean := range fit.Fitted() {
		if low < x[row] && x[row] <= high {
			w := model.Weight(weights, row)
			observed, fitted, total = observed+w*y[row], fitted+w*mean, total+w
		}
	}
	return observed / total, fitted / total
}

func advise(fit model.Fit, by *ordering, r *cusum.Result, s stretch) string {
	const fewValues = 5
	x := by.variable
	_, hasLink := fit.(model.Mean)
	switch {
	case fit.Estimates().Frozen && s.place == everywhere:
		return "The level of the predictions is off on these data. Calibration gives the correction to apply until the " +
			"model's owner refits it."
	case fit.Estimates().Frozen:
		return fmt.Sprintf("Do not rely on the predictions in that range of %s until the model's owner refits it. "+
			"Calibration, with that variable under \"by\", gives the error in each band.", x)
	case s.place == everywhere:
		return "The level of the predictions is off: check that the model has an intercept, and that its link and its " +
			"other assumptions suit the data."
	case by.role == equation && s.bends():
		return fmt.Sprintf("%s does not follow %s in a straight line: transform one of them, or add the square of a "+
			"covariate.", by.outcome, x)
	case by.role == equation:
		return fmt.Sprintf("%s depends on %s in a way that the model lacks: add a direct path, or transform one of them if "+
			"there is one.", by.outcome, x)
	case by.role == prediction && hasLink:
		return "Try another link, an interaction, or a curve in the strongest covariate."
	case by.role == prediction:
		return "Try an interaction, or a curve in the strongest covariate."
	case len(r.Edges) <= fewValues && !r.Quantile:
		return fmt.Sprintf("Give each value its own coefficient, with factor(%s).", x)
	case by.role == omitted && s.bends():
		return fmt.Sprintf("Add %s to the model as a curve, such as ns(%s, 3).", x, x)
	case by.role == omitted:
		return fmt.Sprintf("Add %s to the model.", x)
	}
	return suggestForm(fit, by, longTailed(&r.Process))
}

// suggestForm suggests other forms for a covariate, passing over those that the model already has.
func suggestForm(fit model.Fit, by *ordering, longTailed bool) string {
	x := by.variable
	inputs, _ := frame.ExprColumns(source.Plain(x))
	columns := fit.Frame().ColumnsOf(inputs)
	plain := slices.ContainsFunc(fit.Frame().Terms, func(term frame.Term) bool { return term.Label == x })
	switch {
	case columns > 1 || columns == 1 && !plain || by.kind == table.Date:
		return fmt.Sprintf("Try a more flexible form, such as ns(%s, %d), or an interaction with it.", x, max(columns+2, 4))
	case longTailed:
		return fmt.Sprintf("Try log(%s) or ns(%s, 3).", x, x)
	}
	return fmt.Sprintf("Try a square of %s or ns(%s, 3).", x, x)
}

func (o *options) chart(by *ordering, r *cusum.Result) result.Chart {
	x := result.Axis{Title: by.variable}
	if by.role == prediction {
		words := strings.TrimPrefix(by.variable, "the ")
		x.Title = strings.ToUpper(words[:1]) + words[1:]
	}
	if by.kind == table.Date {
		x.Scale = result.ScaleDate
	}
	if o.Window > 0 {
		title := fmt.Sprintf("%s by %s, in a window of %s", by.residuals("Moving sum of residuals"), by.variable,
			content.Figure(o.Window))
		return process.Chart(r, title, x, "Moving sum / √n",
			"Where the observed path lies above 0 the model predicts too little in the window that ends there, and where it "+
				"lies below, too much.")
	}
	return process.Chart(r, by.residuals("Cumulative residuals")+" by "+by.variable, x, "Cumulative sum / √n",
		"Where the observed path climbs the model predicts too little, and where it falls, too much.")
}
