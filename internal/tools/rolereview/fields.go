package rolereview

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// fieldGroup has the fields of one type that have the same concern, and that the same callers can view and edit.
type fieldGroup struct {
	Type      string   `json:"type"`
	Fields    []string `json:"fields"`
	Concern   string   `json:"concern"`
	BuiltIn   bool     `json:"builtIn,omitzero"`
	NotLoaded bool     `json:"notLoaded,omitzero"`
	ReadOnly  bool     `json:"readOnly,omitzero"`
	View      []holder `json:"view"`
	Edit      []holder `json:"edit"`
}

type holder struct {
	Kind   string `json:"kind"`
	Name   string `json:"name"`
	Masked bool   `json:"masked,omitzero"`
	Source string `json:"source,omitzero"`
}

// grantedLine is a roleLine of one caller.
type grantedLine struct {
	subject *tenant.Subject
	role    string
	access  string
	what    string
}

type fieldName struct{ typeName, path string }

// fieldAccess is what is known about one field.
type fieldAccess struct {
	*tenant.Field
	view     holderList
	edit     holderList
	canBeSet bool
}

// holderList has each holder's position in the subjects, and whether the value is masked. A large tenant has millions of these.
type holderList []byte

func (list holderList) with(position int, isMasked bool) holderList {
	number := uint64(position) * 2 //nolint:gosec // a position is not negative
	if isMasked {
		number++
	}
	return binary.AppendUvarint(list, number)
}

func (list holderList) holders(subjects []*tenant.Subject) []holder {
	var holders []holder
	for len(list) > 0 {
		number, length := binary.Uvarint(list)
		list = list[length:]
		subject := subjects[number/2]
		holders = append(holders, holder{Kind: subject.Kind, Name: subject.Name, Masked: number%2 == 1})
	}
	return holders
}

func (r *Report) addFields(watch []string) error {
	r.Watched = append(tenant.WatchedNames(), watch...)
	fields := map[fieldName]*fieldAccess{}
	for _, right := range []role.Right{role.View, role.Edit} {
		question, err := r.review.AskAboutConcerns(right, watch)
		if err != nil {
			return err
		}
		byField := map[*tenant.Field]*fieldAccess{}
		for _, found := range question.Fields {
			name := fieldName{found.TypeName, found.Path}
			if fields[name] == nil {
				fields[name] = &fieldAccess{Field: found}
			}
			fields[name].canBeSet = fields[name].canBeSet || right == role.Edit
			byField[found] = fields[name]
		}
		for position, subject := range r.review.Subjects {
			r.addFinding(question.Judge(subject), position, right, byField)
		}
	}
	r.groupFields(fields)
	return nil
}

func (r *Report) addFinding(finding tenant.Finding, position int, right role.Right, fields map[*tenant.Field]*fieldAccess) {
	if finding.Kind == tenant.RoleKind { // the summary says who has the role
		for _, doubt := range finding.Doubts {
			r.NotJudged = append(r.NotJudged, notJudgedOf(finding.Subject, doubt))
		}
	}
	for _, grant := range finding.Grants {
		access := fields[grant.Field]
		switch {
		case access == nil: // an unrestricted user's access to fields that are not known
			continue
		case right == role.View:
			access.view = access.view.with(position, grant.Masked)
		default:
			access.edit = access.edit.with(position, false)
		}
		if line := grant.Line; line != nil && access.Concern == tenant.Watched {
			key := grantedLine{finding.Subject, strings.TrimSuffix(line.File, ".role.yaml"), string(right), line.Type + "." + line.Item}
			r.watchedAt[key] = append(r.watchedAt[key], access.TypeName+"."+access.Path)
		}
	}
}

func (r *Report) groupFields(fields map[fieldName]*fieldAccess) {
	type groupKey struct {
		typeName, concern, view, edit string
		canBeSet                      bool
	}
	positions := map[groupKey]int{}
	names := slices.SortedFunc(maps.Keys(fields), func(a, b fieldName) int {
		return cmp.Or(cmp.Compare(a.typeName, b.typeName), cmp.Compare(a.path, b.path))
	})
	for _, name := range names {
		access := fields[name]
		key := groupKey{name.typeName, access.Concern, string(access.view), string(access.edit), access.canBeSet}
		if _, isKnown := positions[key]; !isKnown {
			positions[key] = len(r.Fields)
			r.Fields = append(r.Fields, fieldGroup{
				Type: name.typeName, Concern: access.Concern, BuiltIn: access.IsBuiltIn, NotLoaded: access.IsUnknown, ReadOnly: !access.canBeSet,
				View: access.view.holders(r.review.Subjects), Edit: access.edit.holders(r.review.Subjects),
			})
		}
		group := &r.Fields[positions[key]]
		group.Fields = append(group.Fields, name.path)
	}
}
