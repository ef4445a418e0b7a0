package templates

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

func plain(text string) string { return text }

// hostile would end a script, open an element, call out, or become code in go-echarts.
func hostile(text string) string {
	return text + `</script><img id=injected src="absent.png" onerror="window.injected=1">` +
		`<!--__f__window.injected=1__f__ {a|b} "'&`
}

func sequence(n int, at func(i float64) float64) result.Numbers {
	values := make(result.Numbers, n)
	for i := range values {
		values[i] = at(float64(i))
	}
	return values
}

func scatter(say func(string) string, name string, n int, seed uint64) result.Chart {
	random := rand.New(rand.NewPCG(seed, 0))
	points := result.Series{
		Name: say("rows"), Mark: result.MarkPoints, Labelled: []int{0, n - 1},
		X: sequence(n, func(i float64) float64 { return i + 1 }),
		Y: sequence(n, func(float64) float64 { return math.Round(1000*random.NormFloat64()) / 1000 }),
	}
	for i := range n {
		points.Rows = append(points.Rows, say("r"+strconv.Itoa(i+1)))
	}
	return result.Chart{
		Name: name, Title: say("Residuals by " + name), Reading: say("Points should scatter evenly about 0."),
		Note: say("Shows all points."),
		X:    result.Axis{Title: say(name)}, Y: result.Axis{Title: say("Residual")},
		Series: []result.Series{points}, Guides: []result.Guide{{Label: say("zero"), At: 0}},
	}
}

func process(say func(string) string, n int) result.Chart {
	random := rand.New(rand.NewPCG(2, 0))
	walk := func() result.Numbers {
		sum := 0.0
		return sequence(n, func(float64) float64 {
			sum += random.NormFloat64() / math.Sqrt(float64(n))
			return math.Round(1000*sum) / 1000
		})
	}
	x := sequence(n, func(i float64) float64 { return 18 + i/4 })
	null := result.Series{Name: say("null paths"), Mark: result.MarkSteps, Role: result.RoleNull, X: x}
	for range 50 {
		null.Paths = append(null.Paths, walk())
	}
	level := func(y float64) result.Numbers { return sequence(n, func(float64) float64 { return y }) }
	return result.Chart{
		Name: "process", Title: say("Cumulative residuals"), Reading: say("The dark path should stay among the grey ones."),
		X: result.Axis{Title: say("age")}, Y: result.Axis{Title: say("Sum")},
		Series: []result.Series{
			{Name: say("observed"), Mark: result.MarkSteps, X: x, Y: walk()}, null,
			{Name: say("95% band"), Mark: result.MarkBand, Role: result.RoleNull, X: x, Low: level(-2.2), High: level(2.2)},
		},
	}
}

