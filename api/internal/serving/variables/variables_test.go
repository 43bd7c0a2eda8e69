package variables

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

func parse(t *testing.T, text string) *parsetree.Node {
	t.Helper()
	root, errs, err := parsetree.ParseJSON([]byte(text), parsetree.Limit{Bytes: len(text)})
	if err != nil || len(errs) > 0 {
		t.Fatalf("%s does not parse: %v %v", text, errs, err)
	}
	return root
}

func setWith(t *testing.T, value string) *Set {
	t.Helper()
	var set Set
	if err := set.Read([]byte(`{"data":[{"v":`+value+`}]}`), []Declaration{{Name: "v", Path: "$.data[0].v"}}); err != nil {
		t.Fatal(err)
	}
	return &set
}

func nested(depth int, inner string) string {
	return strings.Repeat("[", depth) + inner + strings.Repeat("]", depth)
}

func TestAnExpandedBodyHasTheSameDepthLimitAsARequest(t *testing.T) {
	set := setWith(t, nested(30, ""))
	expanded, err := set.Expand(Template{Body: parse(t, `{"a":["${v}"]}`)}, 1000)
	if err != nil {
		t.Fatalf("32 levels: %v", err)
	}
	parse(t, string(parsetree.AppendJSON(nil, expanded.Body, nil)))

	_, err = set.Expand(Template{Body: parse(t, `{"a":[1,{"b":"${v}"}]}`)}, 1000)
	refusal, _ := errors.AsType[*problem.Error](err)
	if refusal == nil || refusal.Status != http.StatusBadRequest || !strings.Contains(refusal.Message, "body.a[1].b has the variable") {
		t.Errorf("33 levels: %v", err)
	}
}

func TestExpansionCopiesOnlyWhatChanges(t *testing.T) {
	const text = `{"plain":[{},{}],"changed":["${v}","x"]}`
	template := parse(t, text)
	expanded, err := setWith(t, `[1,2]`).Expand(Template{Body: template}, 1000)
	if err != nil {
		t.Fatal(err)
	}
	if got := string(parsetree.AppendJSON(nil, expanded.Body, nil)); got != `{"plain":[{},{}],"changed":[[1,2],"x"]}` {
		t.Errorf("the body is %s", got)
	}
	if string(parsetree.AppendJSON(nil, template, nil)) != text || expanded.Body.Member("plain") != template.Member("plain") {
		t.Error("the template was changed, or a list with no variable was copied")
	}
	if want := len("[1,2]") + 3*parsetree.NodeSize; expanded.Added != want {
		t.Errorf("Added is %d, want %d", expanded.Added, want)
	}
}

func TestValuesInAURIAndParametersAreCounted(t *testing.T) {
	expanded, err := setWith(t, `"abc"`).Expand(Template{URI: "/${v}", Parameters: []Parameter{{"sort", "${v}${v}"}}}, 1000)
	if err != nil || expanded.Added != 9 {
		t.Errorf("Added is %d, and the error %v", expanded.Added, err)
	}
}

func TestALargeObjectIsScannedOnlyOnce(t *testing.T) {
	members := make([]string, 1000)
	for i := range members {
		members[i] = fmt.Sprintf(`"k%d":%d`, i, i)
	}
	large := parseResponse([]byte("{" + strings.Join(members, ",") + "}"))
	if _, err := large.follow(Declaration{Path: "$.missing"}); err == nil {
		t.Error("a missing member was found")
	}
	clear(large.root.Items) // another scan would find nothing
	if found, err := large.follow(Declaration{Path: "$.k999"}); err != nil || found.Text != "999" {
		t.Errorf("found %v, and the error %v", found, err)
	}
}
