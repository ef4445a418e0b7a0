// Package starter drafts a first spec from a data file and a formula.
package starter

import (
	"context"
	_ "embed"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/analyses"
	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

//go:embed spec.yaml.tmpl
var specTemplate string

// Request says what to draft.
type Request struct {
	Data, Spec string // paths
	Formula    string
	Family     string            // "" to choose one
	Read       map[string]string // further keys of the data set
}

// Draft is a spec's text, and a sentence on the model chosen.
type Draft struct{ Text, Choice string }

// New reads the data and drafts the spec.
func New(ctx context.Context, request Request) (*Draft, error) {
	request.Formula = strings.TrimSpace(request.Formula)
	if request.Formula == "" {
		return nil, fmt.Errorf("give the model with --formula, as in --formula 'y ~ x + z'")
	}
	kind := catalog.Recognize("", request.Formula, nil)
	view := specView{
		Name: Name(request.Data), Path: relativePath(request.Data, filepath.Dir(request.Spec)),
		Formula: request.Formula, Type: kind.Name, Read: readLines(request.Read),
	}
	if kind.Response == model.SurvivalTime { // until the times have been read, any censoring is allowed
		kind = catalog.Recognize("", request.Formula, map[string]string{"distribution": "weibull"})
	}
	rows, err := buildFrame(ctx, request, kind)
	if err != nil {
		return nil, err
	}
	switch {
	case request.Family != "":
		view.Choice = choice{Family: request.Family, Reason: "as asked"}
	case kind.Response == model.Univariate:
		view.Choice = chooseFamily(rows, kind)
	case rows.Censoring != formula.RightCensored:
		view.Choice = choice{Family: "weibull", Reason: "since a Cox model cannot take this censoring",
			Instead: "The others are lognormal, loglogistic and exponential."}
	}
	if view.Choice.Key = "family"; kind.Response == model.SurvivalTime {
		view.Choice.Key = "distribution"
	}
	view.Type = catalog.Recognize("", request.Formula, map[string]string{view.Choice.Key: view.Choice.Family}).Name
	for _, c := range analyses.All() {
		if slices.Contains(c.Served(catalog.Types()), view.Type) && c.Default != nil {
			view.Checks = append(view.Checks, c.Name)
		}
	}
	return view.draft()
}

// Name is a data file's name without its folder and its endings.
func Name(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	if name = strings.Trim(strings.TrimSuffix(name, filepath.Ext(name)), ". "); name == "" {
		return "audit"
	}
	return name
}

// buildFrame finds the mistakes in the data and the formula while it can still name the flag at fault.
func buildFrame(ctx context.Context, request Request, kind *model.Type) (*frame.Frame, error) {
	recipe, err := kind.NewOptions().Recipe(source.Text{
		Value: request.Formula, Pos: source.Pos{File: source.NewFile("--formula", request.Formula), Line: 1, Column: 1},
	})
	if err != nil {
		return nil, err
	}
	columns, all, err := recipe.Columns()
	if err != nil {
		return nil, err
	}
	reading, err := readingOptions(request)
	if err != nil {
		return nil, err
	}
	data, _, err := dataset.Load(ctx, source.Plain(Name(request.Data)), reading,
		dataset.Need{Dir: ".", Columns: columns, All: all})
	if err != nil {
		return nil, err
	}
	return frame.Build(recipe, data)
}

func readingOptions(request Request) (*dataset.Options, error) {
	text := strings.Join(append(readLines(request.Read), "path: "+scalar(request.Data)), "\n")
	node, err := keys.Parse(source.NewFile("--read", text), text)
	if err != nil {
		return nil, err
	}
	options := keys.Defaults(&dataset.Options{})
	err = keys.Decode(node, options)
	options.Path = source.Plain(request.Data) // it was given as an argument, not with the flag
	return options, err
}

// readLines writes each key as a line of YAML. Numbers, lists and mappings stay as they were typed.
func readLines(read map[string]string) (lines []string) {
	for _, key := range slices.Sorted(maps.Keys(read)) {
		var typed any
		value := read[key]
		if yaml.Unmarshal([]byte(value), &typed) != nil {
			typed = nil
		}
		switch typed.(type) {
		case int, float64, bool:
		default:
			if typed == nil || !strings.ContainsAny(value[:1], "[{") {
				value = scalar(value)
			}
		}
		lines = append(lines, scalar(key)+": "+value)
	}
	return lines
}

// relativePath is the way from a folder to a file, so that the two can move together.
func relativePath(file, dir string) string {
	if filepath.IsAbs(file) {
		return filepath.ToSlash(file)
	}
	file, dir = absolute(file), absolute(dir)
	if relative, err := filepath.Rel(dir, file); err == nil {
		file = relative
	}
	return filepath.ToSlash(file)
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// specView is what the template shows.
type specView struct {
	Name, Path, Formula string
	Read                []string
	Type                string
	Choice              choice
	Checks              []string
}

func (v specView) draft() (*Draft, error) {
	parsed, err := template.New("spec").Funcs(template.FuncMap{"scalar": scalar}).Parse(specTemplate)
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	if err := parsed.Execute(&text, v); err != nil {
		return nil, err
	}
	sentence := fmt.Sprintf("The model's type is %s.", v.Type)
	if v.Choice.Family != "" {
		noun := v.Type
		if !strings.HasPrefix(noun, "glm") {
			noun = "regression"
		}
		sentence = fmt.Sprintf("The model is a %s with the %s %s, %s.", noun, v.Choice.Family, v.Choice.Key, v.Choice.Reason)
	}
	return &Draft{Text: text.String(), Choice: sentence}, nil
}

// scalar writes a text as a YAML value, at a depth of up to two mappings.
func scalar(text string) string {
	encoded, _ := yaml.Marshal(text) // a string always encodes
	return strings.ReplaceAll(strings.TrimSuffix(string(encoded), "\n"), "\n", "\n  ")
}
