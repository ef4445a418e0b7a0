package syntax

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// outline writes each cell with its parameter's number, or its fixed value.
func outline(m *Model) string {
	var cells []string
	for _, cell := range m.Cells {
		if cell.Parameter == Fixed {
			cells = append(cells, fmt.Sprintf("%s=%g", cell.Name, cell.Value))
		} else {
			cells = append(cells, fmt.Sprintf("%s#%d", cell.Name, cell.Parameter))
		}
	}
	return strings.Join(cells, " ")
}

func TestSpellings(t *testing.T) {
	const want = "f=~a=1 f=~b#0 f=~c#0 f~x=-0.5 a~~c#1 a~~a#2 b~~b#3 c~~c#4 f~~f#5 a~1#6 b~1#7 c~1#8 f~1=0"
	for _, text := range []string{
		"f =~ a + l*b + l*c; f ~ -0.5*x; c ~~ a",
		"f =~ a + # a comment\n  l*b\n  + NA*c + 'l'*c\n\n! another\nf ~ (-5e-1)*x\r\na ~~ c\n",
		"f=~1*`a`+start(2)*b+equal(\"f =~ b\")*c f~-.5*x a~ ~c",
	} {
		if m, err := Parse(source.Plain(text), SEM); err != nil {
			t.Error(text, err)
		} else if got := outline(m); got != want {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestMistakesHaveTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"f =~ a + b c\nf ~ x":         ":1:12: c needs a + before it",
		"f =~ a + b +\nf ~ x":         `:2:3: unexpected "~"`,
		"f =~ a +":                    ":1:8: the model ends too soon",
		"f = a + b":                   `:1:3: unexpected "="; expected +, =~, ~ or ~~`,
		"f =~ a + b\nb ~ f":           ":2:5: f=~b is in the model already",
		"a ~~ b\nb ~~ a":              ":2:6: a~~b is in the model already",
		"y ~ y":                       ":1:5: y cannot predict itself",
		"y ~ log(x)":                  ":1:5: a model cannot hold a function",
		"y ~ c(a, b)*x":               ":1:5: groups and levels are not supported",
		"y ~ a*x + b*z\na == b":       ":2:3: constraints are not supported",
		"f <~ a + b":                  ":1:3: formative",
		"y ~ 1*2*x":                   ":1:7: this parameter is fixed or freed twice",
		"y ~ x*2":                     ":1:7: a value goes before its variable",
		"f =~ a + 2":                  ":1:10: expected a variable here",
		"f =~ l*a + 2*b + l*b":        "the label l is on parameters fixed at 1 and at 2",
		"m ~ x\ny ~ m:x":              ":2:5: only covariates can be multiplied",
		"y ~ slope*x\nd := 2 * slop":  `:2:6: unknown label "slop"; did you mean "slope"?`,
		"f =~ g\ng =~ f":              "no observed outcome",
		"# nothing":                   "no equation",
		"y ~ x" + many(" + x%d", 200): "up to 200 variables",
	} {
		_, err := Parse(source.Text{Value: text, Pos: source.Pos{File: source.NewFile("m", text), Line: 1, Column: 1}}, SEM)
		if !source.IsProblem(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func many(format string, count int) string {
	var b strings.Builder
	for k := range count {
		fmt.Fprintf(&b, format, k)
	}
	return b.String()
}

func FuzzParse(f *testing.F) {
	f.Add("f =~ NA*a + l*b + start(1)*c; g =~ f + d\nf + g ~ 1 + (-1)*x + x:z # c\na ~~ b + 0*f\n" +
		"k := l^2; d ~ equal('l')*`x`")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse(source.Plain(text), SEM)
		if err != nil {
			if !source.IsProblem(err) {
				t.Fatal(err)
			}
			return
		}
		for _, cell := range m.Cells {
			if cell.To >= m.Equations || cell.From >= m.Equations && cell.Kind != Regression || cell.Parameter >= m.Parameters {
				t.Fatalf("%+v is outside the model", cell)
			}
		}
	})
}
