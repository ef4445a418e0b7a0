package result

import "encoding/json"

// Cause is one fault of a model, with the findings that are its symptoms.
type Cause struct {
	Kind      CauseKind `json:"kind"`
	Variables []string  `json:"variables"`      // columns of the data
	Rows      []string  `json:"rows,omitempty"` // the names of outliers
	Summary   string    `json:"summary"`
	// Explains names the checks, as MODEL/ID, that found the cause or whose findings vanish with it.
	Explains []string `json:"explains"`
	// Gain ranks causes: the drop in an extended BIC that the best remedy gives.
	Gain Number `json:"gain"`
	// Remedy is nil where none was found that helps.
	Remedy *Remedy `json:"remedy,omitempty"`
	// Advice says what to do, and what that gave when it was tried.
	Advice string `json:"advice"`
	// Consequence says how the model's conclusions change once the cause is removed.
	Consequence string `json:"consequence,omitempty"`
	// Caution says how far a remedy that was chosen on these data can be trusted.
	Caution string `json:"caution,omitempty"`
	// Alternative is another cause that fits the same findings about as well.
	Alternative *Cause `json:"alternative,omitempty"`
	Content
}

// Remedy is a change to a model that was fitted and audited. It includes the remedies of the causes before it.
type Remedy struct {
	// Keys are the model's keys that change, each with its new value; null removes a key.
	Keys map[string]json.RawMessage `json:"keys"`
	// YAML is the same keys, ready to paste into the spec.
	YAML string `json:"yaml"`
	// Verdict is what the same checks gave the changed model.
	Verdict Verdict `json:"verdict"`
	// Unchecked names the checks that the spec lists, but that do not serve the changed model.
	Unchecked []string `json:"unchecked,omitempty"`
}

// CauseKind names a kind of fault.
type CauseKind string

// The kinds of cause.
const (
	CauseForm                CauseKind = "form"                 // a covariate's effect has another shape
	CauseInteraction         CauseKind = "interaction"          // two effects are not additive
	CauseLink                CauseKind = "link"                 // the link is wrong
	CauseTransformation      CauseKind = "transformation"       // the response needs another scale
	CauseOffset              CauseKind = "offset"               // the response is not proportional to the exposure
	CauseOmitted             CauseKind = "omitted"              // a column that the model lacks matters
	CauseDispersion          CauseKind = "dispersion"           // counts or proportions vary too much or too little
	CauseZeros               CauseKind = "zeros"                // there are too many or too few zeros
	CauseVariance            CauseKind = "variance"             // the spread follows a covariate or the mean
	CauseDistribution        CauseKind = "distribution"         // the errors have another shape
	CauseOutliers            CauseKind = "outliers"             // a few rows do not belong
	CauseDependence          CauseKind = "dependence"           // rows are correlated
	CauseProportionalHazards CauseKind = "proportional_hazards" // a hazard ratio changes with time
	CauseProportionalOdds    CauseKind = "proportional_odds"    // an effect differs between an ordinal model's thresholds
	CauseRandomEffects       CauseKind = "random_effects"       // a slope varies between clusters
	CauseCovariance          CauseKind = "covariance"           // a SEM does not reproduce the covariances
	CauseLevel               CauseKind = "level"                // a frozen model is off overall
	CauseSlope               CauseKind = "slope"                // a frozen model is off in scale
	CauseCoefficient         CauseKind = "coefficient"          // a frozen model is off in one variable
	CauseDrift               CauseKind = "drift"                // the covariates have moved
	CauseUnknown             CauseKind = "unknown"              // no cause was found
)
