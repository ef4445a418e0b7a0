package engine

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// prepared is a spec with its data loaded and its models set up. Nothing is fitted yet.
type prepared struct {
	plan   *audit.Plan
	design *study.Design
	data   []result.Data
	audit  *audit.Audit
}

// prepare does all that comes before fitting, and reports every mistake that it meets.
func prepare(ctx context.Context, s *spec.Spec, options Options) (*prepared, error) {
	plan, sources := newPlan(s)
	ready := &prepared{plan: plan, design: study.NewDesign(plan)}
	plan.Select(options.Only)
	settings := audit.Settings{Tables: map[string]*table.Table{}, Alpha: plan.Spec.Alpha, WantRows: options.Rows != nil}
	for _, d := range plan.Data { // in turn, since each reader uses all threads
		from, valid := sources[d.Name.Value]
		if !valid {
			continue
		}
		need := dataset.Need{Dir: plan.Spec.Dir, Params: plan.Spec.Values, Columns: d.Columns, All: d.All}
		plan.Problems.Add(d.Name.Pos, guard.Run(func() error {
			loaded, described, err := dataset.Load(progress.WithTask(ctx, "reading "+d.Name.Value), d.Name, from.options, need)
			if err == nil {
				described.Name, described.Notes = d.Name.Value, from.notes
				described.Warnings = append([]result.Warning{}, described.Warnings...)
				settings.Tables[d.Name.Value], ready.data = loaded, append(ready.data, described)
			}
			return err
		}))
	}
	plan.AddPredictions(ctx, settings.Tables)
	var err error
	if ready.audit, err = audit.New(ctx, plan.Models, settings); !plan.Problems.Add(source.Pos{}, err) {
		plan.Problems.Add(source.Pos{}, ready.audit.ValidateRules())
	}
	return ready, cmp.Or(ctx.Err(), plan.Problems.Err())
}

type dataSource struct {
	options *dataset.Options
	notes   string
}

// newPlan plans the audit, and decodes where each data set comes from. One whose keys are wrong has no source.
func newPlan(s *spec.Spec) (*audit.Plan, map[string]dataSource) {
	document := outline.Open(s)
	plan := audit.NewPlan(document, func(path source.Text) (*result.Result, string, error) {
		expanded, err := dataset.ExpandPath(path, document.Values)
		if err != nil {
			return nil, "", err
		}
		stored, err := readResult(resolve(document, expanded))
		if err != nil {
			return nil, "", source.Errorf(path.Pos, "cannot use %s: %v", expanded, err)
		}
		return stored, expanded, nil
	})
	sources := map[string]dataSource{}
	for _, entry := range document.Data {
		options := keys.Defaults(new(dataset.Options))
		if !plan.Problems.Add(entry.Name.Pos, keys.DecodeRest(entry.Value.Rest, options)) {
			sources[entry.Name.Value] = dataSource{options, entry.Value.Notes}
		}
	}
	return plan, sources
}

func readResult(path string) (*result.Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	return result.Read(file)
}

// Inputs lists the files, other than the spec itself, that a run reads.
func Inputs(s *spec.Spec) []string {
	plan, sources := newPlan(s)
	paths := storedPaths(plan)
	for _, from := range sources {
		paths = appendPath(paths, plan.Spec, from.options.Path)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// storedPaths lists the results files that the models are frozen from.
func storedPaths(plan *audit.Plan) (paths []string) {
	for _, m := range plan.Models {
		if from := m.Entry.From; from != nil {
			paths = appendPath(paths, plan.Spec, from.Path)
		}
	}
	return paths
}

func appendPath(paths []string, document *outline.Spec, path source.Text) []string {
	if expanded, err := dataset.ExpandPath(path, document.Values); err == nil && path.Given() {
		return append(paths, dataset.Files(resolve(document, expanded))...)
	}
	return paths
}

func resolve(document *outline.Spec, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(document.Dir, path)
}
