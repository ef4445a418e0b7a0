package result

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
	CauseRandomEffects       CauseKind = "random_effects"       // a slope varies between clusters
	CauseCovariance          CauseKind = "covariance"           // a SEM does not reproduce the covariances
	CauseLevel               CauseKind = "level"                // a frozen model is off overall
	CauseSlope               CauseKind = "slope"                // a frozen model is off in scale
	CauseCoefficient         CauseKind = "coefficient"          // a frozen model is off in one variable
)
