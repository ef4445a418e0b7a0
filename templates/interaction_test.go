package templates

import (
	"context"
	"encoding/xml"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gofreport/gofreport/result"
)

const (
	ageChart     = "#chart-poisson-residuals-age"
	doseChart    = "#chart-poisson-residuals-dose"
	coefficients = "#table-poisson-coefficients"
	sampleCharts = "15"
)

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"every chart is drawn": testDrawn, "markup stays text": testMarkup, "the policy stops requests": testPolicy,
		"mouse": testMouse, "keyboard": testKeyboard, "tables": testTables, "saving": testSaving,
		"phone": testPhone, "dark and printed": testDarkAndPrinted, "no script": testNoScript, "many charts": testLazy,
		"packed columns": testPacked, "folded checks": testFolds, "no phantom marks": testNoPhantoms,
		"clusters": testClusters, "zoom and pan": testZoomAndPan, "long names": testLongNames,
		"wide tables": testWideTables, "logos": testLogos, "index": testIndexFilters,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func send[P, R any](command cdp.Command[P, R], params P) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		_, err := cdp.Call(ctx, target, command, params)
		return err
	})
}

func testDrawn(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	b.expect(`(gofreport.drawAll(), all('.chart[data-drawn] .plot svg').length)`, sampleCharts)
	b.expect(`all('.plot svg').filter(svg => /NaN|undefined|Infinity/.test(svg.innerHTML)).length`, "0")
	for _, shapes := range []struct{ chart, selector, count string }{
		{"residuals-age", `[fill="#1d6aa5"]`, "40"},
		{"residuals-process", `[stroke="#9ba2aa"]`, "50"},
		{"residuals-process", `[fill="#9ba2aa"]`, "1"},
		{"gallery-log", `[fill="#1d6aa5"]`, "3"}, // not 0 on a log axis, nor NaN
		{"gallery-bars", `[fill-opacity="0.75"]`, "5"},
		{"gallery-intervals", `[stroke="#d55e00"]`, "3"},
		{"gallery-forest", `[stroke="#1d6aa5"]`, "3"},
		{"gallery-verdicts", `[fill="#b3301c"]`, "1"},
		{"gallery-surface", `[fill^="rgb"]`, "400"},
		{"gallery-diagram", `path[fill="#59626c"]`, "6"}, // arrowheads
		{"gallery-single", `[fill="#1d6aa5"]`, "1"},
	} {
		b.expect(`all('#chart-poisson-`+shapes.chart+` .plot `+shapes.selector+`').length`, shapes.count)
	}
	for chart, labels := range map[string]string{
		"gallery-dates": "2023-01", "gallery-forest": "high dose", "gallery-log": "1000", "residuals-age": "zero",
		"gallery-diagram": "1.26",
	} {
		b.expect(`all('#chart-poisson-`+chart+` .plot text').some(text => text.textContent === '`+labels+`')`, "true")
	}
	b.expect(`all('a[href^="#"]').filter(link => !document.getElementById(link.hash.slice(1))).length`, "0")
}

func testMarkup(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(hostile), Options{}))
	b.expect(`(gofreport.drawAll(), all('.chart[data-drawn]').length)`, sampleCharts)
	b.do(chromedp.MouseClickXY(b.pixel(`[id^="chart-"][id$="-age"]`, "6")))
	b.expect(`one('.tip:not([hidden]) b')?.textContent`, hostile("r7"))
	b.expect(`one('.marking b').textContent`, hostile("r7"))
	b.expect(`(dispatchEvent(new Event('beforeprint')), one('h1').textContent)`, hostile("Progabide trial"))
	b.expect(`one('.notes').textContent.includes('<img id=injected')`, "true")
	b.expect(`[window.injected, all('#injected, img, a[href^="javascript"]').length]`, ",0")
}

