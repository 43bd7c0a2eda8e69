package main

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// compareReview times roles diff and roles test against roles check, on 200 role files of 100 entries and 650 paths.
func (b *bench) compareReview() {
	const apis = 10
	const roles = 200
	definitions, before, _ := b.writeTenant(apis, roles)
	tests := []byte("tests:\n")
	for number := range roles {
		// Every file changes: twenty of its entries grant more.
		b.write(fmt.Sprintf("after/R%d.role.yaml", number), bytes.ReplaceAll(rig.LargeRole(number, apis), []byte("/*/close"), []byte("/**")))
		tests = append(tests, rig.LargeRoleTest(number, apis)...)
	}
	lines := []string{
		"check " + before,
		"diff " + before + " after",
		"test " + b.write("roles.test.yaml", tests) + " --roles " + before,
	}
	times := make([][]float64, len(lines))
	for range 2*b.rounds + 1 {
		for i, line := range lines {
			began := time.Now()
			b.execute(b.folder, strings.Fields("./cloudapi roles "+line+" --definitions "+definitions)...)
			times[i] = append(times[i], milliseconds(began))
		}
	}
	results := b.table("Reviewing 200 role files of 100 entries, on 650 paths")
	for i, name := range []string{"roles check", "roles diff, with every file changed", "roles test, with 1,000 expectations"} {
		results.note(name, "ms", times[i]...)
		if i > 0 {
			results.note(name, "times check", ratios(times[i], times[0])...)
		}
	}
}
