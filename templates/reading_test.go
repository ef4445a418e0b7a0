package templates

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// These tests in the browser follow a reviewer through a report.

func testFolds(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	const passed, failed = "#check-poisson-gallery", "#check-poisson-residuals"
	b.expect(`one('`+passed+`').offsetHeight < 45`, "true")
	b.expect(`all('`+failed+` :is(.found, .charts, details)').map(part => part.className)`, "found fail,charts,more")
	b.expect(`one('`+failed+` table').checkVisibility()`, "false")
	b.click(`nav a[href="` + passed + `"]`)
	b.expect(`one('`+passed+` .fold').open`, "true")
	b.click(passed + " summary")
	b.expect(`one('`+passed+` .fold').open`, "false")
	b.expect(`(dispatchEvent(new Event('beforeprint')), all('main details:not([open], .licences)').length)`, "0")
	b.expect(`(dispatchEvent(new Event('afterprint')), one('`+passed+` .fold').open)`, "false")
}

func rings(chart string) string {
	return `all('` + chart + ` .plot path[stroke="#1d2228"]').length`
}

func testNoPhantoms(browser context.Context, t *testing.T) {
	r := sample(plain)
	r.Checks[1].Charts[0].Series[0].Labelled = []int{39}
	b := open(browser, t, render(t, r, Options{}))
	names := `all('` + ageChart + ` .plot text').map(text => text.textContent).filter(text => /^r\d/.test(text)).sort()`
	b.do(chromedp.MouseClickXY(b.pixel(ageChart, "2")))
	b.expect(names, "r3,r40")
	b.expect(rings(ageChart), "1")
	b.click(ageChart + ` [title^="Zoom in"]`)
	b.expect(names, "r3")
	b.click(".marking button")
	b.expect(names, "")
	b.expect(rings(ageChart), "0")
}

func testClusters(browser context.Context, t *testing.T) {
	r := sample(plain)
	r.Checks[1].Charts[0].Series[0].Unit = "herd" // its points are clusters, with the same names as the rows
	r.Models[0].Groupings = []result.Grouping{{Name: "herd", Rows: map[string][]string{"r12": {"r1", "r2", "r30"}}}}
	b := open(browser, t, render(t, r, Options{}))
	b.do(chromedp.MouseClickXY(b.pixel(ageChart, "11")))
	b.expect(`one('.marking b').textContent`, "herd r12")
	b.expect(`[one('`+ageChart+`').dataset.marked, one('`+doseChart+`').dataset.marked]`, "1,3")
	b.do(chromedp.MouseClickXY(b.pixel(doseChart, "11")))
	b.expect(`[one('`+ageChart+`').dataset.marked, one('`+doseChart+`').dataset.marked]`, "0,1")
}

func testZoomAndPan(browser context.Context, t *testing.T) {
	r := sample(plain)
	points := &r.Checks[1].Charts[0].Series[0]
	points.X[39], points.Y[39] = 1000, 100 // the middle of the chart is now empty
	b := open(browser, t, render(t, r, Options{}))
	left := `echarts.getInstanceByDom(one('` + ageChart + ` .plot')).getOption().xAxis[0].min`
	b.pixel(ageChart, "0")
	b.click(ageChart + ` [title^="Zoom in"]`)
	b.click(ageChart + ` [title^="Zoom in"]`)
	b.expect(left+" < 1", "true")
	x, y := b.pixel(ageChart, "20")
	b.do(chromedp.DragAndDropXY(x+200, y-60, x+100, y-60, 4))
	b.expect(left+" > 50 && "+ageRange+" > 350", "true")

	b.click(ageChart + ` [title^="Reset"]`)
	b.do(chromedp.MouseClickXY(b.pixel(ageChart, "39")))
	b.click(ageChart + ` [title^="Zoom in"]`)
	x, y = b.pixel(ageChart, "39")
	for count := int64(1); count <= 2; count++ {
		for _, kind := range []input.DispatchMouseEventType{
			input.DispatchMouseEventTypeMousePressed, input.DispatchMouseEventTypeMouseReleased,
		} {
			b.do(send(input.DispatchMouseEvent, input.DispatchMouseEventParams{
				Type: kind, X: x, Y: y, Button: input.MouseButtonLeft, ClickCount: count,
			}))
		}
	}
	b.expect(ageRange+" > 1000", "true")
	b.expect(`[one('.marking').hidden, one('.marking b').textContent]`, "false,r40")
}

// overlaps counts the pairs of a chart's texts that cover each other, and the texts that leave it.
func overlaps(chart string) string {
	return `((texts, plot) => texts.filter((a, i) => a.left < plot.left - 1 || a.right > plot.right + 1 ||
		a.top < plot.top - 2 || a.bottom > plot.bottom + 2 || texts.slice(0, i).some(b =>
		a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 4 && b.top < a.bottom - 4)).length)(
		all('` + chart + ` .plot text').map(text => text.getBoundingClientRect()),
		one('` + chart + ` .plot').getBoundingClientRect())`
}

