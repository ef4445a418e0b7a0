package keys

import (
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// decimal is every way to write a number. There is no octal, so 010 is ten, and no NaN or infinity.
var decimal = regexp.MustCompile(`^[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// scalar decodes one value from its spelling, never from the type that YAML would give it.
func (d *decoder) scalar(node *yaml.Node, target reflect.Value, field Field) bool {
	shape := shapeOf(target.Type())
	switch {
	case node.Kind != yaml.ScalarNode:
	case shape == shapeText:
		return d.word(node, target, field)
	case field.Or != "" && node.Value == field.Or && shape == shapeInt:
		target.SetInt(math.MaxInt64 >> (64 - target.Type().Bits()))
		return true
	case field.Or != "" && node.Value == field.Or && shape == shapeFloat:
		target.SetFloat(math.MaxFloat64)
		return true
	case !isPlain(node):
	case shape == shapeBool && setBool(target, node.Value):
		return true
	case shape != shapeBool && setNumber(target, node.Value, field):
		return true
	}
	return d.mismatch(node, field, target.Type())
}

func (d *decoder) word(node *yaml.Node, target reflect.Value, field Field) bool {
	switch {
	case isNull(node) && len(field.Enum) > 0:
		return d.mismatch(node, field, target.Type())
	case isNull(node):
		return false
	case len(field.Enum) > 0 && !slices.Contains(field.Enum, node.Value):
		d.problems = append(d.problems, source.Unknown(d.text(node), field.Key, field.Enum))
		return false
	case target.Kind() == reflect.String:
		target.SetString(node.Value)
	default:
		target.Set(reflect.ValueOf(d.text(node)))
	}
	return true
}

func setBool(target reflect.Value, text string) bool {
	switch strings.ToLower(text) {
	case "true", "yes":
		target.SetBool(true)
	case "false", "no":
		target.SetBool(false)
	default:
		return false
	}
	return true
}

func setNumber(target reflect.Value, text string, field Field) bool {
	if !decimal.MatchString(text) {
		return false
	}
	text = strings.ReplaceAll(text, "_", "")
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !field.allows(value) {
		return false
	}
	if target.Kind() == reflect.Float64 {
		target.SetFloat(value)
		return true
	}
	whole, err := strconv.ParseInt(text, 10, 64)
	if err != nil { // 1e4 is whole, as far as a float64 is exact
		if value != math.Trunc(value) || math.Abs(value) > 1<<53 {
			return false
		}
		whole = int64(value)
	}
	if target.OverflowInt(whole) {
		return false
	}
	target.SetInt(whole)
	return true
}

func (f Field) allows(value float64) bool {
	if len(f.Enum) > 0 {
		return slices.ContainsFunc(f.Enum, func(allowed string) bool { return value == bound(allowed) })
	}
	outside := value < bound(f.Min) || value > bound(f.Max) || value <= bound(f.Above) || value >= bound(f.Below)
	return !outside
}

// bound reads a tag's number. It is NaN, which excludes nothing, where there is none.
func bound(tag string) float64 {
	value, err := strconv.ParseFloat(tag, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
