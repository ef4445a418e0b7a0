package templates

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing", part)
		}
	}
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		var found bool
		if _, text, found = strings.Cut(text, part); !found {
			t.Fatalf("%q is missing or out of order", part)
		}
	}
}

func writeFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestReportOpensWithTheWorstFinding(t *testing.T) {
	_, page, _ := strings.Cut(render(t, sample(plain), Options{}), "<main>")
	wantInOrder(t, page, "Progabide trial", "1 model could not be fitted, 1 check fails and 1 check gives a warning.",
		"age separates the outcomes", "Residuals run high", "Try a square", "The link bends",
		"Accepted until 2027-01-31: A refit is planned.",
		"Models and checks", "<em>59</em>", "Verdicts that changed", "total ~ log(base/4) * arm", "Residuals by age",
		"0.0012", "0.0084", "0.317", "62,474", "Coefficients", "Nothing stands out.",
		"Filtered out", "18 to 42", "placebo, drug", "9be1", "1996", "gofreport 1.0.0",
		"Apache License")
}

func TestReportIsDrawnAgainFromItsResults(t *testing.T) {
	var file bytes.Buffer
	if err := sample(hostile).Write(&file); err != nil {
		t.Fatal(err)
	}
	read, err := result.Read(&file)
	if err != nil {
		t.Fatal(err)
	}
	if render(t, read, Options{}) != render(t, sample(hostile), Options{}) {
		t.Error("the two reports differ")
	}
}

func TestMarkupStaysText(t *testing.T) {
	r := sample(hostile)
	var index, summary bytes.Buffer
	entries := []Entry{{Name: hostile("a"), Href: "javascript:alert(1)", Result: r}, {Name: "b", Error: hostile("broken")}}
	if err := errors.Join(Index(&index, entries, Options{}), Markdown(&summary, r)); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"report": render(t, r, Options{}), "index": index.String(),
		"summary": summary.String()} {
		if strings.Contains(text, "<img id") || strings.Contains(text, `"javascript:`) ||
			strings.Contains(text, `<img src="absent`) {
			t.Errorf("the %s has live markup", name)
		}
	}
}

func TestAnchorsAreDistinct(t *testing.T) {
	r := &result.Result{}
	for _, name := range []string{"a b", "a-b", "A/B", "a-b--2", "模型", "模式"} {
		r.Models = append(r.Models, result.Model{Name: name})
	}
	seen := map[string]bool{}
	for _, id := range regexp.MustCompile(` id="model-[^"]*"`).FindAllString(render(t, r, Options{}), -1) {
		seen[id] = true
	}
	if len(seen) != len(r.Models) {
		t.Errorf("the anchors are %v", seen)
	}
}

func TestStudyHasOnlySections(t *testing.T) {
	var figures content.Builder
	rates := figures.Table("rates", "Rejection rates", "Test", content.Percent("rate", "Rate"))
	for i := range mostRows + 5 {
		rates.Add(strconv.Itoa(i), 0.048)
	}
	page := render(t, &result.Result{Verdict: result.Info, Title: "Power",
		Sections: []result.Section{{Name: "null", Title: "Under the null", Content: figures.Content()}}}, Options{})
	wantInOrder(t, page, "<main>", "Study", "Under the null", "4.8%", "the first 1000 of 1005 rows")
	if strings.Contains(page, "No check") || len(page) > 200<<10 {
		t.Errorf("a page without checks or charts speaks of checks, or carries ECharts (%d bytes)", len(page))
	}
}

func TestGridTurnsForManyModels(t *testing.T) {
	r := &result.Result{}
	for i := range 9 {
		name := "m" + strconv.Itoa(i)
		r.Checks = append(r.Checks, result.Check{
			Name: name + "/link", Model: name, Check: "link", Title: "Link", Verdict: result.Pass,
		})
	}
	r.Checks = append(r.Checks, result.Check{
		Name: "m4/again", Model: "m4", Check: "link", Title: "Link", Verdict: result.Fail,
	})
	g := newGrid(r, newAnchors())
	if len(g.Rows) != 9 || g.Columns[1].Label != "Link (again)" || g.Rows[4].Cells[1].Verdict != result.Fail ||
		g.Rows[3].Cells[1].Verdict != "" {
		t.Errorf("the grid is %+v", g)
	}
}

func TestOwnLogoStyleAndTemplates(t *testing.T) {
	dir := writeFiles(t, map[string]string{
		"logo.svg": `<svg xmlns="http://www.w3.org/2000/svg"/>`, "own.css": `h1 { color: teal } /* </style><b> */`,
		"footer.html": `<footer>Validation of {{.Title}}</footer>`, "contents.html": "",
	})
	page := render(t, sample(plain), Options{
		Logo: filepath.Join(dir, "logo.svg"), Style: filepath.Join(dir, "own.css"), Dir: dir,
	})
	wantInOrder(t, page, `h1 { color: teal } /* <\/style>`, `src="data:image/svg`, "Findings",
		"<footer>Validation of Progabide trial")
	if strings.Contains(page, "<nav") {
		t.Error("an empty template did not remove its part")
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	words := filepath.Join(writeFiles(t, map[string]string{"logo.txt": "words"}), "logo.txt")
	for want, options := range map[string]Options{
		"logo.txt is not a PNG":            {Logo: words},
		"style sheet: open":                {Style: words + ".css"},
		"holds no template":                {Dir: filepath.Dir(words)},
		"foter.html replaces no template":  {Dir: writeFiles(t, map[string]string{"foter.html": ""})},
		"footer.html:2: function \"oops\"": {Dir: writeFiles(t, map[string]string{"footer.html": "\n{{oops}}"})},
		"larger than 5 MB": {
			Style: filepath.Join(writeFiles(t, map[string]string{"big": strings.Repeat(" ", mostUserFile+1)}), "big"),
		},
	} {
		if err := options.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEChartsIsAsHashed(t *testing.T) {
	if got := hash(echarts); got != echartsHash {
		t.Errorf("the hash is %s", got)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteErrorsAreReturned(t *testing.T) {
	r, w := sample(plain), fullDisk{}
	for i, err := range []error{HTML(w, r, Options{}), Markdown(w, r), JUnit(w, r), Index(w, nil, Options{})} {
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("format %d returned %v", i, err)
		}
	}
}

// large has the charts of a million rows and ten covariates, at the size to which they are thinned.
func large() *result.Result {
	r := sample(plain)
	for i := range 11 {
		r.Checks[1].Charts = append(r.Checks[1].Charts, process(plain, 250),
			scatter(plain, "x", 1200, uint64(i)), scatter(plain, "y", 1200, uint64(i)))
	}
	return r
}

func TestLargeReportIsSmall(t *testing.T) {
	if size := len(render(t, large(), Options{})); size > 3e6 {
		t.Errorf("the report has %d bytes", size)
	}
}

func BenchmarkHTML(b *testing.B) {
	for name, r := range map[string]*result.Result{"small": sample(plain), "large": large()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := HTML(io.Discard, r, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
