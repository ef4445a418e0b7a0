package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// scenario is a scenario's tallies, by size and then by effect.
type scenario struct {
	Heading
	alpha      float64
	replicates int
	cells      []*tally
}

// Summary is the study's result. The journal holds every replicate, of all shards.
func (j *Journal) Summary() *result.Result {
	plan := j.plan
	scenarios := make([]scenario, len(plan.Scenarios))
	for i, heading := range plan.Scenarios {
		scenarios[i] = scenario{Heading: heading, alpha: plan.Head.Alpha, replicates: plan.Replicates}
	}
	for i, cell := range plan.Cells {
		scenarios[cell.Scenario].cells = append(scenarios[cell.Scenario].cells, j.tally(i))
	}
	r := *plan.Head
	r.Sections = []result.Section{overview(scenarios, plan)}
	for _, s := range scenarios {
		r.Sections = append(r.Sections, s.section())
	}
	return &r
}

func rateColumns(label string) []result.Field {
	return []result.Field{
		content.Percent("rate", label), content.Percent("low", "95% from"), content.Percent("high", "to"),
	}
}

func (r rate) figures() []float64 {
	low, high := r.interval()
	return []float64{r.share(), low, high}
}

// label names a cell by what varies in its scenario.
func (s *scenario) label(name string, cell *tally) string {
	first, last := s.cells[0], s.cells[len(s.cells)-1]
	if first.Rows != last.Rows {
		name += ", " + content.Plural(cell.Rows, "row")
	}
	if first.Effect != last.Effect {
		name += ", effect " + strconv.FormatFloat(cell.Effect, 'g', -1, 64)
	}
	return name
}

func overview(scenarios []scenario, plan *Plan) result.Section {
	var figures content.Builder
	figures.Value(content.Count("replicates", "Replicates of each size and effect"), float64(plan.Replicates))
	columns := slices.Concat([]result.Field{content.Count("rows", "Rows"), content.Real("effect", "Effect")},
		rateColumns("Rejects"),
		[]result.Field{content.Percent("fails", "Fails"), content.Count("failed", "Not computed")})
	audits := figures.Table("audits", "The whole audit", "Scenario", columns...)
	audits.Note("The audit rejects where any test is significant after adjustment, and fails where that test's effect " +
		"is also beyond its tolerance. Severity and accepted findings do not count. Rates are among the replicates that " +
		"could be computed; intervals are Wilson's.")
	failed := 0
	for _, s := range scenarios {
		for _, cell := range s.cells {
			lost := plan.Replicates - cell.rejects.trials
			audits.Add(s.label(s.Name, cell), slices.Concat([]float64{float64(cell.Rows), cell.Effect}, cell.rejects.figures(),
				[]float64{cell.fails.share(), float64(lost)})...).Texts["scenario"] = s.Name
			failed += lost
		}
	}
	summary := fmt.Sprintf("%s in %s.", content.Plural(plan.Replicates*len(plan.Cells), "simulated audit"),
		content.Plural(len(scenarios), "scenario"))
	if failed > 0 {
		summary += fmt.Sprintf(" %s could not be computed.", content.Whole(failed))
	}
	return result.Section{Name: "study", Title: "Size and power", Summary: summary, Content: figures.Content()}
}

func (s *scenario) section() result.Section {
	var figures content.Builder
	columns := slices.Concat([]result.Field{
		content.Count("rows", "Rows"), content.Real("effect", "Effect"), content.Count("voted", "Voted"),
	},
		rateColumns("Rejects alone"), []result.Field{content.Percent("adjusted", "Rejects in the audit")})
	tests := figures.Table("tests", "Each test", "Test", columns...)
	tests.Note("Among the replicates in which the test voted: how often its own p-value was at most alpha, and how " +
		"often its adjusted one was.")
	for _, name := range s.testNames() {
		for _, cell := range s.cells {
			if test := cell.test(name); test != nil {
				tests.Add(s.label(name, cell), slices.Concat([]float64{float64(cell.Rows), cell.Effect, float64(test.raw.trials)},
					test.raw.figures(), []float64{test.adjusted.share()})...)
			}
		}
	}
	s.tabulateFailures(&figures)
	s.warn(&figures)
	figures.Chart(s.charts()...)
	return result.Section{
		Name: "study/" + s.Name, Title: "Scenario " + s.Name, Summary: s.finding() + " " + s.Design, Notes: s.Notes,
		Content: figures.Content(),
	}
}

func (s *scenario) testNames() (names []string) {
	for _, cell := range s.cells {
		for _, test := range cell.tests {
			if !slices.Contains(names, test.name) {
				names = append(names, test.name)
			}
		}
	}
	return names
}

func (s *scenario) tabulateFailures(figures *content.Builder) {
	if !slices.ContainsFunc(s.cells, func(cell *tally) bool { return len(cell.failures) > 0 }) {
		return
	}
	failures := figures.Table("failures", "Replicates that could not be computed", "Cause",
		content.Count("count", "Replicates"), content.Text("example", "For example"))
	for _, cell := range s.cells {
		for _, failure := range cell.failures {
			failures.Add(s.label(failure.what, cell), float64(failure.count)).Texts["example"] = failure.example
		}
	}
}

// warn says where a rate would mislead.
func (s *scenario) warn(figures *content.Builder) {
	worst := slices.MinFunc(s.cells, func(a, b *tally) int { return a.rejects.trials - b.rejects.trials })
	if lost := s.replicates - worst.rejects.trials; lost*20 > s.replicates {
		figures.Warn("not_computed",
			"With %s, %s of %s could not be computed. The rates leave them out, and may be biased. For example: %s",
			s.describe(worst), content.Whole(lost), content.Plural(s.replicates, "replicate"), worst.failures[0].example)
	}
	noVotes := func(cell *tally) bool { return cell.rejects.trials > 0 && len(cell.tests) == 0 }
	if at := slices.IndexFunc(s.cells, noVotes); at >= 0 {
		figures.Warn("no_votes",
			"With %s no test voted, so a rate of 0 says nothing of the model. Its checks are descriptive, or were skipped.",
			s.describe(s.cells[at]))
	}
}

func (s *scenario) describe(cell *tally) string {
	if s.Unit == "" {
		return content.Plural(cell.Rows, "row")
	}
	return content.Plural(cell.Rows, "row") + " and an effect of " + strconv.FormatFloat(cell.Effect, 'g', -1, 64)
}

// finding states the rejection rate in the cell of the largest size and the largest effect, of either sign.
func (s *scenario) finding() string {
	cell := slices.MaxFunc(s.cells, func(a, b *tally) int {
		return cmp.Or(a.Rows-b.Rows, cmp.Compare(math.Abs(a.Effect), math.Abs(b.Effect)), cmp.Compare(a.Effect, b.Effect))
	})
	switch {
	case cell.rejects.trials == 0:
		return fmt.Sprintf("No replicate of %s could be computed.", content.Plural(cell.Rows, "row"))
	case len(cell.tests) == 0:
		return "No test voted, so the audit never rejects."
	}
	low, high := cell.rejects.interval()
	return fmt.Sprintf("With %s, the audit rejects %.1f%% of the time (%.1f%% to %.1f%%).", s.describe(cell),
		100*cell.rejects.share(), 100*low, 100*high)
}
