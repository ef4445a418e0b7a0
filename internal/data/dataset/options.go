// Package dataset loads one entry of a spec's data: it reads the source, derives columns, filters
// rows, sets up factors and describes the outcome.
package dataset

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the keys of a data set.
type Options struct {
	Path    source.Text             `key:"path" doc:"The file, relative to the spec: delimited text (also compressed), .xlsx, .rds, .dta, .sav, .zsav, .xpt, .sas7bdat or Parquet, or a folder or pattern of Parquet files. ${name} stands for a parameter."`
	ID      source.Text             `key:"id" doc:"The column that names rows, each differently. Without it, rows go by their number in the source, from 1."`
	Derive  keys.Map[source.Text]   `key:"derive" doc:"New columns, each from an expression. They are computed in order, before the filter."`
	Filter  source.Text             `key:"filter" doc:"A condition. Only the rows for which it is true are kept."`
	Factors keys.Map[[]source.Text] `key:"factors" doc:"Columns to treat as factors, each with its levels or with nothing. The first level is the reference."`

	Reference keys.Map[source.Text] `key:"reference" doc:"A factor's reference level, which moves to the front. The other levels keep their order."`

	Types     keys.Map[source.Text] `key:"types" enum:"number,text,logical,date" doc:"Columns whose type is stated instead of detected."`
	Missing   []string              `key:"missing" doc:"More spellings of a missing value, such as -99 or unknown."`
	NA        string                `key:"na" enum:"missing,text" default:"missing" doc:"What NA means in a text column: a missing value, or a level such as Namibia."`
	Decimal   source.Text           `key:"decimal" doc:"The decimal mark, \".\" or \",\". Detected by default."`
	Thousands source.Text           `key:"thousands" doc:"The mark between thousands: \",\", \".\", \"'\", space or none. Detected by default."`
	Dates     string                `key:"dates" enum:"dmy,mdy,ymd,excel" doc:"The order of day, month and year in dates such as 01/02/2024. With excel, a number in a column stated as date is Excel's count of days."`

	Delimiter source.Text       `key:"delimiter" doc:"Text files: the character between cells, or comma, semicolon, tab, bar or space. The first four are detected."`
	Encoding  source.Text       `key:"encoding" doc:"The encoding of text, such as windows-1250. UTF-8, UTF-16 and Windows-1252 are detected, and R, SAS, SPSS and Stata files mostly declare theirs."`
	RowNames  keys.Placed[bool] `key:"row_names" doc:"Text files: whether each row starts with a name for which the header has no cell. Detected where the names are quoted."`
	Skip      keys.Placed[int]  `key:"skip" min:"0" max:"100000" doc:"Text files and workbooks: the number of lines above the header. Detected by default."`
	Footer    keys.Placed[int]  `key:"footer" min:"0" max:"1000" default:"0" doc:"Text files and workbooks: the number of lines of totals or notes below the data, not counting blank ones."`
	Sheet     source.Text       `key:"sheet" doc:"Workbooks: the sheet's name, or its number among the visible tabs. SAS transport files: the data set's. Needed where several could be meant."`

	Query      source.Text          `key:"query" doc:"A PostgreSQL query, in place of path. It runs read-only, and ${name} is a bound parameter."`
	Connection source.Text          `key:"connection" doc:"Queries: the name of the environment variable that holds the connection string."`
	Timeout    keys.Placed[float64] `key:"timeout" above:"0" max:"86400" default:"300" doc:"Queries: the time limit in seconds, from connecting to the last row."`
}

// Need is what the rest of the spec asks of a data set.
type Need struct {
	Dir     string // that paths are relative to
	Params  map[string]string
	Columns []string // those that the source lacks are ignored: formulas report them
	All     bool
}

var parameter = regexp.MustCompile(`\$\{([^}]*)(\}?)`)