func testPolicy(browser context.Context, t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("the page asked for %s", r.URL)
	}))
	defer server.Close()
	dir := writeFiles(t, map[string]string{
		"footer.html": `<img src="` + server.URL + `/a.png"><script>window.injected = 1</script>`,
		"style.css":   `body { background: url(` + server.URL + `/b.png) }`,
	})
	b := open(browser, t, render(t, sample(plain), Options{Dir: dir, Style: filepath.Join(dir, "style.css")}))
	b.expect(`await fetch('`+server.URL+`/c', {mode: 'no-cors'}).then(() => 'sent', () => 'refused')`, "refused")
	b.expect(`window.injected`, "undefined")
	b.lenient = true
	wantAll(t, strings.Join(b.take(), "\n"), "img-src", "script-src")
}

const ageRange = `(axis => Math.round(axis.max - axis.min))(echarts.getInstanceByDom(one('` + ageChart +
	` .plot')).getOption().xAxis[0])`

func testMouse(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	x, y := b.pixel(ageChart, "11")
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y))
	b.expect(`all('`+ageChart+` .tip:not([hidden]) > *').slice(0, 2).map(line => line.textContent)`, "r12,age: 12")
	b.do(chromedp.MouseClickXY(x, y))
	b.expect(`one('`+doseChart+`').dataset.marked`, "1")
	b.expect(`all('`+doseChart+` .plot text').some(text => text.textContent === 'r12')`, "true")
	b.click(".marking button")
	b.expect(`one('`+doseChart+`').dataset.marked`, "0")

	b.expect(ageRange, "42")
	x, y = b.pixel(ageChart, "9")
	right, _ := b.pixel(ageChart, "19")
	b.do(chromedp.DragAndDropXY(x, y, right, y, 2))
	b.expect(ageRange, "10")
	b.click(ageChart + ` [title^="Reset"]`)
	b.expect(ageRange, "42")
	b.click(ageChart + ` [title^="Zoom in"]`)
	b.expect(ageRange, "25")

	const process = "#chart-poisson-residuals-process"
	b.expect(`(gofreport.drawAll(), all('`+process+` .legend button').map(entry => entry.textContent))`,
		"95% band,null paths,observed")
	b.expect(`all('`+process+` .plot [stroke="#9ba2aa"]').length`, "50")
	b.click(process + " .legend button:nth-child(2)")
	b.expect(`all('`+process+` .plot [stroke="#9ba2aa"]').length`, "0")
}

func testKeyboard(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	b.do(chromedp.KeyEvent(kb.Tab))
	b.expect(`document.activeElement.textContent`, "Skip to the summary")
	b.do(chromedp.Focus(chromedp.CSS(ageChart+` [title$="SVG"]`)),
		chromedp.KeyEvent(kb.Tab+kb.ArrowRight+kb.ArrowRight+kb.Enter+kb.ArrowRight))
	b.expect(`one('`+ageChart+` .tip b').textContent`, "r3")
	b.expect(`one('.marking b').textContent`, "r2")
	b.do(send(emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	}))
	b.expect(`(gofreport.drawAll(), all('`+ageChart+` .plot [fill="#66b0ea"]').length > 0)`, "true")
	b.do(chromedp.KeyEvent(kb.ArrowRight)) // a redraw keeps the place
	b.expect(`one('`+ageChart+` .tip b').textContent`, "r4")
	b.do(chromedp.KeyEvent("+"))
	b.expect(ageRange, "25")
	b.do(chromedp.KeyEvent("0" + kb.Escape))
	b.expect(ageRange, "42")
	b.expect(`one('.marking').hidden`, "true")
}

func testTables(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	for _, order := range []string{"=1+1,age,(Intercept),aliased", "(Intercept),age,=1+1,aliased",
		"(Intercept),=1+1,aliased,age"} {
		b.click(coefficients + " th:nth-child(2) button")
		b.expect(`all('`+coefficients+` tbody th').map(cell => cell.textContent)`, order)
	}
	want := strings.Join([]string{
		`"Term","Estimate","p","Remark"`, `"(Intercept)",3.0791234567,8e-12,""`,
		`"'=1+1",-10.5,0.0312,"'@SUM(A1), ""quoted"""`,
		`"aliased",,,""`, `"age",0.0214,0.51,""`, "",
	}, "\r\n")
	if got := strings.TrimPrefix(b.saved(coefficients+" .tools button"), "\ufeff"); got != want {
		t.Errorf("the CSV is\n%s\nwant\n%s", got, want)
	}
}

