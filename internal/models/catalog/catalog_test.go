package catalog

import "testing"

func TestTypeFollowsFromFormula(t *testing.T) {
	for formula, want := range map[string]string{
		"y ~ x": "glm", "y ~ I(a | b)": "glm", "(a | b) ~ x": "glm", `y ~ I(a == "=~")`: "glm", "y ~ x # ~ z": "glm",
		"y ~ x + (x || g)": "glmm", "y ~ (1 | g": "glmm", " survival::Surv(t, d) ~ x": "cox",
		"f =~ a + b": "sem", "y ~ m\nm ~ x": "sem", "a ~~ b": "sem",
	} {
		if got := Recognize("", formula, nil).Name; got != want {
			t.Errorf("%s: got %s, want %s", formula, got, want)
		}
	}
}
