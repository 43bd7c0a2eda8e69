package role

import "testing"

func TestAllFieldsCombinesWithOtherAccess(t *testing.T) {
	claim := Type{Fields: []Field{{Name: "id"}, {Name: "faultRating", Level: Internal}}}
	some := FieldAccess{View: claim.pick("*public")}
	all := AllFields()
	if all.Intersect(some) != some || some.Intersect(all) != some {
		t.Error("the intersection with all fields differs from the other side")
	}
	if all.Union(some) != all || some.Union(all) != all {
		t.Error("the union with all fields is not all fields")
	}
	for _, index := range []int{0, 63, 64, 5000} {
		if !all.View.Has(index) || !all.Edit.HasNested(index, Restricted) {
			t.Errorf("the field %d is not granted", index)
		}
	}
}
