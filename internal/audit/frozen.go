package audit

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// frozenPlan says where a model that is not refitted gets its parameters.
type frozenPlan struct {
	pos    source.Pos
	origin string // in words
	path   string // of the file that "from" names
	// stored is the model that "from" names: one, or one for each of its segments.
	stored []result.Model
}

func (p *Plan) planFrozen(m *Model) error {
	var ways []*frozenPlan
	entry := m.Entry
	if len(entry.Coefficients) > 0 && entry.From == nil {
		ways = append(ways, &frozenPlan{pos: entry.Coefficients[0].Name.Pos, origin: "the coefficients in the spec"})
	}
	if entry.Predicted.Given() {
		ways = append(ways, &frozenPlan{pos: entry.Predicted.Pos, origin: "the predictions in " + entry.Predicted.Value})
	}
	if entry.Score.Given() {
		ways = append(ways, &frozenPlan{pos: entry.Score.Pos, origin: "the score " + entry.Score.Value})
	}
	if (entry.Predicted.Given() || entry.Score.Given()) && m.Formula.Given() {
		m.Formula.Value = withRightSide(m.Formula.Value)
	}
	if entry.From != nil {
		ways = append(ways, &frozenPlan{pos: entry.From.Path.Pos})
	}
	switch {
	case len(ways) > 1:
		return source.Errorf(ways[1].pos, `a model is frozen by only one of "coefficients", "predicted", "score" and "from"`)
	case len(entry.Parameters) > 0 && (len(ways) == 0 || entry.From != nil):
		return source.Errorf(entry.Parameters[0].Name.Pos, `"parameters" goes with "coefficients" or "predicted"`)
	case len(ways) == 0:
		return nil
	}
	if m.frozen = ways[0]; entry.From == nil {
		return nil
	}
	return p.readStored(m)
}

// inherit decodes the stored model's keys, so that an offset or a link is never lost by omission.
func (f *frozenPlan) inherit(options model.Options) error {
	if len(f.stored) == 0 || len(f.stored[0].Keys) == 0 {
		return nil
	}
	text := Keys(f.stored[0].Keys).text()
	node, err := keys.Parse(source.NewFile(f.origin, text), text)
	if err != nil {
		return err
	}
	return keys.Decode(node, options)
}

// storedFor finds the stored model for a segment; a model stored whole serves every segment.
func (f *frozenPlan) storedFor(segment *result.Segment) (*result.Model, error) {
	for i, stored := range f.stored {
		other := stored.Segment != nil && segment != nil && stored.Segment.Value != segment.Value
		if !other && stored.Status == result.StatusOK {
			return &f.stored[i], nil
		}
	}
	return nil, source.Errorf(f.pos, "%s has no fit for this segment", f.origin)
}

// freeze sets up a model at given parameters. The whole is the same model on all its data, whose
// levels and bases a segment shares; nil for the whole itself.
func (s *Instance) freeze(whole *Instance) error {
	m := s.model
	recipe := m.Recipe
	recipe.KeepLevels = true
	var stored *result.Model
	if whole != nil && m.Entry.From == nil {
		recipe.Encoding = whole.frame.FixedEncoding()
	}
	if m.Entry.From != nil {
		var err error
		if stored, err = m.frozen.storedFor(s.segment); err != nil {
			return err
		}
		recipe.Encoding = append([]result.Encoding{}, stored.Encoding...)
	}
	if err := s.build(recipe); err != nil {
		return err
	}
	parameters, err := s.frozenParameters(stored)
	if err != nil {
		return err
	}
	if s.fit, err = freezeAt(s.prepared, parameters); err != nil && !source.IsProblem(err) {
		return source.Errorf(m.frozen.pos, "model %q cannot be frozen: %v", m.Name.Value, err)
	}
	return err
}

func (s *Instance) frozenParameters(stored *result.Model) (model.Parameters, error) {
	m := s.model
	if stored == nil {
		s.warnRelearnedBases()
		return model.StatedParameters(s.frame, m.Entry.Coefficients, m.Entry.Parameters)
	}
	if about := s.prepared.About(); about.Family != stored.Family || about.Link != stored.Link {
		return nil, source.Errorf(m.frozen.pos, "%s has the %s family with the %s link, not %s with %s; leave both keys out",
			m.frozen.origin, stored.Family, stored.Link, about.Family, about.Link)
	}
	if rightSide(m.Formula.Value) != rightSide(stored.Formula) {
		return nil, source.Errorf(m.Formula.Pos, "%s has the formula %q; only the response may differ", m.frozen.origin,
			stored.Formula)
	}
	return overridden(model.StoredParameters(&stored.Content), m.Entry.Coefficients)
}

// overridden puts the coefficients that the spec states in place of the stored ones.
func overridden(stored model.Parameters, stated keys.Map[float64]) (model.Parameters, error) {
	names := make([]string, len(stored)) // of the main coefficients and the thresholds
	for k, parameter := range stored {
		if parameter.Part == model.MeanPart || parameter.Part == model.ThresholdPart {
			names[k] = parameter.Name
		}
	}
	var problems source.Problems
	for _, given := range stated {
		if at := slices.Index(names, given.Name.Value); at >= 0 && given.Name.Given() {
			stored[at].Value = given.Value
		} else {
			valid := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
			problems = append(problems, source.Unknown(given.Name, "stored coefficient", valid))
		}
	}
	return stored, problems.Err()
}

// withRightSide completes a formula that has only its response.
func withRightSide(formula string) string {
	switch {
	case !strings.Contains(formula, "~"):
		return strings.TrimRight(formula, " \n") + " ~ 1"
	case rightSide(formula) == "":
		return strings.TrimRight(formula, " \n") + " 1"
	}
	return formula
}

// rightSide is what follows a formula's ~, without spaces.
func rightSide(formula string) string {
	_, rest, _ := strings.Cut(formula, "~")
	return strings.Join(strings.Fields(rest), "")
}

// warnRelearnedBases warns where stated coefficients multiply a basis whose constants came from these data.
func (s *Instance) warnRelearnedBases() {
	for _, learned := range s.frame.Encoding {
		if len(learned.Constants) > 0 && len(s.model.Entry.Coefficients) > 0 {
			s.warn("relearned_basis",
				`%s was set up on these data, which may not be those behind the coefficients; state its constants, or use "from"`,
				learned.Expression)
		}
	}
}

func freezeAt(prepared model.Prepared, parameters model.Parameters) (model.Fit, error) {
	freezer, ok := prepared.(model.Freezer)
	if !ok {
		return nil, model.Unavailable("A model of this type cannot be applied at given parameters.")
	}
	fit, err := freezer.Freeze(parameters)
	if fit == nil {
		err = cmp.Or(err, errors.New("it has no parameters"))
	}
	return fit, err
}
