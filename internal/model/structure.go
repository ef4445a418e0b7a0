package model

// CovarianceStructure is a fit that constrains the means and covariances of several outcomes.
type CovarianceStructure interface {
	// TestStructure compares the fit with the saturated model. It gives an Unavailable where they are the same.
	TestStructure() (StructureTest, error)
	// ModificationIndices lists the score tests of the parameters that could be freed, the largest first.
	// Those of a frozen model include its own parameters, and allow for no estimate.
	ModificationIndices() []Modification
	// ScoreVariances gives, for some modifications, the variance of the efficient score over the independent units,
	// as a multiple of what normal, independent rows would give.
	ScoreVariances(of []Modification) []float64
}

// StructureTest is the likelihood ratio test against the saturated model.
type StructureTest struct {
	ChiSquare, DF float64
	// Observed and Latent count the variables.
	Observed, Latent int
	// Scale is Satorra and Bentler's (1994) factor: the mean of χ²/DF under the data's own kurtosis and clusters.
	Scale float64
}

// Modification is the score test of one parameter (Sörbom 1989).
type Modification struct {
	// Left, Operator and Right are as in lavaan. An intercept is Left ~ 1.
	Left, Operator, Right string
	// Line frees the parameter where it is added to the model. It is "" where the model states the parameter.
	Line string
	// Columns are the data's columns that the parameter joins.
	Columns []string
	Index   float64
	// Change is the expected change in the parameter, and Standardized that for variables of variance 1.
	Change, Standardized float64
	// ID is the fit's own number for it.
	ID int
}

// Name is the parameter's name, as in a table of coefficients.
func (m Modification) Name() string { return m.Left + m.Operator + m.Right }
