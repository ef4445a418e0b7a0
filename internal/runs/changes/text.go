package changes

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
)

// String lists the changes for a terminal.
func (c *Changes) String() string {
	const mostFigures = 20
	var text strings.Builder
	for _, in := range c.inputs {
		line(&text, "%s: %s", in.name, cmp.Or(in.change, "same"))
	}
	text.WriteByte('\n')
	line(&text, "%s", c.verdictSentence())
	for _, v := range c.verdicts {
		line(&text, "  %-7s %s: %s -> %s", v.direction, v.name, cmp.Or(v.old, "absent"), cmp.Or(v.new, "absent"))
		if v.direction == worse && v.summary != "" {
			line(&text, "          %s", v.summary)
		}
	}
	c.writeCauses(&text)
	if len(c.figures) > 0 {
		fmt.Fprintf(&text, "\n%s moved.\n", content.Plural(len(c.figures), "figure"))
	}
	for i, f := range c.figures {
		if i == mostFigures {
			fmt.Fprintf(&text, "  and %d more\n", len(c.figures)-i)
			break
		}
		line(&text, "  %s", f)
	}
	return text.String()
}

func (f figureChange) String() string {
	text := strings.ReplaceAll(fmt.Sprintf(": %.4g -> %.4g", f.old, f.new), "NaN", "none")
	if !math.IsNaN(f.shift) {
		text += fmt.Sprintf(" (%+.2f standard errors)", f.shift)
	}
	return f.name + text
}

func (c *Changes) verdictSentence() string {
	named := func(d direction, onlySegments bool) (names []string) {
		for _, v := range c.verdicts {
			if v.direction == d && (v.segment || !onlySegments) {
				names = append(names, v.name)
			}
		}
		return names
	}
	sentence := "No verdict changed."
	if len(c.verdicts) > 0 {
		sentence = fmt.Sprintf("%s changed; %s got worse.", content.Plural(len(c.verdicts), "verdict"),
			cmp.Or(content.List(named(worse, false)), "none"))
	}
	for _, note := range []struct {
		format string
		names  []string
	}{
		{" The acceptance of %s has ended.", named(acceptanceEnded, false)},
		{" Newly accepted: %s.", named(accepted, false)},
		{" There are no rows any more for %s.", named(gone, true)},
		{" The frozen model was replaced in %s.", c.replaced},
	} {
		if len(note.names) > 0 {
			sentence += fmt.Sprintf(note.format, content.List(note.names))
		}
	}
	return sentence
}

// line writes one line, in which text from the data cannot start another.
func line(text *strings.Builder, format string, args ...any) {
	text.WriteString(strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", " ") + "\n")
}
