package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// cell is one size and effect of a scenario.
type cell struct {
	scenario       string
	rows           int
	effect         float64
	rejects, fails float64
	lost           int
	tests          map[string]votes // by heading
}

// votes counts a test's p-values, and those at most alpha, over all copies of the model.
type votes struct{ cast, rejected, copies float64 }

// tabulate gives a study's table in Markdown, under a line on its replicates.
func tabulate(name string, r *result.Result) string {
	replicates := float64(r.Sections[0].Values["replicates"])
	cells, headings := cellsOf(r)
	lead := fmt.Sprintf("[`%s.yaml`](../examples/studies/%[1]s.yaml): %s replicates", name, content.Whole(int(replicates)))
	if !slices.ContainsFunc(cells, func(c cell) bool { return c.effect == 0 }) {
		return lead + ".\n\n" + verdicts(cells, replicates)
	}
	points := func(rate float64) float64 { return 100 * math.Sqrt(rate*(1-rate)/replicates) }
	return fmt.Sprintf("%s; standard error %.1f points at 5%%, and at most %.1f.\n\n%s", lead, points(0.05), points(0.5),
		rates(cells, telling(cells, headings), replicates))
}

func cellsOf(r *result.Result) (cells []cell, headings []string) {
	for _, section := range r.Sections[1:] {
		for _, audit := range r.Sections[0].Tables["audits"] {
			if "study/"+beforeComma(audit.Name) != section.Name {
				continue
			}
			n := audit.Numbers
			c := cell{
				strings.TrimSpace(section.Notes), int(n["rows"]), float64(n["effect"]), float64(n["rate"]), float64(n["fails"]),
				int(n["failed"]), map[string]votes{},
			}
			for _, test := range section.Tables["tests"] {
				if test.Numbers["rows"] != n["rows"] || test.Numbers["effect"] != n["effect"] {
					continue
				}
				name, cast := heading(test.Name), float64(test.Numbers["voted"])
				sum := c.tests[name]
				c.tests[name] = votes{sum.cast + cast, sum.rejected + cast*float64(test.Numbers["rate"]), sum.copies + 1}
				headings = append(headings, name)
			}
			cells = append(cells, c)
		}
	}
	return cells, slices.Compact(slices.Sorted(slices.Values(headings)))
}

// telling keeps a table readable. Of many tests it keeps those that are the most powerful in some cell, and those
// whose size is ever more than three standard errors above 5%.
func telling(cells []cell, headings []string) []string {
	const few, alpha = 6, 0.05
	if len(headings) <= few {
		return headings
	}
	kept := map[string]bool{}
	for _, c := range cells {
		best, power := "", 0.3
		for _, name := range headings {
			v := c.tests[name]
			switch rate := v.rejected / v.cast; {
			case c.effect == 0 && rate > alpha+3*math.Sqrt(alpha*(1-alpha)/v.cast):
				kept[name] = true
			case c.effect != 0 && rate > power:
				best, power = name, rate
			}
		}
		kept[best] = true
	}
	return slices.DeleteFunc(headings, func(name string) bool { return !kept[name] })
}

// beforeComma drops the size and effect from a row's name.
func beforeComma(name string) string {
	name, _, _ = strings.Cut(name, ",")
	return name
}

var (
	segment = regexp.MustCompile(`^\[.*?\]/`)
	shorter = strings.NewReplacer("cumulative_residuals:", "CR", "proportional_hazards:", "PH", "overdispersion:", "OD",
		"goodness_of_fit:", "GF", "kaplan_meier:", "KM", "proportional_odds:", "PO",
		"calibration:", "Cal", "drift:", "Drift", "independence: ", "", "link: robust", "Link", "zero_inflation: zeros",
		"Zeros", "hosmer_lemeshow", "Hosmer-Lemeshow",
		"form:", "Form", "interactions: ", "",
		"ljung_box", "Ljung-Box", "_", " ")
)

func heading(test string) string {
	return shorter.Replace(segment.ReplaceAllString(beforeComma(test), ""))
}

// rates has a line for each scenario and size, with "size / power" for the audit and for each test.
func rates(cells []cell, headings []string, replicates float64) string {
	lines := [][]string{slices.Concat([]string{"Model; departure", "Rows", "Audit"}, headings)}
	last := ""
	for _, null := range cells {
		if null.effect != 0 {
			continue
		}
		pair := []cell{null}
		for _, c := range cells {
			if c.scenario == null.scenario && c.rows == null.rows && c.effect != 0 {
				pair = append(pair, c)
			}
		}
		line := []string{null.scenario, content.Whole(null.rows), "**" + entry(pair, replicates, func(c cell) votes {
			computed := replicates - float64(c.lost)
			return votes{computed, computed * c.rejects, 1}
		}) + "**"}
		if null.scenario == last {
			line[0] = ""
		}
		for _, name := range headings {
			line = append(line, entry(pair, replicates, func(c cell) votes { return c.tests[name] }))
		}
		lines, last = append(lines, line), null.scenario
	}
	return markdown(lines)
}

// entry joins the rates of cells. One that rests on clearly fewer than all replicates says on how many.
func entry(cells []cell, replicates float64, of func(cell) votes) string {
	const fewest, nearlyAll = 50, 0.95
	var parts []string
	shown := false
	for _, c := range cells {
		v, decimals := of(c), 0
		if v.cast < min(fewest, replicates/2) {
			parts = append(parts, "–")
			continue
		}
		if c.effect == 0 {
			decimals = 1
		}
		part := fmt.Sprintf("%.*f", decimals, 100*v.rejected/v.cast)
		if v.cast < nearlyAll*replicates*v.copies {
			part += fmt.Sprintf(" (%.0f)", v.cast/v.copies)
		}
		parts, shown = append(parts, part), true
	}
	if !shown {
		return ""
	}
	return strings.Join(parts, " / ")
}

// verdicts counts the replicates that pass, warn and fail.
func verdicts(cells []cell, replicates float64) string {
	lines := [][]string{{"Model; departure", "Rows", "Size of departure", "Pass", "Warn", "Fail"}}
	for _, c := range cells {
		count := func(share float64) string { return fmt.Sprintf("%.0f", share*(replicates-float64(c.lost))) }
		lines = append(lines, []string{
			c.scenario, content.Whole(c.rows), fmt.Sprint(c.effect), count(1 - c.rejects), count(c.rejects - c.fails),
			count(c.fails),
		})
	}
	return markdown(lines)
}

func markdown(lines [][]string) string {
	var b strings.Builder
	for i, line := range lines {
		if b.WriteString("| " + strings.Join(line, " | ") + " |\n"); i == 0 {
			b.WriteString("|---" + strings.Repeat("|--:", len(line)-1) + "|\n")
		}
	}
	return b.String()
}
