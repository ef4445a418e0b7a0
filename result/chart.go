package result

// Chart is the data of one plot. It has Series, a Surface or a Diagram.
type Chart struct {
	Name    string   `json:"name"` // unique within its model, check or section
	Title   string   `json:"title"`
	Reading string   `json:"reading"`        // how to read it, in a sentence or two
	Note    string   `json:"note,omitempty"` // what was thinned or left out
	X       Axis     `json:"x"`
	Y       Axis     `json:"y"`
	Series  []Series `json:"series,omitempty"`
	Guides  []Guide  `json:"guides,omitempty"`
	Surface *Surface `json:"surface,omitempty"`
	Diagram *Diagram `json:"diagram,omitempty"`
}

// Axis is a chart's axis.
type Axis struct {
	Title string `json:"title"`
	Scale Scale  `json:"scale,omitempty"`
	// Categories, where set, name the positions 0, 1, 2, …
	Categories []string `json:"categories,omitempty"`
}

// Scale is how an axis is spaced and labelled. The zero Scale is linear.
type Scale string

// The scales of an axis.
const (
	ScaleLog  Scale = "log"
	ScaleDate Scale = "date" // days since 1970-01-01 UTC
)

// Series is one set of marks.
type Series struct {
	Name string `json:"name"`
	Mark Mark   `json:"mark"`
	Role Role   `json:"role,omitempty"`
	// Group picks a colour and symbol. Series of one group look alike; 0 is the main colour.
	Group int     `json:"group,omitempty"`
	X     Numbers `json:"x"`
	Y     Numbers `json:"y,omitempty"`
	Low   Numbers `json:"low,omitempty"`
	High  Numbers `json:"high,omitempty"`
	// Verdict, where set, gives the series the colour and symbol of that verdict.
	Verdict Verdict `json:"verdict,omitempty"`
	// Paths replaces Y where many lines share X.
	Paths []Numbers `json:"paths,omitempty"`
	// Rows names each point's row, or cluster. Equal names within a model are the same row.
	Rows []string `json:"rows,omitempty"`
	// Unit is the grouping factor where Rows names clusters, and empty where it names rows.
	Unit string `json:"unit,omitempty"`
	// Labelled lists the points whose name is written beside them.
	Labelled []int `json:"labelled,omitempty"`
}

// Mark is the shape in which a series is drawn.
type Mark string

// The marks.
const (
	MarkPoints    Mark = "points"
	MarkLine      Mark = "line"
	MarkSteps     Mark = "steps"     // Y holds from each X to the next
	MarkBand      Mark = "band"      // the area from Low to High
	MarkBars      Mark = "bars"      // from Low, or else 0, to Y
	MarkIntervals Mark = "intervals" // a point at Y with a whisker from Low to High
)

// Role is what a series stands for. The zero Role is the data.
type Role string

// The roles.
const (
	RoleFit       Role = "fit"       // a smooth or a fitted curve, drawn over the data
	RoleNull      Role = "null"      // what a correct model gives, drawn in grey behind the data
	RoleReference Role = "reference" // a dashed line to compare with
	RoleHighlight Role = "highlight" // points that deserve a look
)

// Guide is a straight reference line across a chart.
type Guide struct {
	Label    string `json:"label,omitempty"`
	At       Number `json:"at"`
	Vertical bool   `json:"vertical,omitempty"`
}

// Surface is a value over a grid: Z[j][i] belongs to X[i] and Y[j].
type Surface struct {
	Title string    `json:"title"`
	X     Numbers   `json:"x"`
	Y     Numbers   `json:"y"`
	Z     []Numbers `json:"z"`
	// Signed asks for colours that diverge from 0.
	Signed bool `json:"signed,omitempty"`
}

// Diagram is a path diagram.
type Diagram struct {
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`
}

// Node is a variable in a Diagram. X and Y run from 0 to 1, from the top left.
type Node struct {
	Name   string  `json:"name"`
	Latent bool    `json:"latent,omitempty"`
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
}

// Edge joins two nodes of a Diagram by name.
type Edge struct {
	From       string `json:"from"`
	To         string `json:"to"`
	Estimate   Number `json:"estimate"`
	Covariance bool   `json:"covariance,omitempty"` // two-headed
	Fixed      bool   `json:"fixed,omitempty"`
}