// ExpandPath puts each parameter's value in place of its ${name}.
func ExpandPath(path source.Text, params map[string]string) (string, error) {
	var problems source.Problems
	var expanded strings.Builder
	done := 0
	for _, match := range parameter.FindAllStringSubmatchIndex(path.Value, -1) {
		name := path.Slice(match[2], match[3])
		value, known := params[name.Value]
		if match[4] == match[5] {
			problems.Addf(path.At(match[0]), `this "${" has no closing "}"`)
		} else if !known {
			problems = append(problems, source.Unknown(name, "parameter", slices.Sorted(maps.Keys(params))))
		}
		expanded.WriteString(path.Value[done:match[0]] + value)
		done = match[1]
	}
	return expanded.String() + path.Value[done:], problems.Err()
}

// markNames are the words that may stand for characters which YAML would want quoted.
var markNames = map[string]string{
	"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", `\t`: "\t", "bar": "|", "pipe": "|", "space": " ",
}

func markOf(given source.Text) string { return cmp.Or(markNames[given.Value], given.Value) }

// check finds the mistakes that show without the data.
func (o *Options) check(name source.Text, problems *source.Problems) {
	switch {
	case o.Path.Given() && o.Query.Given():
		problems.Addf(o.Query.Pos, `a data set has "path" or "query", not both`)
	case !o.Path.Given() && !o.Query.Given():
		problems.Addf(name.Pos, `data set %q needs "path" or "query"`, name.Value)
	case o.Query.Given() && !o.Connection.Given():
		problems.Addf(o.Query.Pos,
			`"query" needs "connection": the name of the environment variable that holds the connection string`)
	}
	decimal, thousands, delimiter := markOf(o.Decimal), markOf(o.Thousands), markOf(o.Delimiter)
	if !slices.Contains([]string{"", ".", ","}, decimal) {
		problems.Addf(o.Decimal.Pos, `"decimal" must be "." or ",", not %q`, decimal)
	}
	if !slices.Contains([]string{"", ".", ",", "'", " ", "none"}, thousands) {
		problems.Addf(o.Thousands.Pos, `"thousands" must be ",", ".", "'", space or none, not %q`, thousands)
	} else if thousands != "" && thousands == decimal {
		problems.Addf(o.Thousands.Pos, `"thousands" and "decimal" must differ`)
	}
	if delimiter != "" && (len(delimiter) > 1 || !strings.ContainsAny(delimiter, ",;\t| :~^#!@/\\&*\x01\x1f")) {
		problems.Addf(o.Delimiter.Pos,
			`"delimiter" must be comma, semicolon, tab, bar, space or one of : ~ ^ # ! @ / \ & *, not %q`, delimiter)
	}
	for _, entry := range o.Derive {
		if !entry.Value.Given() {
			problems.Addf(entry.Name.Pos, "the derived column %q needs an expression", entry.Name.Value)
		}
	}
	for _, entry := range o.Reference {
		if !entry.Value.Given() {
			problems.Addf(entry.Name.Pos, "the reference of %q needs a level", entry.Name.Value)
		}
	}
	for _, entry := range o.Factors {
		seen := map[string]bool{}
		for _, level := range entry.Value {
			if seen[level.Value] {
				problems.Addf(level.Pos, "the level %q is listed twice", level.Value)
			}
			seen[level.Value] = true
		}
	}
}

// factorNames lists the columns that the keys make factors.
func (o *Options) factorNames() []string { return append(o.Factors.Names(), o.Reference.Names()...) }

// request asks for the given columns, with all that the keys say about cells.
func (o *Options) request(columns []string, all bool) *cells.Request {
	request := &cells.Request{
		Columns: columns, All: all, ID: o.ID.Value, Factors: o.factorNames(), Kinds: map[string]table.Kind{},
		Format: cells.Format{Thousands: markOf(o.Thousands), Dates: o.Dates, Missing: o.Missing, NAIsText: o.NA == "text"},
	}
	switch decimal := markOf(o.Decimal); {
	case decimal != "":
		request.Decimal = decimal[0]
	case request.Thousands == ",":
		request.Decimal = '.'
	case request.Thousands == ".":
		request.Decimal = ','
	}
	if request.Serials = o.Dates == "excel"; request.Serials {
		request.Dates = ""
	}
	if request.Thousands == " " {
		request.Thousands = "space"
	}
	for _, entry := range o.Types {
		for kind := table.Number; kind <= table.Text; kind++ {
			if kind.String() == entry.Value.Value {
				request.Kinds[entry.Name.Value] = kind
			}
		}
	}
	return request
}
