// Package templates draws a result as an offline HTML report, a Markdown summary or JUnit XML.
// It computes no statistics and knows no single check: it shows whatever a result holds.
package templates

import (
	"bufio"
	"embed"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/content/escape"
	"github.com/gofreport/gofreport/result"
)

//go:embed html/*.html
var builtIn embed.FS

// Options holds the paths of a user's own parts of a page, and its place among others. Each may be empty.
type Options struct {
	Logo  string // a PNG, JPEG, GIF, WebP or SVG image
	Style string // a style sheet, applied after the built-in one
	Dir   string // a folder of templates, each replacing the built-in one of its name
	// Index is the address of the index page that lists the report, which then links back to it.
	Index string
}

// Validate reports a logo, style sheet or template that cannot be read, so that a long audit need
// not run first.
func (o Options) Validate() error {
	if _, err := newFrame("", o); err != nil {
		return err
	}
	_, err := parse(o.Dir)
	return err
}

// HTML writes the report: one file that needs no network.
func HTML(w io.Writer, r *result.Result, options Options) error {
	page, err := newPage(r, options)
	if err != nil {
		return err
	}
	return execute(w, "page.html", page, page.scripts, options)
}

// execute runs a template. The scripts follow it unescaped, whatever a replacement does, because
// the content security policy names their hashes.
func execute(w io.Writer, name string, view any, scripts []string, options Options) error {
	set, err := parse(options.Dir)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if err := set.ExecuteTemplate(escape.InPage(out), name, view); err != nil {
		return err
	}
	for _, script := range scripts {
		for _, part := range []string{"<script>", script, "</script>\n"} {
			_, _ = out.WriteString(part) // Flush reports the first error
		}
	}
	return out.Flush()
}

func parse(dir string) (*template.Template, error) {
	set, err := template.New("").Funcs(template.FuncMap{"whole": content.Whole, "word": word, "badge": badge}).
		ParseFS(builtIn, "html/*.html")
	if err != nil || dir == "" {
		return set, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("templates: %w", err)
	}
	known := builtInNames()
	replaced := 0
	for _, entry := range entries {
		name := entry.Name()
		if filepath.Ext(name) != ".html" || strings.HasPrefix(name, ".") {
			continue
		}
		path := filepath.Join(dir, name)
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s replaces no template; the templates are %s", path, strings.Join(known, ", "))
		}
		text, err := readText(path)
		if err != nil {
			return nil, fmt.Errorf("templates: %w", err)
		}
		// The parser would let an empty template leave the built-in one in place.
		if _, err := set.New(name).Parse(text + `{{""}}`); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		replaced++
	}
	if replaced == 0 {
		return nil, fmt.Errorf("%s holds no template; the templates are %s", dir, strings.Join(known, ", "))
	}
	return set, nil
}

func builtInNames() []string {
	names, _ := fs.Glob(builtIn, "html/*.html") // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimPrefix(name, "html/")
	}
	return names
}
