package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/gofreport/gofreport/internal/content/escape"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

const widestText = 100

// console prints results to out, and errors, warnings and progress to err.
type console struct {
	out, err io.Writer
	width    int   // of out, in characters
	colour   bool  // on out
	animated bool  // err is a terminal
	quiet    bool  // only errors are printed
	stopped  *stop // where this process is only to report that
}

func newConsole() *console {
	c := &console{out: os.Stdout, err: os.Stderr, width: widestText, animated: isTerminal(os.Stderr)}
	c.colour = isTerminal(os.Stdout) && os.Getenv("NO_COLOR") == ""
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		c.width = min(max(width-1, 40), widestText)
	}
	return c
}

func isTerminal(file *os.File) bool {
	return term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" && enableEscapes(file)
}

func (c *console) printf(format string, args ...any) {
	if !c.quiet {
		fmt.Fprintf(c.out, format, args...)
	}
}

func (c *console) warnf(format string, args ...any) {
	if !c.quiet {
		fmt.Fprintln(c.err, "warning: "+oneLine(fmt.Sprintf(format, args...)))
	}
}

// notef prints a note on progress to standard error.
func (c *console) notef(format string, args ...any) {
	if !c.quiet {
		fmt.Fprintln(c.err, oneLine(fmt.Sprintf(format, args...)))
	}
}

// printError leaves "file:line:column: message" at the start of its line, where editors look for it.
// It prints nothing for nil or a status.
func (c *console) printError(err error) {
	if _, printed := errors.AsType[status](err); err == nil || printed {
		return
	}
	prefix := "gofreport: "
	if source.IsProblem(err) {
		prefix = ""
	}
	fmt.Fprintln(c.err, prefix+printable(strings.TrimSpace(err.Error())))
}

// style is the parameters of an ANSI escape sequence.
type style string

const (
	bold  style = "1"
	faint style = "2"
)

var verdictStyles = map[result.Verdict]style{
	result.Pass: "1;32", result.Warn: "1;33", result.Fail: "1;31", result.Error: "1;35", result.Info: "36",
	result.Skipped: faint,
}

func (c *console) paint(s style, text string) string {
	if !c.colour || s == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// labelWidth is that of the longest verdict.
const labelWidth = len(result.Skipped)

// label writes a verdict as a column, in capitals where it calls for action.
func (c *console) label(v result.Verdict) string {
	return c.paint(verdictStyles[v], fmt.Sprintf("%-*s", labelWidth, verdictWord(v)))
}

func verdictWord(v result.Verdict) string {
	if v.Compare(result.Pass) > 0 {
		return strings.ToUpper(string(v))
	}
	return string(v)
}

// wrap breaks a text that starts in column indent, and indents its further lines as far.
func (c *console) wrap(text string, indent int) string {
	var wrapped strings.Builder
	column := indent
	for i, word := range strings.Fields(printable(text)) {
		length := utf8.RuneCountInString(word)
		switch {
		case i == 0:
		case column+1+length > c.width:
			wrapped.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		default:
			wrapped.WriteByte(' ')
			column++
		}
		wrapped.WriteString(word)
		column += length
	}
	return wrapped.String()
}

// printable keeps text from the data from acting on the terminal.
func printable(text string) string { return escape.Text(strings.ToValidUTF8(text, "\ufffd")) }

func oneLine(text string) string { return printable(strings.Join(strings.Fields(text), " ")) }
