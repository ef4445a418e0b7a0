package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Covariate says how one column is generated.
type Covariate struct {
	Draw   source.Text          `key:"draw" short:"true" required:"true" enum:"normal,lognormal,uniform,binary,factor,constant,cluster,index" doc:"The distribution. cluster numbers the clusters; index counts the rows, within each cluster if there are any."`
	Mean   *float64             `key:"mean" otherwise:"0; 0.5 for binary; 1 for constant" doc:"The mean of a normal, binary or constant column, or of the logarithm of a lognormal one."`
	SD     keys.Placed[float64] `key:"sd" above:"0" default:"1" doc:"The standard deviation of a normal column, or of the logarithm of a lognormal one."`
	Range  []float64            `key:"range" otherwise:"[0, 1]" doc:"The ends of a uniform column."`
	Levels []string             `key:"levels" doc:"The equally likely levels of a factor."`
	Size   int                  `key:"size" min:"1" doc:"The rows in each cluster."`
	Per    keys.Placed[string]  `key:"per" enum:"row,cluster" default:"row" doc:"Whether each row or each cluster gets a draw."`
}

func (c *Covariate) mean(otherwise float64) float64 { return *cmp.Or(c.Mean, &otherwise) }

// clusterSize is 0 where no column numbers clusters.
func clusterSize(covariates keys.Map[Covariate]) (size int) {
	for _, entry := range covariates {
		size = max(size, entry.Value.Size)
	}
	return size
}

// CheckCovariates reports keys that a column lacks, or that its distribution would ignore.
func CheckCovariates(covariates keys.Map[Covariate]) error {
	var problems source.Problems
	size := clusterSize(covariates)
	for _, entry := range covariates {
		c, pos := entry.Value, entry.Name.Pos
		draw := c.Draw.Value
		allow := func(key string, given bool, draws ...string) {
			if given && !slices.Contains(draws, draw) {
				problems.Addf(pos, "a %s column takes no %q", draw, key)
			}
		}
		allow("mean", c.Mean != nil, "normal", "lognormal", "binary", "constant")
		allow("sd", c.SD.Given(), "normal", "lognormal")
		allow("range", c.Range != nil, "uniform")
		allow("levels", c.Levels != nil, "factor")
		allow("size", c.Size > 0, "cluster")
		allow("per", c.Per.Given(), "normal", "lognormal", "uniform", "binary", "factor")
		if wrong := c.mistake(size); wrong != "" {
			problems.Addf(pos, "%s", wrong)
		}
	}
	return problems.Err()
}

func (c *Covariate) mistake(size int) string {
	switch draw := c.Draw.Value; {
	case draw == "cluster" && (c.Size == 0 || c.Size != size):
		return `a cluster column needs "size", and there can be only one size`
	case draw == "factor" &&
		(len(c.Levels) < 2 || len(slices.Compact(slices.Sorted(slices.Values(c.Levels)))) < len(c.Levels)):
		return `a factor needs two or more different "levels"`
	case draw == "binary" && math.Abs(c.mean(0.5)-0.5) >= 0.5:
		return `the "mean" of a binary column lies between 0 and 1`
	case c.Range != nil && (len(c.Range) != 2 || c.Range[0] >= c.Range[1]):
		return `"range" is a lower and a higher number`
	case c.Per.Value == "cluster" && size == 0:
		return `"per: cluster" needs a column with "draw: cluster"`
	}
	return ""
}

// Generate draws a table of covariates.
func Generate(rng *rand.Rand, covariates keys.Map[Covariate], rows int) *table.Table {
	size := clusterSize(covariates)
	if size == 0 {
		size = rows
	}
	data := &table.Table{Len: rows, Header: covariates.Names()}
	for _, entry := range covariates {
		c := entry.Value
		column := &table.Column{Name: entry.Name.Value, Values: make([]float64, rows)}
		for row := range rows {
			if c.Per.Value == "cluster" && row%size > 0 {
				column.Values[row] = column.Values[row-1]
			} else {
				column.Values[row] = c.draw(rng, row, size)
			}
		}
		if c.Levels != nil {
			codes := make([]int32, rows)
			for row, code := range column.Values {
				codes[row] = int32(code)
			}
			column = &table.Column{Name: column.Name, Kind: table.Text, Codes: codes, Levels: c.Levels}
		}
		data.Columns = append(data.Columns, column)
	}
	return data
}

func (c *Covariate) draw(rng *rand.Rand, row, size int) float64 {
	switch c.Draw.Value {
	case "normal":
		return c.mean(0) + c.SD.Value*rng.NormFloat64()
	case "lognormal":
		return math.Exp(c.mean(0) + c.SD.Value*rng.NormFloat64())
	case "uniform":
		if c.Range == nil {
			return rng.Float64()
		}
		return c.Range[0] + (c.Range[1]-c.Range[0])*rng.Float64()
	case "binary":
		if rng.Float64() < c.mean(0.5) {
			return 1
		}
		return 0
	case "factor":
		return float64(rng.IntN(len(c.Levels)))
	case "cluster":
		return float64(row/size + 1)
	case "index":
		return float64(row%size + 1)
	}
	return c.mean(1)
}

// Resample draws rows with replacement. Where cluster names a column, it draws whole clusters until
// there are enough rows, and numbers them anew, so that one drawn twice counts as two. So do the levels of the
// inner columns, which are nested in the clusters.
func Resample(rng *rand.Rand, data *table.Table, cluster string, rows int, inner ...string) *table.Table {
	picked := make([]int32, 0, rows)
	if cluster == "" {
		for range rows {
			picked = append(picked, int32(rng.IntN(data.Len)))
		}
		return Renumbered(data.Take(picked))
	}
	groups := data.Column(cluster).Factor().DropUnused()
	members := make([][]int32, len(groups.Levels))
	for row, code := range groups.Codes {
		members[code] = append(members[code], int32(row))
	}
	numbers := &table.Column{Name: cluster}
	for number := 1.0; len(picked) < rows; number++ {
		drawn := members[rng.IntN(len(members))]
		picked, numbers.Values = append(picked, drawn...),
			append(numbers.Values, slices.Repeat([]float64{number}, len(drawn))...)
	}
	drawn := data.Take(picked).With(numbers)
	for _, name := range inner {
		levels, renumbered := drawn.Column(name).Factor(), &table.Column{Name: name}
		for row, code := range levels.Codes {
			renumbered.Values = append(renumbered.Values, numbers.Values[row]*float64(len(levels.Levels))+float64(code))
		}
		drawn = drawn.With(renumbered)
	}
	return Renumbered(drawn)
}

// Renumbered names a table's rows 1, 2, 3, …, so that copies of a row get different names.
func Renumbered(data *table.Table) *table.Table {
	renumbered := *data
	renumbered.IDs, renumbered.Numbers = nil, nil
	return &renumbered
}
