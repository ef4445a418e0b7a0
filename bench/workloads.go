package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/model/family"
)

// workload is one audit, with the data that it reads.
type workload struct {
	name           string
	rows           int
	header         []string
	formula        string
	keys, checks   string
	peer           string  // what R does, by its name in peer.R; "" for none
	target         float64 // the ratio to stay below
	row            func(rng *rand.Rand, index int, out *line)
	factorColumns  int
	copiedFromFile string // in place of generated rows
}

type line []byte

func (l *line) number(value float64, decimals int) {
	*l = append(strconv.AppendFloat(*l, value, 'f', decimals, 64), ',')
}

// normals writes standard normal covariates, and returns their sum.
func (l *line) normals(rng *rand.Rand, count int) (sum float64) {
	for range count {
		x := rng.NormFloat64()
		l.number(x, 5)
		sum += x
	}
	return sum
}

func numbered(prefix string, count int) (names []string) {
	for k := range count {
		names = append(names, prefix+strconv.Itoa(k+1))
	}
	return names
}

func sum(prefix string, count int) string { return strings.Join(numbered(prefix, count), " + ") }

const (
	cumulative = "{check: cumulative_residuals, simulations: 1000}"
	fourChecks = "overdispersion, link, influence, " + cumulative
)

func dense(name string, rows int, checks, peer string) workload {
	return workload{
		name: name, rows: rows, header: append(numbered("x", 10), "y"), formula: "y ~ " + sum("x", 10),
		keys: "family: poisson", checks: checks, peer: peer, target: 0.2,
		row: func(rng *rand.Rand, _ int, out *line) {
			out.number(family.DrawPoisson(rng, math.Exp(0.5+out.normals(rng, 10)/10)), 0)
		},
	}
}

func factorsRow(rng *rand.Rand, _ int, out *line) {
	eta := -1.5 + out.normals(rng, 2)/10
	for _, levels := range []int{40, 22, 14, 12, 11, 7} {
		level := 1 + rng.IntN(levels)
		*out = fmt.Appendf(*out, "L%02d,", level)
		eta += math.Sin(float64(level)) / 8
	}
	years := 0.1 + 0.9*rng.Float64()
	out.number(years, 3)
	out.number(family.DrawPoisson(rng, years*math.Exp(eta)), 0)
}

func mixedRow(rng *rand.Rand, index int, out *line) {
	cluster := uint64(index / 10)
	effect := 0.5 * rand.New(rand.NewPCG(2, cluster)).NormFloat64()
	out.number(family.DrawPoisson(rng, math.Exp(0.5+out.normals(rng, 4)/10+effect)), 0)
	out.number(float64(cluster+1), 0)
}

func survivalRow(rng *rand.Rand, _ int, out *line) {
	event, end := rng.ExpFloat64()/math.Exp(out.normals(rng, 5)/5), 2*rng.ExpFloat64()
	out.number(min(event, end), 14)
	if event <= end {
		out.number(1, 0)
	} else {
		out.number(0, 0)
	}
}

func inflatedRow(rng *rand.Rand, _ int, out *line) {
	first := out.normals(rng, 1)
	count := family.DrawPoisson(rng, math.Exp(0.8+(first+out.normals(rng, 7))/10)*family.DrawUnitGamma(rng, 0.5))
	out.number(count*family.DrawBinomial(rng, 1, 1/(1+math.Exp(-1-first))), 0)
}

// crossed has 3,000 students, and 1,000 teachers of whom the first have many more rows.
func crossed(name, checks string) workload {
	effect := func(factor, level int) float64 {
		return rand.New(rand.NewPCG(uint64(factor), uint64(level))).NormFloat64()
	}
	return workload{
		name: name, rows: 70_000, header: append(numbered("x", 4), "y", "student", "teacher"), factorColumns: 2,
		formula: "y ~ " + sum("x", 4) + " + (1 | student) + (1 | teacher)", keys: "reml: true", checks: checks,
		peer: "lme4", target: 0.3,
		row: func(rng *rand.Rand, _ int, out *line) {
			student, teacher := rng.IntN(3000), int(1000*math.Pow(rng.Float64(), 1.5))
			out.number(out.normals(rng, 4)/10+0.3*effect(3, student)+0.5*effect(4, teacher)+rng.NormFloat64(), 4)
			out.number(float64(student+1), 0)
			out.number(float64(teacher+1), 0)
		},
	}
}

var workloads = []workload{
	dense("dense", 1_000_000, fourChecks, "glm"),
	{
		name: "factors", rows: 300_000, header: append(append(numbered("x", 2), numbered("f", 6)...), "years", "y"),
		factorColumns: 6, row: factorsRow,
		formula: "y ~ x1 + x2 + " + sum("f", 6) + " + offset(log(years))", keys: "family: poisson", checks: fourChecks,
		peer: "glm", target: 0.05,
	},
	{
		name: "glmm", rows: 50_000, header: append(numbered("x", 4), "y", "id"), row: mixedRow,
		formula: "y ~ " + sum("x", 4) + " + (1 | id)", keys: "family: poisson, nodes: 20", checks: cumulative,
		peer: "glmmTMB", target: 0.1,
	},
	{
		name: "cox", rows: 50_000, header: append(numbered("x", 5), "time", "dead"), row: survivalRow,
		formula: "Surv(time, dead) ~ " + sum("x", 5), keys: "ties: efron",
		checks: "{check: proportional_hazards, simulations: 1000}", peer: "mets", target: 0.1,
	},
	{
		name: "bootstrap", copiedFromFile: "examples/data/epilepsy.csv",
		formula: "I(y1 + y2 + y3 + y4) ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment",
		keys:    "family: poisson", checks: "{check: standard_errors, methods: bootstrap, simulations: 5000}",
		peer:   "bootstrap",
		target: 0.1,
	},
	{
		name: "zeros", rows: 200_000, header: append(numbered("x", 8), "y"), row: inflatedRow,
		formula: "y ~ " + sum("x", 8), keys: "family: negative_binomial, zero: ~ x1", checks: "default",
		peer: "pscl", target: 0.1,
	},
	dense("default", 1_000_000, "default", "glm"),
	crossed("crossed", "default"),
	crossed("crossed-fit", ""),
	dense("growth", 10_000_000, fourChecks, ""),
}

// columnBytes is the memory that the data's columns take: 8 bytes a number, and 4 a level.
func (w *workload) columnBytes() float64 {
	return float64(w.rows * (8*len(w.header) - 4*w.factorColumns))
}

// write puts data.csv and spec.yaml in a folder.
func (w *workload) write(dir string) error {
	text := fmt.Sprintf("version: 1\ndata: {d: {path: data.csv}}\nmodels: {m: {formula: %q, %s}}\nchecks: [%s]\n",
		w.formula, w.keys, w.checks)
	if err := os.WriteFile(filepath.Join(dir, "spec.yaml"), []byte(text), 0o666); err != nil {
		return err
	}
	path := filepath.Join(dir, "data.csv")
	if w.copiedFromFile != "" {
		data, err := os.ReadFile(w.copiedFromFile)
		return errors.Join(err, os.WriteFile(path, data, 0o666))
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(out, strings.Join(w.header, ","))
	var row line
	for index := range w.rows {
		row = row[:0]
		w.row(rng, index, &row)
		row[len(row)-1] = '\n'
		_, _ = out.Write(row) // Flush reports it
	}
	return errors.Join(out.Flush(), file.Close())
}
