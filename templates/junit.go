package templates

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/content/escape"
	"github.com/gofreport/gofreport/result"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Time   string       `xml:"time,attr"`
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Timestamp string      `xml:"timestamp,attr"`
	Cases     []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitMessage `xml:"failure"`
	Error   *junitMessage `xml:"error"`
	Skipped *junitMessage `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitMessage struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

// JUnit writes a test suite for each model and a test case for each check. A warning passes, with
// its finding as the case's output. A model that failed to fit, or has no checks, has a case "fit".
// Suites and classes are named SPEC.MODEL after the spec's file, so that several specs' cases stay apart.
func JUnit(w io.Writer, r *result.Result) error { return JUnitNamed(w, r, "") }

// JUnitNamed is JUnit with a name in place of the spec's file's, where that is not unique.
func JUnitNamed(w io.Writer, r *result.Result, name string) error {
	name = cmp.Or(name, strings.TrimSuffix(r.Spec.File, path.Ext(r.Spec.File)))
	all := junitSuites{Name: title(r), Time: fmt.Sprintf("%.3f", r.Run.Seconds)}
	checks := checksByModel(r)
	for i := range r.Models {
		m := &r.Models[i]
		suite := junitSuite{Name: strings.TrimPrefix(name+"."+m.Name, "."), Timestamp: junitTime(r.Run.Started)}
		if fit := (junitCase{Name: m.Name + "/fit"}); m.Status == result.StatusFailed {
			fit.Error = &junitMessage{Message: failure(m.Error)}
			suite.Cases = append(suite.Cases, fit)
		} else if len(checks[m.Name]) == 0 {
			suite.Cases = append(suite.Cases, fit)
		}
		for _, c := range checks[m.Name] {
			test := newCase(c)
			test.diagnose(m, c.Name)
			suite.Cases = append(suite.Cases, test)
		}
		all.add(suite)
	}
	return all.write(w)
}

func junitTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") }

func (all *junitSuites) add(suite junitSuite) {
	for i, c := range suite.Cases {
		suite.Cases[i].Class = suite.Name
		suite.count(c)
		all.count(c)
	}
	all.Suites = append(all.Suites, suite)
}

func (all *junitSuites) write(w io.Writer) error {
	text, err := xml.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+escape.Text(string(text))+"\n")
	return err
}

func (n *junitCounts) count(c junitCase) {
	n.Tests++
	switch {
	case c.Failure != nil:
		n.Failures++
	case c.Error != nil:
		n.Errors++
	case c.Skipped != nil:
		n.Skipped++
	}
}

func newCase(c *result.Check) junitCase {
	lines := []string{word(c.Verdict) + ": " + c.Summary}
	for _, line := range []string{c.Advice, overrideNote(c)} {
		if line != "" {
			lines = append(lines, line)
		}
	}
	for _, w := range c.Warnings {
		lines = append(lines, w.Message)
	}
	for _, v := range c.Votes {
		lines = append(lines, fmt.Sprintf("%s: %s; p %s, adjusted %s; effect %s, tolerance %s", v.Name, v.Verdict,
			format(float64(v.P), result.StyleP), format(float64(v.Adjusted), result.StyleP), format(float64(v.Effect), ""),
			format(float64(v.Tolerance), "")))
	}
	test := junitCase{Name: c.Name}
	message := &junitMessage{Message: c.Summary, Details: strings.Join(lines, "\n")}
	switch c.Verdict {
	case result.Fail:
		test.Failure = message
	case result.Error:
		test.Error = message
	case result.Skipped:
		test.Skipped = &junitMessage{Message: c.Summary}
	default:
		test.Output = message.Details
	}
	return test
}