// gallery has every mark, role and scale, and data that are awkward to draw.
func gallery(say func(string) string) []result.Chart {
	type n = result.Numbers
	nan := math.NaN()
	chart := func(name string, x, y result.Axis, series ...result.Series) result.Chart {
		x.Title, y.Title = say("Across"), say("Up")
		return result.Chart{
			Name: name, Title: say(name), Reading: say("A sentence on how to read it."), X: x, Y: y, Series: series,
		}
	}
	linear, log := result.Axis{}, result.Axis{Scale: result.ScaleLog}
	named := result.Axis{Categories: []string{say("placebo"), say("low dose"), say("high dose")}}
	x := n{0, 1, 2}
	charts := []result.Chart{
		chart("log", log, log,
			result.Series{Name: say("data"), Mark: result.MarkPoints, X: n{0, 1, 10, 300, 2000}, Y: n{1, 0.02, 0.5, nan, 30}},
			result.Series{
				Name: say("smooth"), Mark: result.MarkLine, Role: result.RoleFit, X: n{1, 50, 2000}, Y: n{0.03, 1, 25},
			},
			result.Series{
				Name: say("smooth"), Mark: result.MarkBand, Role: result.RoleFit, X: n{1, 50, 2000}, Low: n{0, 0.5, 12},
				High: n{0.1, 2, 50},
			},
			result.Series{Name: say("equal"), Mark: result.MarkLine, Role: result.RoleReference, X: n{1, 2000}, Y: n{0.02, 10}},
			result.Series{
				Name: say("unusual"), Mark: result.MarkPoints, Role: result.RoleHighlight, X: n{100}, Y: n{20},
				Rows: []string{say("r7")}, Labelled: []int{0, 9},
			}),
		chart("bars", named, linear,
			result.Series{Name: say("actual"), Mark: result.MarkBars, X: x, Y: n{12000, 30500, 18000}},
			result.Series{Name: say("expected"), Mark: result.MarkBars, Group: 1, X: x, Y: n{14000, 26000, nan}}),
		chart("hanging", linear, linear, result.Series{
			Name: say("counts"), Mark: result.MarkBars, X: x, Y: n{3, 5, 2}, Low: n{-1, 0.5, 0.2},
		}),
		chart("intervals", named, linear,
			result.Series{
				Name: say("men"), Mark: result.MarkIntervals, X: x, Y: n{1, 2, 1.5}, Low: n{0.5, 1.2, nan}, High: n{1.5, 2.8, nan},
			},
			result.Series{
				Name: say("women"), Mark: result.MarkIntervals, Group: 1, X: x, Y: n{1.2, 1.7, 1}, Low: n{0.9, 1.2, 0},
				High: n{1.5, 2.2, 2},
			}),
		chart("forest", log, named, result.Series{
			Name: say("ratio"), Mark: result.MarkIntervals, Y: x, X: n{1, 2, 1.5}, Low: n{0.5, 1.2, 1}, High: n{1.5, 2.8, 2},
		}),
		chart("empty", linear, log),
		chart("dates", result.Axis{Scale: result.ScaleDate}, linear,
			result.Series{
				Name: say("north"), Mark: result.MarkLine, X: n{19000, 19200, 19400, 19600}, Y: n{1e-6, 3e-6, 2e-6, 4e-6},
			},
			result.Series{
				Name: say("south"), Mark: result.MarkLine, Group: 1, X: n{19000, 19200, 19400, 19600}, Y: n{2e-6, 1e-6, nan, 3e-6},
			}),
		chart("verdicts", named, named), chart("surface", linear, linear), chart("signed", named, named),
		chart("diagram", linear, linear),
		chart("single", linear, linear, result.Series{Name: say("one"), Mark: result.MarkLine, X: n{5}, Y: n{0}}),
	}
	for i, v := range []result.Verdict{result.Pass, result.Warn, result.Fail, result.Error, result.Info, result.Skipped} {
		charts[7].Series = append(charts[7].Series, result.Series{
			Name: string(v), Mark: result.MarkPoints, Verdict: v, X: n{float64(i % 3)}, Y: n{float64(i / 3)},
		})
	}
	charts[4].Guides = []result.Guide{{Label: say("no effect"), At: 1, Vertical: true}, {At: result.Number(nan)}}
	steps := sequence(20, func(i float64) float64 { return i / 2 })
	charts[8].Surface = &result.Surface{Title: say("Response"), X: steps, Y: steps}
	for _, y := range steps {
		charts[8].Surface.Z = append(charts[8].Surface.Z, sequence(20, func(i float64) float64 { return y * math.Sqrt(i) }))
	}
	charts[9].Surface = &result.Surface{
		Title: say("Residual"), X: x, Y: x, Signed: true, Z: []n{{0, 0.21, -0.1}, {0.21, 0, nan}, {-0.1, nan, 0}},
	}
	charts[10].Diagram = &result.Diagram{
		Nodes: []result.Node{
			{Name: say("ability"), Latent: true, X: 0.5, Y: 0.45}, {Name: say("age"), X: 0.5},
			{Name: say("y1"), Y: 1}, {Name: say("y2"), X: 0.5, Y: 1}, {Name: say("y3"), X: 1, Y: 1},
		},
		Edges: []result.Edge{
			{From: say("age"), To: say("ability"), Estimate: -0.31},
			{From: say("ability"), To: say("y1"), Estimate: 1, Fixed: true},
			{From: say("ability"), To: say("y2"), Estimate: 1.2571},
			{From: say("ability"), To: say("y3"), Estimate: result.Number(nan)},
			{From: say("y1"), To: say("y3"), Estimate: 0.62, Covariance: true},
		},
	}
	return charts
}

