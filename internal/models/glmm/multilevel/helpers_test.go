package multilevel_test

import (
	"os"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func read(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// run audits some models of the simulated data. Both arguments are YAML flow content.
func run(t testing.TB, models, checks string) *result.Result {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {"+models+"}\nchecks: ["+checks+"]",
		audittest.Files{"d.csv": read(t, "data.csv")})
}

func fit(t testing.TB, keys string) result.Content {
	t.Helper()
	m := audittest.Model(t, run(t, "m: {"+keys+"}", ""), "m")
	if m.Status != result.StatusOK {
		t.Fatalf("%s was not fitted: %v", keys, m.Warnings)
	}
	return m.Content
}
