package model

// Conditional is a mixed model that describes its rows given the predicted random effects. The checks of the
// variance, of outliers and of random slopes need no more.
type Conditional interface {
	Distributed
	Conditional() (*ConditionalRows, error)
}

// ConditionalRows are figures by frame row, at the conditional modes of the random effects.
type ConditionalRows struct {
	// Scores are ∂ℓ/∂η and Weights the information on η, at the fit's dispersion. Both are 0 without a weight.
	Scores, Weights []float64
	// Leverage is a row's weight times the conditional variance of its random part, z′b. In a Gaussian model
	// the residual has the variance σ²(1 − Leverage).
	Leverage []float64
	// Distribution is that of the responses given the predicted effects; nil where there is none.
	Distribution Distribution
}
