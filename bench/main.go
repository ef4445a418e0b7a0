// Bench times whole audits beside R on the same files. From the module's folder:
//
//	go run ./bench [-keep DIR] [WORKLOAD...]
//
// It needs Rscript, with the packages data.table, glmmTMB, lme4, mets and pscl. It exits 1 where a ratio is above
// its limit.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofreport/gofreport/result"
)

const repeats = 5

func main() {
	keep := flag.String("keep", "", "keep the data, specs and reports in this `folder`")
	flag.Parse()
	if err := run(*keep, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(dir string, names []string) (err error) {
	for _, name := range names {
		if !slices.ContainsFunc(workloads, func(w workload) bool { return w.name == name }) {
			return fmt.Errorf("no workload is named %q", name)
		}
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "gofreport-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	}
	binary, err := filepath.Abs(filepath.Join(dir, "gofreport.exe"))
	if err != nil {
		return err
	}
	if out, err := exec.Command("go", "build", "-o", binary, "./cmd/gofreport").CombinedOutput(); err != nil {
		return fmt.Errorf("building: %w\n%s", err, out)
	}
	fmt.Println("| Workload | gofreport | R | Ratio | Peak memory | Columns | Report |\n" +
		"|---|--:|--:|--:|--:|--:|--:|")
	var misses []error
	for _, w := range workloads {
		if len(names) == 0 || slices.Contains(names, w.name) {
			misses = append(misses, w.compare(binary, filepath.Join(dir, w.name)))
		}
	}
	return errors.Join(misses...)
}

func (w *workload) compare(binary, dir string) error {
	if err := errors.Join(os.MkdirAll(dir, 0o777), w.write(dir)); err != nil {
		return err
	}
	seconds, peak, err := audit(binary, dir)
	if err != nil {
		return fmt.Errorf("%s: %w", w.name, err)
	}
	report, err := os.Stat(filepath.Join(dir, "out", "report.html"))
	if err != nil {
		return err
	}
	against := "| |"
	if w.peer != "" {
		theirs, peerErr := w.timePeer(dir)
		if peerErr != nil {
			return fmt.Errorf("%s: %w", w.name, peerErr)
		}
		if against = fmt.Sprintf("%.2f s | %.3f |", theirs, seconds/theirs); seconds/theirs > w.target {
			err = fmt.Errorf("%s takes more than %g of R's time", w.name, w.target)
		}
	}
	fmt.Printf("| `%s` | %.2f s | %s %.0f MB | %.0f MB | %.1f MB |\n", w.name, seconds, against, peak/1e6,
		w.columnBytes()/1e6, float64(report.Size())/1e6)
	return err
}

// audit gives the median time of whole runs, start-up included, and their largest peak of memory in bytes.
func audit(binary, dir string) (seconds, peak float64, err error) {
	var times []float64
	for range repeats {
		command := exec.Command(binary, "run", filepath.Join(dir, "spec.yaml"), "-o", filepath.Join(dir, "out"), "--fail-on",
			"never")
		started := time.Now()
		if out, err := command.CombinedOutput(); err != nil {
			return 0, 0, fmt.Errorf("%w\n%s", err, out)
		}
		times, peak = append(times, time.Since(started).Seconds()), max(peak, peakMemory(command.ProcessState))
	}
	slices.Sort(times)
	return times[repeats/2], peak, nil
}

// timePeer runs R once, and checks that it fitted the same model.
func (w *workload) timePeer(dir string) (seconds float64, err error) {
	const agreement = 1e-3 // glmmTMB's Laplace fit is that far from quadrature
	command := exec.Command("Rscript", filepath.Join("bench", "peer.R"), w.peer, w.formula, filepath.Join(dir, "data.csv"))
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return 0, err
	}
	var theirs float64
	if _, err := fmt.Sscan(string(out), &seconds, &theirs); err != nil {
		return 0, fmt.Errorf("reading %q from R: %w", out, err)
	}
	file, err := os.Open(filepath.Join(dir, "out", "results.json"))
	if err != nil {
		return 0, err
	}
	r, err := result.Read(file)
	if err = errors.Join(err, file.Close()); err != nil {
		return 0, err
	}
	if ours := float64(r.Models[0].Tables["coefficients"][1].Numbers["estimate"]); !(math.Abs(ours-theirs) < agreement) {
		return 0, fmt.Errorf("the fits disagree: %g here, and %g in R", ours, theirs)
	}
	return seconds, nil
}
