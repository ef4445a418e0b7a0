package templates

import "github.com/gofreport/gofreport/result"

// mostModelColumns is how many models fit across a page. Beyond it they become the rows.
const mostModelColumns = 6

// grid is the verdicts of models against checks.
type grid struct {
	Corner  string
	Columns []gridHead
	Rows    []gridRow
}

type gridHead struct{ Label, Anchor string }

type gridRow struct {
	gridHead
	Cells []gridCell
}

// gridCell is empty where a model does not have a check.
type gridCell struct {
	Verdict result.Verdict
	Anchor  string
}

func newGrid(r *result.Result, links *anchors) *grid {
	if len(r.Checks) == 0 {
		return nil
	}
	var models, checks []gridHead
	modelAt, checkAt := map[string]int{}, map[string]int{}
	place := func(heads *[]gridHead, at map[string]int, head gridHead) int {
		if _, seen := at[head.Label]; !seen {
			at[head.Label], *heads = len(*heads), append(*heads, head)
		}
		return at[head.Label]
	}
	cells := map[[2]int]gridCell{}
	for i := range r.Models {
		m := &r.Models[i]
		model := place(&models, modelAt, gridHead{m.Name, links.of("model", m.Name)})
		if m.Status == result.StatusFailed {
			cells[[2]int{place(&checks, checkAt, gridHead{Label: "Fit"}), model}] = gridCell{result.Error,
				links.of("model", m.Name)}
		}
	}
	for i := range r.Checks {
		c := &r.Checks[i]
		model := place(&models, modelAt, gridHead{c.Model, links.of("model", c.Model)})
		cells[[2]int{place(&checks, checkAt, gridHead{Label: checkTitle(c)}), model}] = gridCell{c.Verdict,
			links.of("check", c.Name)}
	}
	g, rows := &grid{Corner: "Check", Columns: models}, checks
	turned := len(models) > mostModelColumns && len(models) > len(checks)
	if turned {
		g, rows = &grid{Corner: "Model", Columns: checks}, models
	}
	for i, head := range rows {
		row := gridRow{gridHead: head}
		for j := range g.Columns {
			key := [2]int{i, j}
			if turned {
				key = [2]int{j, i}
			}
			row.Cells = append(row.Cells, cells[key])
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}
