package verdict

import (
	"testing"

	"github.com/gofreport/gofreport/result"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// The figures are R's p.adjust(p, "holm").
func TestHolm(t *testing.T) {
	got := Holm([]float64{0.04, 0.01, 0.03, 0.005, 0.6})
	if diff := cmp.Diff([]float64{0.09, 0.04, 0.09, 0.025, 0.6}, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestVotesOfOneTestCountOnce(t *testing.T) {
	votes := []result.Vote{{P: 0.02, Effect: 1}, {P: 0.5}, {P: 0.01, Tolerance: 1}}
	decided := Decide(votes, []int{0, 1, 0}, 0.05)
	for i, want := range []result.Verdict{result.Fail, result.Pass, result.Warn} {
		if got := decided[i]; got.Verdict != want || want != result.Pass && got.Adjusted != 0.04 {
			t.Errorf("vote %d is %+v, want %s", i, got, want)
		}
	}
}