func testLongNames(browser context.Context, t *testing.T) {
	const title = "Change in the estimated coefficient of systolic blood pressure at the first visit, in standard errors"
	r := sample(plain)
	diagram := &result.Diagram{Nodes: []result.Node{{Name: "satisfaction_with_life", Latent: true, X: 0.5}}}
	for k := range 7 {
		name := fmt.Sprint("questionnaire_item_about_daily_life_", k)
		diagram.Nodes = append(diagram.Nodes, result.Node{Name: name, X: float64(k) / 6, Y: 1})
		diagram.Edges = append(diagram.Edges, result.Edge{From: diagram.Nodes[0].Name, To: name, Estimate: 0.75})
	}
	charts := r.Checks[1].Charts
	charts[0].X.Title, charts[0].Y.Title, charts[1] = title, title, result.Chart{Name: "dose", Diagram: diagram}
	b := open(browser, t, render(t, r, Options{}), chromedp.EmulateViewport(360, 740))
	b.expect(`(gofreport.drawAll(), document.documentElement.scrollWidth <= innerWidth)`, "true")
	for _, chart := range []string{ageChart, doseChart} {
		b.expect(`one('`+chart+` .plot').textContent.includes('…')`, "false")
		b.expect(overlaps(chart), "0")
	}
}

func testWideTables(browser context.Context, t *testing.T) {
	var figures content.Builder
	var columns []result.Field
	var values []float64
	for k := range 30 {
		columns, values = append(columns, content.Real(fmt.Sprint("c", k), fmt.Sprint("Column ", k))), append(values, 1234.5)
	}
	wide := figures.Table("wide", "A wide table", "Row", columns...)
	for k := range 80 {
		wide.Add(fmt.Sprint("row ", k), values...)
	}
	r := sample(plain)
	r.Models[0].Content = figures.Content()
	b := open(browser, t, render(t, r, Options{}))
	const table = "#table-poisson-wide"
	b.expect(`(box => (box.scrollTo(500, 500), [
		one('`+table+` tbody th').getBoundingClientRect().left - box.getBoundingClientRect().left,
		one('`+table+` thead th:last-child').getBoundingClientRect().top - box.getBoundingClientRect().top,
		box.scrollLeft, box.scrollTop].map(Math.round)))(one('`+table+` .scroll'))`, "0,0,500,500")

	b.do(chromedp.EmulateViewport(680, 900),
		send(emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}))
	b.expect(`(dispatchEvent(new Event('beforeprint')), all('.printed table').every(copy => copy.offsetWidth <= 680))`,
		"true")
	b.expect(`[all('`+table+` .printed td').length, all('.printed th button').length]`, "2400,0")
}

func testLogos(browser context.Context, t *testing.T) {
	for _, size := range [][2]int{{2400, 100}, {100, 900}} {
		dir := writeFiles(t, map[string]string{"logo.svg": fmt.Sprintf(
			`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d"><circle cx="50" cy="50" r="40"/></svg>`,
			size[0], size[1])})
		b := open(browser, t, render(t, sample(plain), Options{Logo: filepath.Join(dir, "logo.svg")}))
		b.expect(fmt.Sprintf(`(({width, height}) => height <= 56 && width < 300 && Math.abs(width/height*%d/%d - 1) < 0.02)(
			one('.logo').getBoundingClientRect())`, size[1], size[0]), "true")
		b.do(send(emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
		}))
		b.expect(`getComputedStyle(one('.logo')).backgroundColor`, "rgb(255, 255, 255)")
	}
}

func testIndexFilters(browser context.Context, t *testing.T) {
	retail, motor := sample(plain), sample(plain)
	retail.Models[0].Owner, retail.Models[0].Tier, retail.Models[1].Tier = hostile("Retail"), "2", "1"
	motor.Models[0].Tags, motor.Models[0].Tier, motor.Spec.Only = []string{"motor"}, "1", []string{"link"}
	var page strings.Builder
	if err := Index(&page, []Entry{
		{Name: "retail", Result: retail}, {Name: "motor", Result: motor}, {Name: "broken", Error: "no data"},
	}, Options{}); err != nil {
		t.Fatal(err)
	}
	wantAll(t, page.String(), "This was a partial run.", "Only link was run.", "Accepted until 2027-01-31",
		"3 November 2026, 09:30 UTC", "1 could not be run.")
	b := open(browser, t, page.String())
	pick := func(name string) string {
		return `(select => (select.selectedIndex = 1, select.dispatchEvent(new Event('change', {bubbles: true})),
			all('.findings > li:not([hidden]) .subject').map(subject => subject.lastChild.textContent)))(
			one('select[name="` + name + `"]'))`
	}
	b.expect(pick("Owner"), "retail,broken")
	b.expect(pick("Tier"), "broken") // the owner's model is of another tier
	b.expect(`all('#injected').length`, "0")
}
