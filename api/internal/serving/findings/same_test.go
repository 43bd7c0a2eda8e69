package findings

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/session"
)

// sample has one item in each list that SameAs looks into.
func sample() *Call {
	call := &Call{Caller: &auth.Caller{Parties: []auth.Party{{}}}}
	call.Root.Failure = &problem.Error{}
	call.Root.Decision.Verdicts = []auth.Verdict{{}}
	call.Root.Fields.Includes = []auth.Decision{{}}
	call.Root.Shown = []render.Shown{{}}
	return call
}

// otherValues has a value for each type whose fields cannot be set from here.
var otherValues = map[reflect.Type]any{
	reflect.TypeFor[bitset.Set]():      bitset.Set{}.With(3),
	reflect.TypeFor[role.Allowlist]():  role.AllFields().View,
	reflect.TypeFor[error]():           errors.New("other"),
	reflect.TypeFor[access.Strategy](): access.Service{},
}

// eachChange changes each value below v in turn, calls check, and restores the value.
func eachChange(path string, v reflect.Value, check func(path string)) {
	try := func(other reflect.Value) {
		before := reflect.New(v.Type()).Elem()
		before.Set(v)
		v.Set(other)
		check(path)
		v.Set(before)
	}
	if other, isKnown := otherValues[v.Type()]; isKnown {
		try(reflect.ValueOf(other))
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			eachChange(path+"."+field.Name, value, check)
		}
	case reflect.Pointer:
		if v.IsNil() {
			try(reflect.New(v.Type().Elem()))
		} else {
			eachChange(path, v.Elem(), check)
		}
	case reflect.Slice:
		try(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		for i := range v.Len() {
			eachChange(path+"[]", v.Index(i), check)
		}
	case reflect.Bool:
		try(reflect.ValueOf(true))
	case reflect.String:
		try(reflect.ValueOf("other").Convert(v.Type()))
	default:
		try(reflect.ValueOf(1).Convert(v.Type()))
	}
}

func TestSameAsComparesEveryField(t *testing.T) {
	droppedByTrim := []string{".Root.Failure.Details", ".Root.Failure.CustomBody"}
	changed := sample()
	if !changed.SameAs(sample()) {
		t.Fatal("equal findings are not the same")
	}
	changes := 0
	for field, value := range reflect.ValueOf(changed).Elem().Fields() {
		if field.Name == "Call" { // the log line is not shared
			continue
		}
		eachChange("."+field.Name, value, func(path string) {
			changes++
			if !slices.Contains(droppedByTrim, path) && (changed.SameAs(sample()) || sample().SameAs(changed)) {
				t.Errorf("SameAs does not compare %s", path)
			}
		})
	}
	if changes < 70 {
		t.Errorf("only %d values were changed", changes)
	}
}

func TestSameAsComparesTheSessionUser(t *testing.T) {
	manager := session.Manager{Users: domain.NewUsers(&domain.User{Username: "ann"}, &domain.User{Username: "abe"})}
	manager.Plugin = session.ProxyUsers{Default: "ann"}
	callBy := func(caller auth.Caller) *Call {
		call := sample()
		var err error
		if call.Session, err = manager.Open(&caller); err != nil {
			t.Fatal(err)
		}
		return call
	}
	ann := auth.Caller{User: "ann", Internal: true}
	if !callBy(ann).SameAs(callBy(ann)) {
		t.Error("two sessions of one user are not the same")
	}
	if callBy(ann).SameAs(callBy(auth.Caller{User: "abe", Internal: true})) || callBy(ann).SameAs(callBy(auth.Caller{})) {
		t.Error("another user, or the same user as a proxy user, is the same")
	}
}
