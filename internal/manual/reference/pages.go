package reference

import (
	"embed"
	"fmt"
	"strings"
	"text/template"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
)

//go:embed *.md.tmpl
var pageTemplates embed.FS

// Pages returns the generated pages of the manual, by file name.
func Pages() (map[string]string, error) {
	parsed, err := template.New("").Funcs(template.FuncMap{
		"checks": analyses.All, "topic": checkTopic, "serves": Serves, "when": When,
		"types": catalog.Types, "typeKeys": typeKeys, "modelKeys": modelKeys,
		"topKeys": func() []keys.Field { return keys.Describe(outline.Document{}) }, "dataKeys": dataKeys,
		"studyKeys": studyKeys,
		"inside":    inside, "table": keyTable, "flatTable": flatTable, "prose": prose, "cell": cell,
	}).ParseFS(pageTemplates, "*.md.tmpl")
	if err != nil {
		return nil, err
	}
	pages := map[string]string{}
	for _, name := range []string{"spec.md", "checks.md"} {
		var page strings.Builder
		if err := parsed.ExecuteTemplate(&page, name+".tmpl", nil); err != nil {
			return nil, err
		}
		pages[name] = page.String()
	}
	return pages, nil
}

// inside lists the keys within one of the fields.
func inside(fields []keys.Field, key string) ([]keys.Field, error) {
	for _, field := range fields {
		if field.Key == key {
			return field.Fields(), nil
		}
	}
	return nil, fmt.Errorf("there is no key %q", key)
}

const tableHead = "| Key | Takes | Default | Meaning |\n|---|---|---|---|"

// keyTable lists keys, each followed by those inside it.
func keyTable(fields []keys.Field) string { return tableHead + nestedRows(fields, "") }

func nestedRows(fields []keys.Field, prefix string) (rows string) {
	for _, field := range fields {
		rows += keyRow(field, prefix) + nestedRows(field.Fields(), prefix+field.Key+".")
	}
	return rows
}

func flatTable(fields []keys.Field) string {
	rows := tableHead
	for _, field := range fields {
		rows += keyRow(field, "")
	}
	return rows
}

func keyRow(field keys.Field, prefix string) string {
	initial := cell(field.Default)
	if field.Required {
		initial = "**required**"
	}
	return fmt.Sprintf("\n| `%s%s` | %s | %s | %s |", prefix, field.Key, cell(field.Takes()), initial, cell(field.Doc))
}

func cell(text string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(prose(text)), " "), "|", `\|`)
}

// prose turns plain text with `code` into Markdown.
func prose(text string) string {
	escape := strings.NewReplacer(`\`, `\\`, "*", `\*`, "<", `\<`, "~", `\~`, "$", `\$`)
	parts := strings.Split(strings.TrimSpace(text), "`")
	for i := 0; i < len(parts); i += 2 {
		parts[i] = escape.Replace(parts[i])
	}
	return strings.Join(parts, "`")
}
