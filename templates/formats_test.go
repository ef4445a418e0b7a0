package templates

import (
	"bytes"
	"encoding/xml"
	"html"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

func TestJUnit(t *testing.T) {
	var out bytes.Buffer
	if err := JUnit(&out, sample(func(text string) string { return text + "<&\x00]]>" })); err != nil {
		t.Fatal(err)
	}
	var read junitSuites
	if err := xml.Unmarshal(out.Bytes(), &read); err != nil {
		t.Fatal(err)
	}
	if want := (junitCounts{Tests: 5, Failures: 1, Errors: 1, Skipped: 1}); read.junitCounts != want {
		t.Errorf("the counts are %+v, want %+v", read.junitCounts, want)
	}
	cases := read.Suites[0].Cases
	wantAll(t, cases[0].Output, "Warning: The link bends", "Accepted until 2027-01-31")
	wantAll(t, cases[1].Failure.Details, "Try a square", "p 0.0012, adjusted 0.0084; effect 0.3172, tolerance 0.1")
}

func TestMarkdown(t *testing.T) {
	var out bytes.Buffer
	if err := Markdown(&out, sample(plain)); err != nil {
		t.Fatal(err)
	}
	wantInOrder(t, out.String(), "# Progabide trial", "Fail: poisson/residuals", "Try a square", "Warning: poisson/link",
		"| Check | poisson | separated |", "| Check of residuals | ✕ Fail |  |", "## Since the last run", "Seed: 1996")
}

func FuzzMarkdownKeepsText(f *testing.F) {
	for _, seed := range []string{hostile(""), "y ~ a*b + c*d", "a|b", "_x_ base_rate", "![a](b) `c` \\", "- # >",
		"&amp;"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.Join(strings.Fields(text), " ")
		if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || 0x7f <= r && r < 0xa0 || r == 0xfffd }) {
			t.Skip()
		}
		page := string(new(notes).render("| h |\n|---|\n| " + escapeMarkdown(text) + " |\n"))
		_, cell, _ := strings.Cut(page, "<td>")
		cell, _, _ = strings.Cut(cell, "</td>")
		if strings.Contains(cell, "<") || html.UnescapeString(cell) != text {
			t.Errorf("%q became %q", text, cell)
		}
	})
}

func TestIndexPutsTheWorstFirst(t *testing.T) {
	sound := &result.Result{Title: "Sound", Verdict: result.Pass, Checks: []result.Check{{Verdict: result.Pass}}}
	var out bytes.Buffer
	if err := Index(&out, []Entry{{Name: "a", Href: "a%20b/report.html", Result: sound},
		{Name: "b", Error: "b.yaml:3:1: unknown key"}}, Options{}); err != nil {
		t.Fatal(err)
	}
	wantInOrder(t, out.String(), "script-src &#39;none&#39;", "1 of 2 audits needs attention.", "unknown key",
		`<a href="a%20b/report.html">Sound`, "No check found a fault.")
}

func TestNotesKeepOnlyInlineImages(t *testing.T) {
	page := string(new(notes).render("![a](data:image/png;base64,AAAA) ![b](//host/b.png) ![](c.png)\n\n<div>x < y</div>"))
	wantAll(t, page, `<img src="data:image/png;base64,AAAA"`, `<a href="//host/b.png">b</a>`, `<a href="c.png">image</a>`,
		"&lt;div&gt;x &lt; y")
}

func TestFormat(t *testing.T) {
	for _, c := range []struct {
		x     float64
		style result.Style
		want  string
	}{
		{408.4129, "", "408.4"}, {-0.0123456, "", "−0.01235"}, {1234567.8, "", "1,234,567.8"}, {0.1, "", "0.1"},
		{2026, "", "2026"},
		{1.00004, "", "1.000"}, {3.21e-7, "", "3.21×10⁻⁷"}, {-2e15, "", "−2.00×10¹⁵"}, {math.Inf(1), "", "–"}, {0, "", "0"},
		{12.5, result.StyleCount, "12.5"}, {1e6, result.StyleCount, "1,000,000"}, {0.05, result.StylePercent, "5%"},
		{0.04812, result.StylePercent, "4.81%"},
		{0, result.StyleP, "<0.0001"}, {0.00012, result.StyleP, "0.0001"}, {0.0512, result.StyleP, "0.051"},
		{1, result.StyleP, "1.00"},
	} {
		if got := format(c.x, c.style); got != c.want {
			t.Errorf("format(%g, %q) = %q, want %q", c.x, c.style, got, c.want)
		}
	}
}

func TestColumnsShareTheirDecimals(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   []string
	}{
		{[]float64{3.0791, -0.5123, 0.02141}, []string{"3.079", "−0.512", "0.021"}},
		{[]float64{1, 20, 0}, []string{"1", "20", "0"}},
		{[]float64{0.25, 0.5, math.NaN()}, []string{"0.25", "0.50", "–"}},
		{[]float64{1.2345, 2.3456, 3.1e-6}, []string{"1.234", "2.346", "3.1×10⁻⁶"}},
		{[]float64{123456.789, 0.01234, 0.02345}, []string{"123,457", "0.0123", "0.0234"}},
	} {
		write := columnFormat(c.values, "")
		var got []string
		for _, x := range c.values {
			got = append(got, write(x))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v became %q, want %q", c.values, got, c.want)
		}
	}
}