// sample is a result with every part, whose texts all pass through say.
func sample(say func(string) string) *result.Result {
	var fit, residuals, pictures, changes content.Builder
	fit.Value(content.Count("n", say("Rows")), 62474)
	fit.Value(content.Real("deviance", say("Deviance")), 408.4129)
	fit.Warn("missing_rows", "%s", say("Two rows lack a value and were dropped."))
	coefficients := fit.Table("coefficients", say("Coefficients"), say("Term"), content.Real("estimate", say("Estimate")),
		content.P("p", "p"), content.Text("remark", "Remark"))
	coefficients.Note(say("Wald tests."))
	coefficients.Add(say("(Intercept)"), 3.0791234567, 8e-12)
	coefficients.Add(say("=1+1"), -10.5, 0.0312).Texts["remark"] = say(`@SUM(A1), "quoted"`)
	coefficients.Add(say("aliased"))
	coefficients.Add(say("age"), 0.0214, 0.51)
	residuals.Chart(scatter(say, "age", 40, 1), scatter(say, "dose", 40, 2), process(say, 100))
	pictures.Chart(gallery(say)...)
	changes.Table("verdicts", say("Verdicts that changed"), "Check",
		content.Verdict("old", "Was")).Add(say("link")).Texts["old"] = say("pass")
	model, broken := say("poisson"), say("separated")
	check := func(id string, verdict result.Verdict, summary string, figures *content.Builder) result.Check {
		return result.Check{
			Name: model + "/" + id, Model: model, Check: id, Title: say("Check of " + id), Question: say("Does the model fit?"),
			Verdict: verdict, Summary: say(summary), Content: figures.Content(),
		}
	}
	r := &result.Result{
		Format: result.Format, Verdict: result.Error, Title: say("Progabide trial"), Seed: 1996, Alpha: 0.05,
		Notes: say("# Aim\n\nSeizures of *59* patients.\n\n![outside](absent.png) [run](javascript:alert(1))\n\n" +
			"| a | b |\n|---|---|\n| 1 | 2 |\n\n"),
		Spec: result.Spec{
			File: say("trial.yaml"), SHA256: "5f0c", Text: say("version: 1\n"),
			Params: map[string]string{"month": say("2026-11")},
		},
		Run: result.Run{Started: time.Date(2026, 11, 3, 9, 30, 0, 0, time.UTC), Seconds: 0.124, Version: say("1.0.0"),
			History: []result.Section{
				{
					Name: "changes", Title: say("Since the last run"), Summary: say("One verdict got worse."),
					Content: changes.Content(),
				},
			}},
		Data: []result.Data{{
			Name: say("trial"), Source: say("epilepsy.csv"), SHA256: "9be1", Rows: 58, RowsRead: 59,
			Notes:    say("From the *clinic*."),
			Settings: []result.Setting{{Key: "delimiter", Value: say(";"), Detected: true}},
			Variables: []result.Variable{
				{Name: say("age"), Type: "number", Min: "18", Max: "42", Missing: 2, Counts: []int{3, 9, 14, 20, 8, 0, 2}},
				{Name: say("arm"), Type: "text", Levels: 2, Counts: []int{28, 30}, Labels: []string{say("placebo"), say("drug")}},
			},
		}},
		Models: []result.Model{
			{Name: model, Type: "glm", Data: say("trial"), Formula: say("total ~ log(base/4) * arm"), Family: "poisson",
				Link: "log",
				Keys: map[string]string{"weights": say("w")}, Status: result.StatusOK, Verdict: result.Fail,
				Content: fit.Content()},
			{
				Name: broken, Type: "glm", Status: result.StatusFailed, Verdict: result.Error,
				Error: say("age separates the outcomes"),
			},
		},
		Checks: []result.Check{
			check("link", result.Warn, "The link bends a little.", new(content.Builder)),
			check("residuals", result.Fail, "Residuals run high in the middle of age.", &residuals),
			check("gallery", result.Pass, "Nothing stands out.", &pictures),
			check("zeros", result.Skipped, "The response has no zeros.", new(content.Builder)),
		},
	}
	r.Checks[0].Accepted = &result.Acceptance{Reason: say("A refit is planned"), Until: "2027-01-31"}
	r.Checks[1].Advice = say("Try a square or ns(age, 3).")
	r.Checks[1].Votes = []result.Vote{
		{Name: say("age"), P: 0.0012, Adjusted: 0.0084, Effect: 0.3172, Tolerance: 0.1, Verdict: result.Fail},
	}
	return r
}

func render(t testing.TB, r *result.Result, options Options) string {
	t.Helper()
	var page bytes.Buffer
	if err := HTML(&page, r, options); err != nil {
		t.Fatal(err)
	}
	return page.String()
}
