// Package outline declares the keys that all specs share. It is the inside of spec.Spec.
package outline

import (
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Document is the top level of a spec.
type Document struct {
	Version      int                   `key:"version" required:"true" min:"1" max:"1" doc:"The version of the spec language."`
	Title        string                `key:"title" otherwise:"the file's name" doc:"The report's title."`
	Notes        string                `key:"notes" doc:"Markdown shown at the top of the report."`
	Seed         int64                 `key:"seed" default:"1" doc:"Fixes every random number."`
	Alpha        float64               `key:"alpha" above:"0" below:"1" default:"0.05" doc:"The chance that a correct model fails its audit."`
	Params       keys.Map[source.Text] `key:"params" doc:"Named values that paths, expressions and queries read as ${name}. --set changes them."`
	Data         keys.Map[Data]        `key:"data" doc:"The data sets, by name. Only a study of generated covariates needs none."`
	Models       keys.Map[Model]       `key:"models" required:"true" doc:"The models, by name."`
	Checks       keys.Placed[[]Check]  `key:"checks" otherwise:"those that suit each model" doc:"The checks to run. The entry default stands for those that suit each model. An empty list only fits."`
	Diagnose     bool                  `key:"diagnose" default:"true" doc:"Name the cause of each significant test, and try its remedies."`
	Rules        keys.Map[Rule]        `key:"rules" doc:"A policy's own limits on the figures of the audit, by name."`
	Accept       []Acceptance          `key:"accept" doc:"Known findings that count as warnings for a time."`
	HistoryOrder source.Text           `key:"history_order" otherwise:"the time of each run" doc:"The parameter whose values order the history, such as the month."`
	Study        keys.Node             `key:"study" doc:"Scenarios for gofreport study."`
}

// Data is one data set. Rest says where it is and how to read it.
type Data struct {
	Notes string `key:"notes" doc:"Markdown shown with the data's description."`
	Rest  keys.Rest
}

// Model is one model. Rest holds the keys of its type.
type Model struct {
	Formula      source.Text       `key:"formula" doc:"The model, as in R, lme4, survival or lavaan. With from, it defaults to the stored one."`
	Type         source.Text       `key:"type" otherwise:"read from the formula" doc:"The type of model."`
	Data         source.Text       `key:"data" otherwise:"the only data set" doc:"The data set's name."`
	Notes        string            `key:"notes" doc:"Markdown shown with the model."`
	Owner        string            `key:"owner" doc:"Who answers for the model. It is shown, and the index filters by it."`
	Tier         string            `key:"tier" doc:"The model's class of importance, in the policy's own words. It is shown, and the index filters by it."`
	Tags         []string          `key:"tags" doc:"Other labels. They are shown, and the index filters by them."`
	Severity     string            `key:"severity" enum:"fail,warn,info" default:"fail" doc:"The worst verdict that its checks may give."`
	By           source.Text       `key:"by" doc:"A column or expression. The model and its checks are repeated for each of its values."`
	Candidates   []source.Text     `key:"candidates" doc:"Columns or expressions that are not in the model but might matter; the check omitted tests each. Rows that lack them stay in the model."`
	Coefficients keys.Map[float64] `key:"coefficients" doc:"Freezes the model at these coefficients, by name. With from, they replace the stored ones of their names."`
	Parameters   keys.Map[float64] `key:"parameters" doc:"A frozen model's other parameters: dispersion, phi, scale, sd:TERM, cor:A,B, zero:TERM, dispersion:TERM and thresholds such as Low|High."`
	From         *From             `key:"from" doc:"Freezes the model as an earlier results file has it."`
	Predicted    source.Text       `key:"predicted" doc:"Freezes the model at the predictions in this column or expression."`
	Score        source.Text       `key:"score" doc:"Freezes the model at a score that only ranks the rows. A higher score means a larger response."`
	Rest         keys.Rest
}

// From points to a model in a results file.
type From struct {
	Path  source.Text `key:"path" short:"true" required:"true" doc:"The results file, relative to the spec."`
	Model source.Text `key:"model" otherwise:"the same name, or the only model" doc:"The model's name in that file."`
}

// DefaultChecks is the entry of the list of checks that stands for those that suit each model.
const DefaultChecks = "default"

// Check is one entry of the list of checks. Rest holds the check's own options.
type Check struct {
	Check    source.Text   `key:"check" short:"true" required:"true" doc:"The check's name."`
	Model    []source.Text `key:"model" otherwise:"every model that it serves" doc:"The models to check."`
	ID       source.Text   `key:"id" otherwise:"the check's name" doc:"Its name in the results, where one model has the same check twice."`
	Notes    string        `key:"notes" doc:"Markdown shown with the check."`
	Severity string        `key:"severity" enum:"fail,warn,info" default:"fail" doc:"The worst verdict that it may give."`
	Rest     keys.Rest
}

// Rule is a policy's own limit.
type Rule struct {
	Model   []source.Text `key:"model" otherwise:"every model that has the figures named" doc:"The models that it applies to."`
	Require source.Text   `key:"require" doc:"A condition, such as discrimination.auc >= 0.7. Where it is false the rule fails."`
	Prefer  source.Text   `key:"prefer" doc:"A condition. Where it is false the rule warns."`
	Notes   string        `key:"notes" doc:"Markdown shown with the rule."`
}

// Acceptance is a known finding.
type Acceptance struct {
	Check  source.Text          `key:"check" required:"true" doc:"The finding's name, MODEL/ID."`
	Reason string               `key:"reason" required:"true" doc:"Why it is accepted."`
	Until  source.Text          `key:"until" required:"true" doc:"The last day on which it is, as YYYY-MM-DD."`
	UpTo   keys.Placed[float64] `key:"up_to" min:"0" otherwise:"no bound" doc:"The largest effect that is accepted. Beyond it the finding fails again."`
}
