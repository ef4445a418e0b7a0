package remedy

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// stage is the model with the remedies of the causes found so far.
type stage struct {
	*audit.Instance
	changes audit.Keys // since the spec
	without []string   // the outliers that were left out
	scales  []scale    // of the earlier stages

	// basis is the model on which edits are fitted and compared: the same one, but fitted where it is frozen.
	// It is nil where that fit fails.
	basis *audit.Instance
	// outside lists further terms for the basis of given predictions, whose formula need not name any.
	outside []string
	// comparison is set for a frozen model that could be refitted.
	comparison *comparison
}

// scale is the part of a model that a remedy exchanges, so that a later remedy could put it back.
type scale struct{ response, family, link, distribution string }

func scaleOf(m *audit.Instance) scale {
	about := m.About()
	return scale{m.Fit().Frame().ResponseName.Value, about.Family, about.Link, plain(m.Model().Keys()["distribution"])}
}

// undoes reports whether a changed model goes back to a scale that an earlier remedy left.
func (s *stage) undoes(after *audit.Instance) bool {
	return scaleOf(after) != scaleOf(s.basis) && slices.Contains(s.scales, scaleOf(after))
}

// aliased counts the columns that have no estimate.
func aliased(fit model.Fit) int {
	if fit.Estimates().Columns == nil {
		return 0
	}
	return len(fit.Frame().Names) - len(fit.Estimates().Columns)
}

func (s *stage) frozen() bool { return s.Model().FrozenAt() != "" }

func (s *stage) rows() int { return s.Fit().Frame().Len }

// fitBasis sets basis, and reports whether that took a fit.
func (s *stage) fitBasis(ctx context.Context) (fitted bool) {
	if s.basis = s.Instance; !s.frozen() {
		return false
	}
	changes, data := s.unfrozen()
	basis, err := s.Variant(ctx, changes, data)
	if s.basis = basis; err != nil || basis.Fit().Estimates().Frozen {
		s.basis = nil
	}
	return true
}

// option is one way to remove a cause: an edit, leaving out outliers, or new coefficients for a frozen model.
type option struct {
	edit     check.Remedy
	outliers []int32 // rows of the data
	shift    *recalibration
	// mayAlias is set where aliased columns cannot be avoided: factors have empty cells, or lie within one another.
	mayAlias bool

	improvement
	// usable says that the option can be applied to the model. Otherwise it only measures the cause.
	usable bool
}

// measure fits an option and sets its improvement. It returns the fit that it made, which apply can use again.
func (o *option) measure(ctx context.Context, s *stage) (*audit.Instance, error) {
	o.improvement = incomparable
	switch {
	case o.shift != nil:
		return nil, o.shift.measure(ctx, s, o)
	case s.basis == nil:
		return nil, errNoBasis
	case o.outliers != nil:
		o.usable, o.improvement = true, s.absorb(ctx, o.outliers)
		return nil, nil
	}
	changes, err := changesFor(s.basis.Model(), o.edit)
	if err != nil {
		return nil, err
	}
	after, err := s.basis.Variant(ctx, changes, s.basis.Data())
	if err != nil {
		return nil, err
	}
	if after.Fit().Frame().Len != s.rows() {
		return nil, model.Unavailable("The remedy would lose rows.")
	}
	if s.undoes(after) {
		return nil, model.Unavailable("The remedy would undo an earlier one.")
	}
	if !o.mayAlias && aliased(after.Fit()) > aliased(s.basis.Fit()) {
		return nil, model.Unavailable("The remedy would add aliased columns.")
	}
	o.improvement = improvementOf(s.basis.Fit(), after.Fit(), o.edit.Response, false)
	if o.df == 0 && math.Abs(o.drop) < 1e-6 {
		return nil, model.Unavailable("The remedy leaves the model as it is.")
	}
	o.usable = !s.frozen() || s.canFreeze(after)
	return after, nil
}

var errNoBasis = model.Unavailable("The model could not be refitted.")

// apply gives the stage after an option. fitted is what measure returned, or nil.
func (o *option) apply(ctx context.Context, s *stage, fitted *audit.Instance) (next *stage, err error) {
	next = &stage{changes: s.changes, without: s.without, scales: append(slices.Clone(s.scales), scaleOf(s.Instance))}
	if o.outliers != nil {
		next.without = slices.Concat(s.without, names(s.Data(), o.outliers))
		next.Instance, err = s.Variant(ctx, nil, dropRows(s.Data(), o.outliers))
		return next, err
	}
	changes, err := o.changes(ctx, s, fitted)
	if err != nil {
		return nil, err
	}
	next.changes, next.Instance = together(s.changes, changes), fitted
	if fitted == nil || s.frozen() {
		next.Instance, err = s.Variant(ctx, changes, s.Data())
	}
	return next, err
}

func (o *option) changes(ctx context.Context, s *stage, fitted *audit.Instance) (audit.Keys, error) {
	if o.shift != nil {
		return o.shift.changes(ctx, s)
	}
	changes, err := changesFor(s.Model(), o.edit)
	if err != nil || !s.frozen() {
		return changes, err
	}
	if fitted == nil {
		again := *o
		if fitted, err = again.measure(ctx, s); err != nil {
			return nil, err
		}
	}
	return s.frozenAt(changes, fitted.Fit()), nil
}

// absorb measures the model in which each of some rows has a parameter of its own.
func (s *stage) absorb(ctx context.Context, rows []int32) improvement {
	const most = 50
	data := s.basis.Data()
	own := &table.Column{Name: ".outlier", Kind: table.Text, Codes: make([]int32, data.Len), Levels: []string{"0"}}
	for k, row := range rows[:min(len(rows), most)] {
		own.Codes[row], own.Levels = int32(k+1), append(own.Levels, strconv.Itoa(k+1))
	}
	changes, err := changesFor(s.basis.Model(), check.AddTerm(own.Name))
	if err != nil {
		return incomparable
	}
	after, err := s.basis.Variant(ctx, changes, data.With(own))
	if err != nil {
		return incomparable
	}
	change := improvementOf(s.basis.Fit(), after.Fit(), nil, false)
	change.drop -= 2 * logChoose(s.rows(), len(own.Levels)-1)
	return change
}

// dataRows turns rows of the fit's frame into rows of the data, once each.
func (s *stage) dataRows(frameRows []int) (rows []int32) {
	seen := map[int]bool{}
	for _, row := range frameRows {
		if source := s.Fit().Frame().Source(row); !seen[source] {
			seen[source], rows = true, append(rows, int32(source))
		}
	}
	return rows
}

func names(data *table.Table, rows []int32) (ids []string) {
	for _, row := range rows {
		ids = append(ids, data.ID(int(row)))
	}
	return ids
}

func dropRows(data *table.Table, rows []int32) *table.Table {
	dropped := make([]bool, data.Len)
	for _, row := range rows {
		dropped[row] = true
	}
	return data.Take(slices.DeleteFunc(table.Sequence[int32](data.Len), func(row int32) bool { return dropped[row] }))
}
