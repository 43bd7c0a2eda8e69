package tenant

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// PartResult is the Result of one of a composite's requests or selections, or of one included entry.
type PartResult struct {
	Result
	Part offlineapi.Part
}

// checkPart checks a part as a call of its own, as the server does.
func (t *Tenant) checkPart(caller *auth.Caller, header http.Header, part offlineapi.Part) PartResult {
	checked := PartResult{Part: part}
	path, err := parsePartPath(part.Path)
	if err != nil {
		checked.Outcome = cannotTell("The uri is not valid: " + err.Error() + ".")
		return checked
	}
	path.RawQuery = part.RawQuery
	if part.Header != nil {
		inherited := header
		header = http.Header{}
		maps.Copy(header, inherited)
		maps.Copy(header, part.Header)
	}
	call := Call{Method: part.Method, Path: path, Header: header, Body: part.Body, IsComplete: true}
	checked.Result = t.Check(caller, call)

	switch {
	case part.NotInComposite && checked.Access.Own.Answer == Allowed && t.Refused.Has(lenient.CompositePart):
		checked.Outcome = Outcome{Refused, http.StatusBadRequest, lenient.Reason, lenient.CompositePart.Refusal()}
	case part.QueryHasVariable && checked.Access.Own.Answer == Allowed:
		checked.Outcome = cannotTell("The parameters depend on the value of a variable.")
	case part.PathHasVariable && checked.Answer == Refused:
		_, isAllowedForSomeID := t.FindAllowedIDs(caller, call)
		if isAllowedForSomeID || checked.Access.Own.Endpoint.Kind == NoSuchPath {
			checked.Outcome = cannotTell("The answer depends on the value of a variable in the uri.")
		}
	case checked.Answer == Allowed:
		checked.Outcome = t.outcomeOfVariables(caller, part, checked.Fields)
	}
	if len(part.SetByVariable) > 0 {
		checked.Fields.BodyError = "" // the body is invalid only until its variables are replaced
	}
	return checked
}

// parsePartPath takes the path as it is. Unlike a request's URL, it has no prefix that ends with /rest.
func parsePartPath(text string) (Path, error) {
	if !strings.HasPrefix(text, "/") {
		return Path{}, errors.New("the path must start with a slash")
	}
	path, err := ParsePath("/rest" + text)
	path.Prefix = ""
	return path, err
}

// outcomeOfVariables is for a part that the roles allow as it is written.
func (t *Tenant) outcomeOfVariables(caller *auth.Caller, part offlineapi.Part, fields offlineapi.Fields) Outcome {
	for _, name := range part.ReadByVariable {
		if !wereChecked(fields.Explanation) {
			return cannotTell("A variable is read from the response, but the fields were not checked. " + fields.Message)
		}
		if slices.Contains(fields.HiddenFields, name) {
			message := "A variable is read from the field " + safetext.Quote(name) + ", which the roles hide."
			return Outcome{Refused, http.StatusBadRequest, badInput, message}
		}
	}
	for _, name := range part.SetByVariable {
		if slices.Contains(fields.NeedPermission, name) || t.holdsUneditableValue(caller, fields.Type, name) {
			return cannotTell("What the roles must grant depends on the value of a variable in " + safetext.Quote(name) + ".")
		}
	}
	return Outcome{Answer: Allowed}
}

// outcomeOfWholeCall returns what the part means for its call. A composite or a batch has its own status when a part fails.
func (p PartResult) outcomeOfWholeCall() Outcome {
	outcome := p.Outcome
	if outcome.Answer == Allowed {
		return outcome
	}
	outcome.Message = p.Part.Place + ": " + outcome.Message
	if outcome.Answer == Refused && strings.HasPrefix(p.Part.Place, "requests") {
		outcome.Status = http.StatusBadRequest
	}
	if outcome.Answer == Refused && (p.Part.IsInBatch || strings.HasPrefix(p.Part.Place, "selections")) {
		outcome.Status = http.StatusOK
	}
	return outcome
}
