package tenant

import (
	"errors"
	"iter"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Question asks who has some access. It belongs to the Review that made it.
type Question struct {
	Text string
	// Notes say what a reader must know about the answer as a whole.
	Notes []string
	// Fields has what a question about fields matches.
	Fields []*Field

	judge func(*Subject) ([]Grant, []Doubt)
}

// Judge returns all of one subject's grants that answer the question, and all that might.
func (q Question) Judge(subject *Subject) Finding {
	grants, doubts := q.judge(subject)
	return Finding{subject, grants, doubts}
}

// everyMethod leaves out HEAD, because HEAD is authorized as GET.
func everyMethod() []string {
	return []string{
		http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete,
		http.MethodPut, http.MethodOptions, http.MethodTrace, http.MethodConnect,
	}
}

// MethodsOf returns the methods that an entry grants.
func MethodsOf(entry *role.Entry) []string {
	if slices.Contains(entry.Methods, "*") {
		return everyMethod()
	}
	return slices.DeleteFunc(everyMethod(), func(method string) bool { return !slices.Contains(entry.Methods, method) })
}

// Ask reads a question. One that matches nothing known is an error, because its answer would be a wrong "nobody".
func (r *Review) Ask(text string) (question Question, err error) {
	const forms = "a question is METHOD PATTERN, view FIELD, edit FIELD or permission NAME"
	words := strings.Fields(text)
	if len(words) != 2 {
		return Question{}, errors.New(forms + ", and not " + safetext.Quote(text))
	}
	right := role.Right(strings.ToLower(words[0]))
	method := strings.ToUpper(words[0])
	switch {
	case right == role.View || right == role.Edit:
		question, err = r.askAboutField(right, words[1])
	case right == role.Permission:
		question, err = r.askAboutPermission(words[1])
	case method == "*":
		question, err = r.askAboutCalls(everyMethod(), words[1])
	case method == http.MethodHead:
		question, err = r.askAboutCalls([]string{http.MethodGet}, words[1])
	case slices.Contains(everyMethod(), method):
		question, err = r.askAboutCalls([]string{method}, words[1])
	default:
		verbs := append(everyMethod(), string(role.View), string(role.Edit), string(role.Permission))
		err = errors.New(forms + ", and cannot start with " + safetext.Quote(words[0]) + suggest.DidYouMean(words[0], slices.Values(verbs)))
	}
	question.Text = strings.Join(words, " ")
	return question, err
}

// askAboutPermission also knows the names in the roles, because a tenant has more permissions than this server.
func (r *Review) askAboutPermission(name string) (Question, error) {
	known := map[string]bool{}
	for _, permission := range r.Catalogue.Permissions {
		known[permission] = true
	}
	var question Question
	if !known[name] {
		question.Notes = []string{"This server does not know this permission, so its name was compared as it is written."}
	}
	for grant := range r.everyGrant(role.Permission) {
		known[grant.Item] = true
	}
	if !known[name] {
		return Question{}, errors.New(suggest.Unknown("special permission", name, maps.Keys(known)))
	}
	question.judge = func(subject *Subject) ([]Grant, []Doubt) {
		grant := r.findGrant(subject, grantKey{role.Permission, "", name})
		if grant == nil {
			return nil, nil
		}
		return []Grant{{What: "permission " + name, Source: r.SourceOf(grant.File, grant.Line)}}, nil
	}
	return question, nil
}

// everyGrant yields the grants of one right in all roles, in a fixed order.
func (r *Review) everyGrant(right role.Right) iter.Seq[*role.Grant] {
	return func(yield func(*role.Grant) bool) {
		for _, name := range slices.Sorted(r.Roles.Names()) {
			for _, grant := range r.Roles.Get(name).Grants {
				if grant.Right == right && !yield(grant) {
					return
				}
			}
		}
	}
}

type grantKey struct {
	right    role.Right
	typeName string
	item     string
}

// findGrant returns the first line of a subject's roles that is written like this, or nil.
func (r *Review) findGrant(subject *Subject, key grantKey) *role.Grant {
	for _, held := range subject.Roles {
		index, isIndexed := r.grants[held]
		if !isIndexed {
			index = map[grantKey]*role.Grant{}
			for _, grant := range slices.Backward(held.Grants) {
				index[grantKey{grant.Right, grant.Type, grant.Item}] = grant
			}
			r.grants[held] = index
		}
		if grant := index[key]; grant != nil {
			return grant
		}
	}
	return nil
}
