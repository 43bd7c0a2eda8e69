package main

import "fmt"

// compareRelease builds the last release from git, and takes turns with it on the same read.
func (b *bench) compareRelease() {
	archive := b.write("release/source.tar", nil)
	source := b.folder + "/release"
	b.execute(".", "git", "archive", "--output", b.folder+"/"+archive, b.release)
	b.execute(source, "tar", "-xf", "source.tar")
	b.execute(source, "go", "build", "-o", "cloudapi", "./cmd/cloudapi")

	var workloads []*workload
	for _, line := range []string{"release/" + product, product} {
		s := b.start(line, authorizes)
		workloads = append(workloads, get(line, s, claimPath, must(s.token(tokenPath, tokenForm))))
	}
	b.interleave(workloads)

	released := workloads[0].rates
	current := workloads[1].rates
	fmt.Println("| | requests/s |\n|---|--:|")
	fmt.Printf("| release %s | %s |\n", b.release, spread(released))
	fmt.Printf("| this checkout | %s |\n", spread(current))
	fmt.Printf("| ratio, round by round | %s |\n", fineSpread(ratios(current, released)))
}
