package tenant

import (
	"cmp"
	"slices"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Field is a field, or a nested value, that a question matches.
type Field struct {
	TypeName string
	// Path is a name, or a dotted path.
	Path string
	// Concern is Watched, the name of a level other than public, or "".
	Concern string
	// IsBuiltIn is set if the type is not from the tenant's definitions.
	IsBuiltIn bool
	// IsUnknown is set if the type is not loaded at all.
	IsUnknown   bool
	CanBeMasked bool

	what   string
	member offlineapi.Member
}

// fieldQuestion asks who has a right to any field that a selector matches.
type fieldQuestion struct {
	*Review
	right     role.Right
	selectors []selector
	loaded    map[string]bool
	types     []typeFields
	// named has the fields that only the roles name, because their type is not loaded.
	named []*Field
	// unmarked has the types without levels that the question may be about, and "*" if there is any.
	unmarked map[string]bool
	// matchedNames has the name of each member of a loaded type that matches.
	matchedNames map[string]bool
	doubts       map[*role.Role][]Doubt
}

type typeFields struct {
	*role.Type
	fields []*Field
}

func (r *Review) askAboutField(right role.Right, text string) (Question, error) {
	s, err := r.parseSelector(text)
	if err != nil {
		return Question{}, err
	}
	return r.askAboutFields(right, []selector{s}, nil), nil
}

// AskAboutConcerns asks about every field that is not public, that has one of the WatchedNames, or that is in watch.
func (r *Review) AskAboutConcerns(right role.Right, watch []string) (Question, error) {
	var watched []selector
	for _, name := range WatchedNames() {
		watched = append(watched, selector{"*", name})
	}
	for _, text := range watch {
		s, err := r.parseSelector(text)
		if err != nil {
			return Question{}, err
		}
		watched = append(watched, s)
	}
	selectors := slices.Clone(watched)
	for _, level := range levelItems[role.Internal:] {
		selectors = append(selectors, selector{"*", level})
	}
	return r.askAboutFields(right, selectors, watched), nil
}

func (r *Review) askAboutFields(right role.Right, selectors, watched []selector) Question {
	q := &fieldQuestion{
		Review: r, right: right, selectors: selectors, loaded: r.typeNames(),
		unmarked: map[string]bool{}, matchedNames: map[string]bool{}, doubts: map[*role.Role][]Doubt{},
	}
	question := Question{judge: q.judge}
	r.eachMember(func(of *role.Type, member offlineapi.Member) {
		matches := func(s selector) bool { return s.matches(of.Name, member) && !(s.isLevel() && of.Unmarked) }
		isMatched := slices.ContainsFunc(selectors, matches)
		if of.Unmarked && (isMatched || q.asksForLevelOf(of.Name)) {
			q.unmarked[of.Name] = true
			q.unmarked["*"] = true
		}
		if !isMatched {
			return
		}
		q.matchedNames[member.Name] = true
		if right == role.View && member.WriteOnly || right == role.Edit && member.ReadOnly {
			return
		}
		found := q.newField(of.Name, member)
		found.Concern = concernOf(of, member, slices.ContainsFunc(watched, matches))
		found.IsBuiltIn = !member.Loaded
		found.CanBeMasked = right == role.View && member.MaskedUnless != ""
		if len(q.types) == 0 || q.types[len(q.types)-1].Type != of {
			q.types = append(q.types, typeFields{Type: of})
		}
		last := &q.types[len(q.types)-1]
		last.fields = append(last.fields, found)
		question.Fields = append(question.Fields, found)
	})
	if len(q.matchedNames) > 0 && len(q.types) == 0 {
		question.Notes = []string{"Every known field that matches is read-only, so no grant lets a caller set it."}
		if right == role.View {
			question.Notes = []string{"Every known field that matches is write-only, so no response has it."}
		}
	}
	q.findNamed()
	question.Fields = append(question.Fields, q.named...)
	return question
}

func (q *fieldQuestion) newField(typeName string, member offlineapi.Member) *Field {
	return &Field{TypeName: typeName, Path: member.Path, what: string(q.right) + " " + typeName + "." + member.Path, member: member}
}

func (q *fieldQuestion) asksForLevelOf(typeName string) bool {
	return slices.ContainsFunc(q.selectors, func(s selector) bool { return s.isLevel() && s.coversType(typeName) })
}

// findNamed finds the fields that match the question, and that a role names on a type that is not loaded.
func (q *fieldQuestion) findNamed() {
	seen := map[selector]bool{}
	add := func(typeName, name string) {
		if key := (selector{typeName, name}); !seen[key] {
			seen[key] = true
			found := q.newField(typeName, offlineapi.Member{Path: name, Name: name})
			found.Concern = Watched
			found.IsUnknown = true
			q.named = append(q.named, found)
		}
	}
	for _, right := range []role.Right{role.View, role.Edit} {
		for grant := range q.everyGrant(right) {
			if grant.IsWildcard() || q.loaded[grant.Type] {
				continue
			}
			for _, s := range q.selectors {
				switch {
				case q.loaded[s.typeName] || s.item != grant.Item && s.item != "*":
				case grant.Type != "*" && s.coversType(grant.Type):
					add(grant.Type, grant.Item)
				case grant.Type == "*" && !q.matchedNames[grant.Item]:
					add(s.typeName, grant.Item)
				}
			}
		}
	}
}

func (q *fieldQuestion) judge(subject *Subject) (grants []Grant, doubts []Doubt) {
	positions := map[string]int{}
	for _, of := range q.types {
		for _, grant := range q.grantsOn(subject, of) {
			i, isListed := positions[grant.What] // a type has a schema in each API that returns it
			switch {
			case !isListed:
				positions[grant.What] = len(grants)
				grants = append(grants, grant)
			case grants[i].Through == "" || grants[i].Masked && !grant.Masked && grant.Through != "":
				grants[i] = grant
			}
		}
	}
	for _, named := range q.named {
		// "*" on a type that is not loaded is a doubt, because only another role says that the type has this field.
		line := cmp.Or(q.lineWith(subject, named.TypeName, named.Path), q.lineWith(subject, "*", "*"))
		if line != nil || subject.Unrestricted {
			grant := q.newGrant(subject, named, line)
			grant.Note = cmp.Or(grant.Note, "the type is not loaded, so its operations are not known")
			grant.Masked = q.right == role.View && q.isAnyMasked(subject.Caller(), []string{named.Path})
			grants = append(grants, grant)
		}
	}
	if subject.Unrestricted && len(grants) == 0 && q.mayHaveUnknownFields() {
		unknown := &Field{IsUnknown: true}
		grants = append(grants, Grant{What: string(q.right) + " *.*", Source: subject.UnrestrictedAt(), Note: unrestrictedNote, Field: unknown})
	}
	for _, held := range subject.Roles {
		doubts = append(doubts, q.doubtsAbout(held)...)
	}
	return grants, doubts
}

// isOutsideDefinitions reports whether only a type that is not loaded can have the field.
func (q *fieldQuestion) isOutsideDefinitions(s selector) bool {
	return len(q.matchedNames) == 0 && !q.loaded[s.typeName] && (s.typeName != "*" || !s.isLevel())
}

func (q *fieldQuestion) mayHaveUnknownFields() bool {
	return q.unmarked["*"] && len(q.matchedNames) == 0 || slices.ContainsFunc(q.selectors, q.isOutsideDefinitions)
}

// grantsOn decides with the allowlist that the server uses.
func (q *fieldQuestion) grantsOn(subject *Subject, of typeFields) []Grant {
	allowed := subject.FieldAccess(of.Key).For(q.right)
	if allowed == (role.Allowlist{}) {
		return nil
	}
	operations := slices.DeleteFunc(slices.Clone(q.routes.byType[of.Key]), func(position int) bool {
		return !q.routes.allows(subject, position)
	})
	var grants []Grant
	for _, found := range of.fields {
		member := found.member
		if !isAllowed(allowed, member) {
			continue
		}
		grant := q.newGrant(subject, found, q.lineWith(subject, of.Name, of.Fields[member.Top].Name, "*", levelItems[member.Level]))
		grant.Through = q.firstUsing(member, operations)
		grant.Masked = found.CanBeMasked && !subject.Has(member.MaskedUnless)
		isSummarized := func(whole role.Field) bool { return whole.Name == member.SummaryOf }
		if member.SummaryOf != "" && q.right == role.View && !allowed.Has(max(0, slices.IndexFunc(of.Fields, isSummarized))) {
			grant.Note = "shows only a value of its own, because the caller cannot view the field that it summarizes"
		}
		grants = append(grants, grant)
	}
	return grants
}

func isAllowed(allowed role.Allowlist, member offlineapi.Member) bool {
	for level, isNeeded := range member.NestedLevels {
		if isNeeded && !allowed.HasNested(member.Top, role.Level(level)) {
			return false
		}
	}
	return allowed.Has(member.Top)
}

// lineWith returns the line of a subject's roles that has one of the items, on a type or on every type. It may return nil.
func (q *fieldQuestion) lineWith(subject *Subject, typeName string, items ...string) *role.Grant {
	for _, item := range items {
		for _, key := range []string{typeName, "*"} {
			if line := q.findGrant(subject, grantKey{q.right, key, item}); line != nil {
				return line
			}
		}
	}
	return nil
}

// newGrant needs a line, unless the subject is unrestricted.
func (q *fieldQuestion) newGrant(subject *Subject, found *Field, line *role.Grant) Grant {
	if subject.Unrestricted {
		return Grant{What: found.what, Field: found, Source: subject.UnrestrictedAt(), Note: unrestrictedNote}
	}
	return Grant{What: found.what, Field: found, Source: q.SourceOf(line.File, line.Line), Line: line}
}

func (q *fieldQuestion) firstUsing(member offlineapi.Member, operations []int) string {
	for _, position := range operations {
		known := &q.routes.operations[position]
		if q.right == role.View && known.Returns.Has(member.Top) || q.right == role.Edit && known.Takes.Has(member.Top) {
			return known.name
		}
	}
	return ""
}

func (q *fieldQuestion) doubtsAbout(held *role.Role) []Doubt {
	doubts, isKnown := q.doubts[held]
	if isKnown {
		return doubts
	}
	for _, grant := range held.Grants {
		if cause := q.whyUnresolved(grant); cause != "" {
			written := string(grant.Right) + " " + grant.Type + "." + grant.Item
			doubts = append(doubts, Doubt{q.SourceOf(grant.File, grant.Line), safetext.Quote(written) + " cannot be resolved: " + cause})
		}
	}
	q.doubts[held] = doubts
	return doubts
}

// whyUnresolved returns "" unless a grant might cover the question, and the definitions do not say whether it does.
func (q *fieldQuestion) whyUnresolved(grant *role.Grant) string {
	isLevel := grant.IsWildcard() && grant.Item != "*"
	for _, s := range q.selectors {
		switch {
		case grant.Right != q.right || grant.Type != "*" && !s.coversType(grant.Type):
		case q.unmarked[grant.Type] && (isLevel || s.isLevel()):
			return "a type has no levels, because " + suggest.NoLevels
		case grant.Type != "*" && !q.loaded[grant.Type] && grant.IsWildcard():
			return "the type is not loaded; add its API to --definitions"
		case grant.Type != "*" && !q.loaded[grant.Type] && s.isLevel():
			return "the type is not loaded, so the field's security level is not known; add its API to --definitions"
		case grant.Type == "*" && grant.IsWildcard() && q.isOutsideDefinitions(s):
			return "no loaded type has the field; add its API to --definitions"
		}
	}
	return ""
}
