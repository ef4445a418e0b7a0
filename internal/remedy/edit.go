package remedy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// changesFor gives the keys that a remedy changes in a model.
func changesFor(m *audit.Model, edit check.Remedy) (audit.Keys, error) {
	old, changes := m.Keys(), audit.Keys{}
	text, err := editFormula(m, edit)
	if err != nil {
		return nil, err
	}
	if text != m.Formula.Value {
		changes["formula"] = quoted(text)
	}
	for key, value := range edit.Keys {
		if value = merged(old[key], value); plain(value) != plain(old[key]) {
			changes[key] = value
		}
	}
	if len(changes) == 0 {
		return nil, model.Unavailable("The model already has the remedy.")
	}
	obsolete := []string{"start"}
	if changes["family"] != "" {
		obsolete = append(obsolete, "method", "variance", "power")
	}
	for _, key := range obsolete {
		if _, set := changes[key]; !set && old[key] != "" {
			changes[key] = ""
		}
	}
	if m.Entry.Type.Given() && formula.HasRandomEffects(text) != formula.HasRandomEffects(m.Formula.Value) {
		changes["type"] = ""
	}
	// Beside a model for the dispersion, weights would count as repeats of a row. Here they were precisions.
	if changes["dispersion"] != "" && old["dispersion"] == "" && old["weights"] != "" &&
		slices.Contains([]string{"", "gaussian", "gamma"}, plain(old["family"])) {
		changes["dispersion"] = quoted(fmt.Sprintf("%s + offset(-log(%s))", plain(changes["dispersion"]),
			plain(old["weights"])))
		changes["weights"] = ""
	}
	return changes, nil
}

func editFormula(m *audit.Model, edit check.Remedy) (text string, err error) {
	if text = m.Formula.Value; m.Type.Response == model.Multivariate {
		return withEquations(text, edit.Add), nil
	}
	if edit.Replace.Old != "" {
		text, err = formula.ReplaceVariable(text, edit.Replace.Old, edit.Replace.New)
	}
	for _, term := range edit.Add {
		if err == nil {
			text, err = formula.AddTerm(text, term)
		}
	}
	for _, term := range edit.Remove {
		if err == nil {
			text, err = formula.RemoveTerm(text, term)
		}
	}
	if edit.Response != nil && err == nil {
		text, err = formula.ReplaceResponse(text, transformed(*edit.Response))
	}
	return text, err
}

// withEquations adds lines to a SEM's syntax, in the layout that it has.
func withEquations(syntax string, lines []string) string {
	for _, line := range lines {
		body := strings.TrimRight(syntax, " ;\n")
		separator := "; "
		if strings.ContainsAny(syntax, "\n#!") {
			separator = "\n"
		}
		syntax = body + separator + line + syntax[len(body):]
	}
	return syntax
}

// transformed writes a power of the response, in place of any that it has. A negative power is negated, so that
// effects keep their direction.
func transformed(p check.Power) func(operand, bare string) string {
	return func(operand, bare string) string {
		if old, err := formula.PowerOf(bare); err == nil && old.Exponent != 1 {
			operand, bare = old.Operand, old.Bare
		}
		if p.Shift != 0 {
			bare = fmt.Sprintf("%s + %g", operand, p.Shift)
			operand = "(" + bare + ")"
		}
		switch p.Exponent {
		case 0:
			return "log(" + bare + ")"
		case 1:
			return bare
		case 0.5:
			return "sqrt(" + bare + ")"
		case -0.5:
			return "I(-1/sqrt(" + bare + "))"
		case -1:
			return "I(-1/" + operand + ")"
		}
		return fmt.Sprintf("I(%s^%g)", operand, p.Exponent)
	}
}

// merged adds to a key's value where that is a formula or a mapping of lists, and otherwise replaces it.
func merged(old, value string) string {
	if terms, isFormula := strings.CutPrefix(plain(value), "~"); isFormula && strings.HasPrefix(plain(old), "~") {
		if strings.HasPrefix(plain(value), plain(old)+" + ") { // it has the old terms already
			return value
		}
		if text, err := formula.AddTerm(plain(old), strings.TrimSpace(terms)); err == nil {
			return quoted(text)
		}
	}
	var was, added map[string][]float64
	if yaml.Unmarshal([]byte(old), &was) != nil || yaml.Unmarshal([]byte(value), &added) != nil || was == nil ||
		added == nil {
		return value
	}
	for name, numbers := range added {
		was[name] = slices.Compact(slices.Sorted(slices.Values(append(was[name], numbers...))))
	}
	return quoted(was)
}

// quoted writes a value as JSON, which is also one line of YAML.
func quoted[T string | map[string][]float64](value T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // texts and finite numbers always encode
	return strings.TrimSpace(text.String())
}

// plain is the text of a YAML scalar. It leaves any other value as it is written.
func plain(value string) string {
	var text string
	if yaml.Unmarshal([]byte(value), &text) != nil {
		return value
	}
	return text
}

// together is the changes of two remedies, applied in turn.
func together(first, second audit.Keys) audit.Keys {
	both := audit.Keys{}
	maps.Copy(both, first)
	maps.Copy(both, second)
	return both
}

// written gives changed keys the two forms that a result has: JSON, and YAML with the formula first.
func written(changes audit.Keys) (*result.Remedy, error) {
	remedy, all := &result.Remedy{Keys: map[string]json.RawMessage{}}, &yaml.Node{Kind: yaml.MappingNode}
	names := slices.Sorted(maps.Keys(changes))
	if at := slices.Index(names, "formula"); at > 0 {
		names = slices.Insert(slices.Delete(names, at, at+1), 0, "formula")
	}
	var removed []string
	for _, key := range names {
		if changes[key] == "" {
			remedy.Keys[key], removed = json.RawMessage("null"), append(removed, key)
			continue
		}
		var document yaml.Node
		if err := yaml.Unmarshal([]byte(changes[key]), &document); err != nil {
			return nil, err
		}
		value := document.Content[0]
		remedy.Keys[key] = normalize(value)
		all.Content = append(all.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, value)
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(all); err != nil {
		return nil, err
	}
	if len(removed) > 0 {
		text.WriteString("# remove: " + strings.Join(removed, ", ") + "\n")
	}
	remedy.YAML = text.String()
	return remedy, nil
}

// normalize drops the quotes that a value does not need, and returns it as JSON with its keys in order.
func normalize(node *yaml.Node) []byte {
	var parts [][]byte
	for _, child := range node.Content {
		parts = append(parts, normalize(child))
	}
	switch node.Kind {
	case yaml.SequenceNode:
		return fmt.Appendf(nil, "[%s]", bytes.Join(parts, []byte(",")))
	case yaml.MappingNode:
		var members [][]byte
		for i := 0; i < len(parts); i += 2 {
			members = append(members, fmt.Appendf(nil, "%s:%s", quoted(node.Content[i].Value), parts[i+1]))
		}
		return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(",")))
	}
	if node.Style = 0; node.Tag != "!!str" && json.Valid([]byte(node.Value)) {
		return []byte(node.Value)
	}
	return []byte(quoted(node.Value))
}
