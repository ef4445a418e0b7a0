package templates

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/content/escape"
	"github.com/gofreport/gofreport/result"
)

// The most items of a list or rows of a table in the summary, which must fit a CI job's page.
const mostMarkdownRows = 100

// mostMarkdownBytes keeps it below 1 MiB, above which GitHub refuses a step's summary.
const mostMarkdownBytes = 1_000_000

// Markdown writes a short summary for a pull request or a CI job's page.
func Markdown(w io.Writer, r *result.Result) error {
	var out markdown
	out.block("# %s", title(r))
	out.block("**%s.** %s", signed(r.Verdict), strings.TrimSpace(headline(r)+" "+scope(r)))
	if !r.Run.Started.IsZero() {
		out.block("Run on %s.", r.Run.Started.UTC().Format(timeLayout))
	}
	if len(r.Spec.Only) > 0 {
		out.block("Only a part of the spec was run: %s.", strings.Join(r.Spec.Only, ", "))
	}
	out.diagnosis(leadingCauses(r, newAnchors()))
	out.findings(pointToCauses(r, findings(r)))
	if warned := cautions(r); len(warned) > 0 {
		out.block("## Cautions")
		for _, c := range warned[:min(len(warned), mostMarkdownRows)] {
			out.line("- **%s**: %s", c.Name, c.Message)
		}
		out.rest(len(warned))
	}
	if g := newGrid(r, newAnchors()); g != nil {
		out.block("## Verdicts")
		out.grid(g)
	}
	for _, s := range r.Run.History[:min(1, len(r.Run.History))] {
		out.section(&s)
	}
	for i := range r.Sections {
		out.section(&r.Sections[i])
	}
	out.block("## Provenance")
	for _, f := range provenance(r) {
		out.line("- %s: %s", f.Label, f.Text)
	}
	if out.Len() > mostMarkdownBytes {
		out.Truncate(bytes.LastIndexByte(out.Bytes()[:mostMarkdownBytes], '\n') + 1)
		out.line("\nThis summary is cut short. The report has the rest.")
	}
	_, err := w.Write(out.Bytes())
	return err
}

// markdown is a document whose arguments are always written as text.
type markdown struct{ bytes.Buffer }

func (m *markdown) line(layout string, texts ...string) {
	args := make([]any, len(texts))
	for i, text := range texts {
		args[i] = escapeMarkdown(text)
	}
	fmt.Fprintf(m, layout+"\n", args...)
}

func (m *markdown) block(layout string, texts ...string) {
	m.line(layout, texts...)
	m.line("")
}

// rest ends a list or table of n items.
func (m *markdown) rest(n int) {
	m.line("")
	if n > mostMarkdownRows {
		m.block("The report has %s more.", content.Whole(n-mostMarkdownRows))
	}
}

func (m *markdown) findings(found []finding) {
	if len(found) == 0 {
		return
	}
	m.block("## Findings")
	for _, f := range found[:min(len(found), mostMarkdownRows)] {
		m.line("- **%s: %s.** %s", signed(f.Verdict), f.Name, strings.TrimSpace(f.Summary+" "+f.Aside))
		if f.Advice != "" {
			m.line("  *What to do:* %s", f.Advice)
		}
	}
	m.rest(len(found))
}

func (m *markdown) row(cells []string) {
	m.line("|"+strings.Repeat(" %s |", len(cells)), cells...)
}

func (m *markdown) grid(g *grid) {
	heads := []string{g.Corner}
	for _, column := range g.Columns {
		heads = append(heads, column.Label)
	}
	m.row(heads)
	m.line("|" + strings.Repeat("---|", len(heads)))
	for _, row := range g.Rows[:min(len(g.Rows), mostMarkdownRows)] {
		cells := []string{row.Label}
		for _, cell := range row.Cells {
			cells = append(cells, signed(cell.Verdict))
		}
		m.row(cells)
	}
	m.rest(len(g.Rows))
}

func (m *markdown) section(s *result.Section) {
	m.block("## %s", s.Title)
	if s.Summary != "" {
		m.block("%s", s.Summary)
	}
	for _, table := range completeLayout(&s.Content).Tables {
		if rows := s.Tables[table.Key]; len(rows) > 0 {
			m.block("### %s", table.Title)
			m.table(table, rows)
		}
	}
}

func (m *markdown) table(layout result.TableLayout, rows []result.Row) {
	heads, rule := []string{layout.RowLabel}, "|---|"
	for _, field := range layout.Columns {
		heads, rule = append(heads, field.Label), rule+"---"
		if field.Style != result.StyleText && field.Style != result.StyleVerdict {
			rule += ":"
		}
		rule += "|"
	}
	m.row(heads)
	m.line(rule)
	for _, row := range rows[:min(len(rows), mostMarkdownRows)] {
		cells := []string{row.Name}
		for _, field := range layout.Columns {
			switch field.Style {
			case result.StyleText:
				cells = append(cells, row.Texts[field.Key])
			case result.StyleVerdict:
				cells = append(cells, signed(result.Verdict(row.Texts[field.Key])))
			default:
				cells = append(cells, format(content.Number(row.Numbers, field.Key), field.Style))
			}
		}
		m.row(cells)
	}
	m.rest(len(rows))
}

// escapeMarkdown keeps a text on one line, with no meaning to Markdown or HTML.
func escapeMarkdown(text string) string {
	var out strings.Builder
	runes := []rune(escape.Text(strings.Join(strings.Fields(text), " ")))
	wordy := func(i int) bool {
		return 0 <= i && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	for i, r := range runes {
		switch {
		case r == '<':
			out.WriteString("&lt;")
			continue
		case r == '_' && wordy(i-1) && wordy(i+1):
		case strings.ContainsRune("\\`*_[]>|&~#$", r), i == 0 && (r == '-' || r == '+'), r == ':' && i+1 < len(runes) &&
			runes[i+1] == '/':
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
