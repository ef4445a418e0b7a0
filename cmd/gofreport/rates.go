package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// printRates shows how often the whole audit rejects in each cell of a study.
func (c *console) printRates(r *result.Result, report string) {
	overview := r.Sections[0]
	for _, section := range r.Sections {
		for _, warning := range section.Warnings {
			c.warnf("%s: %s", section.Title, warning.Message)
		}
	}
	lines := [][]string{{"Scenario", "Rows", "Effect", "Rejects", "95% interval", "Fails", "Not computed"}}
	for _, row := range overview.Tables["audits"] {
		figure := func(key string) float64 { return float64(row.Numbers[key]) }
		lines = append(lines, []string{
			oneLine(row.Texts["scenario"]), content.Whole(int(figure("rows"))),
			strconv.FormatFloat(figure("effect"), 'g', -1, 64), percent(figure("rate")),
			percent(figure("low")) + " to " + fmt.Sprintf("%6s", percent(figure("high"))), percent(figure("fails")),
			content.Whole(int(figure("failed"))),
		})
	}
	c.printf("%s  %s\n\n", c.paint(bold, oneLine(r.Title)),
		c.paint(faint, fmt.Sprintf("(alpha %g, %.1f s)", r.Alpha, r.Run.Seconds)))
	c.printColumns(lines)
	c.printf("\nStudy    %s\nReport   %s\n", c.wrap(overview.Summary, len("Study    ")), printable(report))
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// printColumns aligns the first column to the left, and the rest to the right. The first line is the heading.
func (c *console) printColumns(lines [][]string) {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for n, line := range lines {
		var text strings.Builder
		fmt.Fprintf(&text, "  %-*s", widths[0], line[0])
		for i, cell := range line[1:] {
			fmt.Fprintf(&text, "  %*s", widths[i+1], cell)
		}
		if n == 0 {
			c.printf("%s\n", c.paint(faint, text.String()))
		} else {
			c.printf("%s\n", text.String())
		}
	}
}
