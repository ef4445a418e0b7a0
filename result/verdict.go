package result

// Verdict is the judgement of a check, a model or a whole audit.
type Verdict string

// The verdicts, from the best to the worst.
const (
	Skipped Verdict = "skipped" // does not apply here
	Info    Verdict = "info"    // nothing to judge
	Pass    Verdict = "pass"
	Warn    Verdict = "warn"
	Fail    Verdict = "fail"
	Error   Verdict = "error" // could not be computed
)

var rank = map[Verdict]int{Skipped: 1, Info: 2, Pass: 3, Warn: 4, Fail: 5, Error: 6}

// Compare is positive where v outweighs other in a summary, negative where other outweighs v, and
// otherwise 0.
func (v Verdict) Compare(other Verdict) int { return rank[v] - rank[other] }
