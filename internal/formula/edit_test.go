package formula

import "testing"

func TestEditsKeepTheRestOfTheText(t *testing.T) {
	add := func(term string) func(string) (string, error) {
		return func(f string) (string, error) { return AddTerm(f, term) }
	}
	remove := func(term string) func(string) (string, error) {
		return func(f string) (string, error) { return RemoveTerm(f, term) }
	}
	logOfX := func(f string) (string, error) { return ReplaceVariable(f, "x", "log(x)") }
	fToG := func(f string) (string, error) { return ReplaceVariable(f, "f(x)", "g(x)") }
	invert := func(f string) (string, error) {
		return ReplaceResponse(f, func(operand, _ string) string { return "I(1/" + operand + ")" })
	}
	for _, test := range []struct {
		formula string
		edit    func(string) (string, error)
		want    string // empty for an error
	}{
		{"y~x  # why\n", add("z"), "y~x + z  # why\n"},
		{"y ~ x + offset(t) + (1 | g)", add("x:z"), "y ~ x + x:z + offset(t) + (1 | g)"},
		{"y ~ x + offset(t)", add("(1 | g)"), "y ~ x + offset(t) + (1 | g)"},
		{"y ~ a*b - a:b", add("a:b"), "y ~ a*b - a:b + a:b"},
		{"~ 1", add("`a b`"), "~ 1 + `a b`"},
		{"y ~ x +\n  (1|g) + z", remove("(1 | g)"), "y ~ x + z"},
		{"y ~ x + z", remove("x"), "y ~ z"},
		{"y ~ x", remove("x"), "y ~ 1"},
		{"y ~ x * z", remove("x:z"), "y ~ x * z - x:z"},
		{"y ~ x", remove("offset(t)"), ""},
		{"y ~ (x + z)^2 + xx + I(x^2) + (x | g)", logOfX, "y ~ (log(x) + z)^2 + xx + I(x^2) + (x | g)"},
		{"y ~ .", logOfX, "y ~ . - x + log(x)"},
		{"y ~ . - x + f(x)", fToG, "y ~ . - x + g(x)"},
		{"y ~ z", logOfX, ""},
		{"a + b ~ x", invert, "I(1/(a + b)) ~ x"},
		{"y ~ (", add("x"), ""},
	} {
		if got, err := test.edit(test.formula); got != test.want && test.want != "" || (err != nil) != (test.want == "") {
			t.Errorf("%q became %q (%v), want %q", test.formula, got, err, test.want)
		}
	}
}

func TestPowerOf(t *testing.T) {
	for text, want := range map[string]Power{
		"y": {"y", "y", 1, 0}, "log(y)": {"y", "y", 0, 0}, "log(y + 1)": {"y", "y", 0, 1},
		"sqrt(a/b)": {"(a/b)", "a/b", 0.5, 0}, "I(-1/(a + b))": {"(a + b)", "a + b", -1, 0},
		"I(-1/sqrt(y))": {"y", "y", -0.5, 0}, "I(y^2)": {"y", "y", 2, 0}, "log(y, 2)": {"log(y, 2)", "log(y, 2)", 1, 0},
	} {
		if got, err := PowerOf(text); got != want || err != nil {
			t.Errorf("%s: got %v (%v), want %v", text, got, err, want)
		}
	}
}
