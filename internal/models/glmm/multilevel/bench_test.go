package multilevel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
)

// pupils has crossed students and teachers, classes nested in schools, and a factor f of 500 levels.
func pupils(rows, students, teachers int) audittest.Files {
	rng := rand.New(rand.NewPCG(1, 8))
	effects := make([]float64, rows)
	for i := range effects {
		effects[i] = rng.NormFloat64()
	}
	var text strings.Builder
	text.WriteString("y,event,count,x1,x2,x3,x4,student,teacher,school,class,f\n")
	for row := range rows {
		x := [4]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		student, teacher, school, class := rng.IntN(students), rng.IntN(teachers), row/100, row/10
		fixed := (x[0] + x[1] + x[2] + x[3]) / 10
		eta := fixed + 0.3*effects[student] + 0.5*effects[rows-1-teacher]
		fmt.Fprintf(&text, "%.4f,%g,%g,%.5f,%.5f,%.5f,%.5f,%d,%d,%d,%d,L%d\n", eta+rng.NormFloat64(),
			family.DrawBinomial(rng, 1, 1/(1+math.Exp(-eta))),
			family.DrawPoisson(rng, math.Exp(fixed+0.4*effects[class]+0.4*effects[rows-1-school])),
			x[0], x[1], x[2], x[3], student, teacher, school, class, rng.IntN(500))
	}
	return audittest.Files{"d.csv": text.String()}
}

func BenchmarkAudit(b *testing.B) {
	files := pupils(70_000, 3000, 1000)
	for name, keys := range map[string]string{
		"crossed":  `"y ~ x1 + x2 + x3 + x4 + (1 | student) + (1 | teacher)", reml: true`,
		"binary":   `"event ~ x1 + x2 + x3 + x4 + (1 | student) + (1 | teacher)", family: binomial`,
		"nested":   `"count ~ x1 + x2 + x3 + x4 + (1 | school/class)", family: poisson`,
		"wide":     `"y ~ x1 + f + (1 | student)"`,
		"widelog":  `"count ~ x1 + f + (1 | class)", family: poisson`,
		"widereml": `"y ~ x1 + f + (1 | student)", reml: true`,
	} {
		for part, checks := range map[string]string{"fit": "checks: []", "default": ""} {
			b.Run(name+"/"+part, func(b *testing.B) {
				for b.Loop() {
					audittest.Run(b, "data: {d: {path: d.csv}}\nmodels: {m: {formula: "+keys+"}}\n"+checks, files)
				}
			})
		}
	}
}
