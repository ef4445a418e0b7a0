package randomslopes

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

const mostLevels = 10 // of a factor whose levels are each given a slope

// column is a number that can have a slope: a covariate, or the indicator of one of its levels.
type column struct {
	expression, label string
	values            []float64
}

func columnsOf(c standardized.Covariate) (columns []column) {
	switch {
	case c.Kind == table.Number:
		return []column{{c.Name, c.Name, c.Values}}
	case c.Kind != table.Text:
		return []column{{"as.numeric(" + c.Name + ")", c.Name, c.Values}}
	case len(c.Levels) > mostLevels:
		return nil
	}
	for k, level := range c.Levels {
		if k == 0 && len(c.Levels) == 2 {
			continue // the other level is the same test
		}
		indicator := column{fmt.Sprintf("as.numeric(%s == %q)", c.Name, level), c.Name + " " + level,
			make([]float64, len(c.Codes))}
		for row, code := range c.Codes {
			if int(code) == k {
				indicator.values[row] = 1
			}
		}
		columns = append(columns, indicator)
	}
	return columns
}

// sides splits a random term as it is written, such as (1 + t || a/b).
func sides(term frame.Random) (effects, group string) {
	text := strings.TrimSpace(term.Text.Value)
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		text = text[1 : len(text)-1]
	}
	bar := strings.LastIndex(text, "|")
	return strings.TrimRight(text[:max(bar, 0)], "| "), strings.TrimSpace(text[bar+1:])
}

// groupText writes a term's grouping factor. One written a/b stands for two, so there it is made from its name.
func groupText(term frame.Random) string {
	if _, group := sides(term); !strings.Contains(group, "/") {
		return group
	}
	parts := strings.Split(term.Group.Name, ":")
	for k := range parts {
		parts[k] = formula.Quote(strings.Trim(parts[k], "()")) // the third factor of a/b/c is named c:(b:a)
	}
	return strings.Join(parts, ":")
}

// uncorrelated is the term for a slope about the column's mean, which is rounded to a tenth of its SD or less.
func (s *slope) uncorrelated() string {
	mean, sd := stat.MeanStdDev(s.values, nil)
	centre := strconv.FormatFloat(math.Abs(mean), 'f', max(1-int(math.Floor(math.Log10(sd))), 0), 64)
	sign := "-"
	if mean < 0 {
		sign = "+"
	}
	return fmt.Sprintf("(0 + I(%s %s %s) | %s)", s.expression, sign, centre, s.group)
}

// isAddedSD reports whether a new parameter is the SD of the added term.
func (s *slope) isAddedSD(parameter model.Parameter) bool {
	return parameter.Part == model.RandomPart && (s.cells != "" || strings.HasPrefix(parameter.Name, "sd:I("))
}

// correlated is the factor's first term with the slope added; "" where that term serves other factors too.
func (s *slope) correlated() string {
	effects, group := sides(s.term)
	if group != s.group {
		return ""
	}
	bar, added := "|", s.expression
	if s.term.Independent {
		bar = "||"
	}
	if s.columns == 1 {
		added = s.Name
	}
	return fmt.Sprintf("(%s + %s %s %s)", effects, added, bar, group)
}

// remedies are the slope and, for a factor, an intercept for each of its levels in each cluster, as in a split plot.
func (s *slope) remedies() []check.Remedy {
	remedies := []check.Remedy{check.AddTerm(fmt.Sprintf("(0 + %s | %s)", s.expression, s.group))}
	if term := s.correlated(); term != "" {
		remedies[0] = check.Remedy{Remove: []string{s.term.Text.Value}, Add: []string{term}}
	}
	if s.Kind == table.Text {
		remedies = append(remedies, check.AddTerm(fmt.Sprintf("(1 | %s:%s)", s.group, s.Name)))
	}
	return remedies
}
