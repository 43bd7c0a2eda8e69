package role_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
)

func TestANameThatTheRoleListsIsNotSuggested(t *testing.T) {
	for text, want := range map[string]string{
		"endpoints: [{endpoint: /order, methods: GET}]":                                     "/orders",
		"endpoints: [{endpoint: /order, methods: GET}, {endpoint: /orders/, methods: GET}]": "",
		"endpoints: [{endpoint: /rest/orders, methods: GET}, {endpoint: /orders}]":          "",
		"accessibleFields: {Orders: {view: total}, Order: {view: total}}":                   "",
		"accessibleFields: {Order: {view: [totals, total]}}":                                "",
		"accessibleFields: {Order: {view: totals}, '*': {view: total}}":                     "",
		"accessibleFields: {Order: {view: totals}, Basket: {view: total}}":                  "total",
		"permissions: [refunds, refund]":                                                    "",
	} {
		_, problems := role.Check(oneFile(text), "", catalogue())
		i := slices.IndexFunc(problems, func(p role.Problem) bool { return p.Severity == role.Unmatched })
		if i < 0 || problems[i].Suggestion != want || strings.Contains(problems[i].Message, "did you mean") != (want != "") {
			t.Errorf("%s\n got: %v\nwant the suggestion %q", text, problems, want)
		}
	}
}

func TestAFieldWarningNamesTheType(t *testing.T) {
	_, problems, err := role.Load(oneFile("accessibleFields: {Order: {view: colour}}"), "", catalogue())
	if err != nil || len(problems) != 1 || problems[0].Message != `field "colour" (in type Order)` {
		t.Errorf("got %v, %v", problems, err)
	}
}