func testSaving(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	const chart = "#chart-poisson-residuals-process"
	if png := b.saved(chart + ` [title$="PNG"]`); !strings.Contains(png[:8], "PNG") || len(png) < 20000 {
		t.Errorf("the PNG has %d bytes and starts with %q", len(png), png[:8])
	}
	svg := b.saved(chart + ` [title$="SVG"]`)
	if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
		t.Error(err)
	}
	wantAll(t, svg, ">Model poisson: Cumulative residuals<", ">null paths<", `stroke="#9ba2aa"`)
}

func testPhone(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(hostile), Options{}))
	b.pixel(`[id^="chart-"][id$="-age"]`, "0")
	b.do(chromedp.EmulateViewport(360, 740))
	b.expect(`one('nav details').open`, "false")
	b.expect(`(gofreport.drawAll(), document.documentElement.scrollWidth <= innerWidth)`, "true")
	b.expect(`all('.plot').every(plot => plot.querySelector('svg').clientWidth === plot.clientWidth)`, "true")
}

func testDarkAndPrinted(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}))
	b.pixel(ageChart, "0")
	b.do(send(emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	}))
	b.expect(`getComputedStyle(document.body).backgroundColor`, "rgb(21, 24, 28)")
	b.expect(`all('`+ageChart+` .plot [fill="#66b0ea"]').length`, "40")
	b.expect(`addEventListener('beforeprint', () => { window.onPaper = [all('.chart .printed svg').length, all('`+ageChart+
		` .printed [fill="#1d6aa5"]').length]; })`, "undefined")
	pdf, err := chromedp.Run(b.ctx, chromedp.PrintToPDF())
	if err != nil || !strings.HasPrefix(string(pdf), "%PDF") {
		t.Fatalf("no PDF: %v", err)
	}
	b.expect(`onPaper`, sampleCharts+",40")
}

func testNoScript(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, sample(plain), Options{}),
		send(emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}))
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`typeof echarts + document.body.innerText`))
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, text, "undefined", "Residuals run high in the middle of age.", "Try a square", "−10.500",
		"Nothing stands out.")
}

func testLazy(browser context.Context, t *testing.T) {
	r := sample(plain)
	r.Checks[2].Verdict, r.Checks[2].Charts = result.Info, make([]result.Chart, 200)
	for i := range r.Checks[2].Charts {
		r.Checks[2].Charts[i] = scatter(plain, fmt.Sprint("x", i), 50, 1)
	}
	b := open(browser, t, render(t, r, Options{}))
	b.pixel("#chart-poisson-gallery-x150", "0")
	if drawn := get[int](b, `all('[data-drawn]').length`); drawn > 20 {
		t.Errorf("%d charts were drawn to show one", drawn)
	}
}

func testPacked(browser context.Context, t *testing.T) {
	r := sample(plain)
	points := &r.Checks[1].Charts[0].Series[0]
	*points = scatter(plain, "age", 100, 3).Series[0]
	copy(points.Y, []float64{0, -1e-7, 123456.789, math.NaN(), -5000, 16})
	for i := range points.Rows {
		points.Rows[i] = fmt.Sprint((100 - i) * (i - 50) * (i - 50) * 1e6)
	}
	page := render(t, r, Options{})
	wantAll(t, page, `"y":{"least":-7,`, `"rows":{"steps":`)
	b := open(browser, t, page)
	b.pixel(ageChart, "0")
	drawn := get[result.Numbers](b, `echarts.getInstanceByDom(one('`+ageChart+
		` .plot')).getOption().series[0].data.map(([, y]) => Number.isNaN(y) ? null : y)`)
	if slices.Compare(drawn, points.Y) != 0 {
		t.Errorf("drew %v, want %v", drawn, points.Y)
	}
	b.do(chromedp.Focus(chromedp.CSS(ageChart+" .plot")), chromedp.KeyEvent(kb.End))
	b.expect(`one('`+ageChart+` .tip b').textContent`, points.Rows[99])
}
