package formula

import (
	"strconv"
	"strings"
)

// A call such as predict("frequency") reads a column of that very name, which the audit adds to the data.

// PredictedModel returns the model whose predictions a column holds, if it is such a column.
func PredictedModel(column string) (model string, ok bool) {
	quoted, isCall := strings.CutPrefix(column, "predict(")
	model, err := strconv.Unquote(strings.TrimSuffix(quoted, ")"))
	return model, isCall && err == nil
}

// predictionColumn is the column that a node reads if it is a call of predict(), and otherwise empty.
func (n *node) predictionColumn() string {
	if n.callee() != "predict" || len(n.args) != 1 || n.args[0].kind != stringNode {
		return ""
	}
	return "predict(" + strconv.Quote(n.args[0].text) + ")"
}

func prediction(c call) value {
	name := c.node.predictionColumn()
	if name == "" {
		c.node.fail(`write predict("MODEL"), with the model's name in quotes`)
	}
	column := c.scope.Data.Column(name)
	if column == nil {
		c.node.fail("%s can be used in models and checks, but not in the keys of a data set", name)
	}
	return value{Column: column, byRow: true}
}
