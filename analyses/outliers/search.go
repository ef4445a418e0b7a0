package outliers

import (
	"cmp"
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	// The first test has most of the level. A later one is far less often significant than its p says, since it
	// needs every earlier row to be as extreme (Rosner 1983), so a small allowance serves them all.
	firstAllowance, laterAllowance = 1.1, 3

	lookAhead = 10 // rows past the last significant one, which is how many outliers can mask each other
	mostFits  = 8
	fewestDF  = 8 // for deleting a row and testing again
)

// search deletes the worst row and tests again, since outliers mask each other.
type search struct {
	pass *check.Pass
	// tested lists the rows in the order of their deletion, by their place in the model's own frame.
	tested []suspect
	// without is the model fitted without the outliers; nil where there are none, where it is frozen, and where
	// the other rows cannot be fitted.
	without model.Fit
}

// p is that of the hypothesis that no row is an outlier.
func (s *search) p() float64 {
	p := 1.0
	for _, t := range s.tested {
		p = min(p, t.p)
	}
	return p
}

// outliers lists the tested rows up to the last significant one.
func (s *search) outliers() []int { return rowsOf(s.tested[:s.significant(s.tested)]) }

// significant counts the suspects up to the last significant one.
func (s *search) significant(suspects []suspect) (count int) {
	for i, t := range suspects {
		if t.p <= s.pass.Alpha {
			count = i + 1
		}
	}
	return count
}

func rowsOf(suspects []suspect) (rows []int) {
	for _, t := range suspects {
		rows = append(rows, t.row)
	}
	return rows
}

// run deletes rows from the dispersion alone, which is cheap, until one of them pulls the fit. Such a row distorts
// the others' residuals, so the model is then fitted again.
func (s *search) run(ctx context.Context, current *studentizer) error {
	frozen, fittedWithout := s.pass.Fit.Estimates().Frozen, 0
	for range mostFits {
		ahead, trusted := s.deleteInTurn(*current)
		count := s.significant(ahead)
		if !frozen {
			count = min(count, trusted)
		}
		if s.tested = append(s.tested, ahead[:min(max(count, 1), len(ahead))]...); count == 0 || frozen {
			break
		}
		if s.without, fittedWithout = s.fitWithout(ctx, rowsOf(s.tested)), len(s.tested); s.without == nil {
			break
		}
		var err error
		if current, err = newStudentizer(s.without); err != nil || current.df < fewestDF ||
			s.without.Frame().Len != len(s.kept()) {
			break // the other rows leave nothing to test
		}
	}
	if rows := s.outliers(); !frozen && len(rows) != fittedWithout {
		s.without = s.fitWithout(ctx, rows)
	}
	return ctx.Err()
}

func (s *search) fitWithout(ctx context.Context, rows []int) model.Fit {
	if len(rows) == 0 {
		return nil
	}
	fit, err := s.pass.FitAgain(ctx, rows)
	if err != nil {
		return nil
	}
	return fit
}

// deleteInTurn tests the suspects of a fit, each without those before it. It also counts those up to the first
// that moves its own prediction by a standard error.
func (s *search) deleteInTurn(fit studentizer) (ahead []suspect, trusted int) {
	kept := s.kept()
	// At most a fifth of the residual degrees of freedom go to outliers.
	most, significant := max(int(fit.df+float64(len(s.tested)))/5-len(s.tested), 1), 0
	for i, t := range fit.suspects() {
		if i >= min(most, significant+lookAhead) || i > 0 && fit.df < fewestDF {
			break
		}
		allowance := float64(laterAllowance)
		if len(s.tested)+i == 0 {
			allowance = firstAllowance
		}
		t.z = fit.exact(t.row)
		if t.p = min(allowance*fit.p(t.z), 1); t.p <= s.pass.Alpha {
			significant = i + 1
		}
		if h := fit.Leverage(t.row); trusted == 0 && math.Abs(t.z)*math.Sqrt(h/(1-h)) > 1 {
			trusted = i + 1
		}
		fit.remove(t.row)
		if kept != nil {
			t.row = kept[t.row]
		}
		ahead = append(ahead, t)
	}
	return ahead, cmp.Or(trusted, len(ahead))
}

// kept gives the place in the model's own frame of each row that is not yet deleted; nil where none is.
func (s *search) kept() (kept []int) {
	rows, deleted := s.pass.Fit.Frame(), map[int]bool{}
	for _, t := range s.tested {
		deleted[rows.Source(t.row)] = true
	}
	for row := 0; row < rows.Len && len(deleted) > 0; row++ {
		if !deleted[rows.Source(row)] {
			kept = append(kept, row)
		}
	}
	return kept
}
